/* Chooses meshes so that the error in space stays near the tolerance. Cells on a line are split and
 * merged one by one; all other spaces change their count along each axis. */
#include "space/bisection.h"
#include "space/features.h"
#include "step/stepper.h"

#include <string.h>

/* In errors over what is allowed: what a new mesh aims for, and the most that a step may end with
 * and not be taken again. Beyond the third, some limit is in the way. */
static const double aim = 0.3, most_excess = 3, excess_to_warn = 10;
/* A series gains so much from a few more terms that it keeps this far below the tolerance. */
static const double spectral_share = 0.1;
/* Every so many steps, a mesh gives way to one that has at most this share of its cells. */
enum { MERGING_STEPS = 8 };
static const double worth_merging = 0.7;
/* What is left of a field that has faded below this share of its peak may be all error. It keeps
 * the cells that it has, but gets no more. */
static const double faded = 1e-2, faded_wave = 0.3;
/* The error that calls for finer cells stays in the solution, as in a random walk. So many such
 * errors are free, and this share of each is reported. */
static const double free_refinements = 4, kept_share = 0.3;
/* A wave is never held to less than this share of what is allowed. */
static const double most_caution = 0.01;
/* Meshes are to last between so many steps. The fine cells ahead of a front see to that. */
enum { SHORTEST_LIFE = 20, LONGEST_LIFE = 80, MOST_LEAD = 64 };

/* A jump or a kink that moves takes more steps the finer it is drawn, and never comes right. So
 * there are at most so many cells to the domain: at a front into nothing, where derivatives of
 * order 3 or more vanish with the solution, and at a jump in a wave. */
enum { FINEST_FRONT = 4096, FINEST_FRAGILE = 256, FINEST_JUMP = 1024 };
/* Diffusion rounds it off in the end, but that may take too long as well. After so many steps, if
 * the rest of the run would take over the second number, cells are widened until it takes the
 * third. Steps on more than SMALL_MESH cells count for more. */
static const double trial_work = 500, most_work = 1e5, frugal_work = 4000;
enum { SMALL_MESH = 256, SLOW_LIFE = 400 };
/* The rest of such a mesh is not held far below the error that the jump leaves. */
static const double limited_share = 0.03;

enum { FEWEST_ON_LINE = 8, FEWEST_IN_BOX = 4, FEWEST_ON_GRID = 12, POINTS_IN_PIECE = 3 };
enum { MOST_ON_LINE = 16384 };

static int most_cells(const ns_space *space) {
    static const int most[][NS_AXES] = {{MOST_ON_LINE, 256, 48}, {16384, 1024, 128}, {384, 128}};
    int kind = !space->model->spectral ? 0 : space->last_is_first ? 1 : 2;
    return most[kind][space->model->dimension - 1];
}

static double narrowest_allowed(const ns_stepper *stepper, int axis) {
    const ns_space *space = stepper->space;
    double share = stepper->progress.mesh.narrowest;
    if (!ns_adapts_locally(space)) share = fmax(share, 1.0 / most_cells(space));
    return fmax(share * ns_side(space, axis), ns_finest_width(space, axis));
}

/* As a share of the domain. */
static double narrowest_cell(const ns_space *space) {
    if (ns_adapts_locally(space)) return space->at.h / ns_side(space, 0);
    const int *cells = space->options.cells;
    return 1 / fmax(cells[0], fmax(cells[1], cells[2]));
}

/* The local error at which a wave would just lose what is allowed, over the whole run. Its losses
 * go as the square of that error. */
static double error_for_drift(const ns_stepper *stepper, int f, double allowed) {
    const ns_progress *progress = &stepper->progress;
    const ns_resolution *resolution = &progress->resolution;
    double path = progress->sizes.path[f], to_go = stepper->settings.t_end - progress->t;
    if (resolution->drift_rate[f] == 0 || stepper->space->model->field[f].order == 0 ||
        progress->mesh.narrowest > 0 ||
        progress->mesh.refinements + ns_keeps_errors(&stepper->space->model->field[f]) < 1 ||
        ns_forgets_errors(stepper))
        return HUGE_VAL;
    double elapsed = progress->t - stepper->settings.t_start;
    if (isfinite(to_go) && to_go > 0)
        path += to_go * fmin(path / elapsed, stepper->change[f] / progress->last_dt);
    double error = resolution->error[f] * sqrt(allowed / (resolution->drift_rate[f] * path));
    return fmax(error / aim, most_caution * allowed);
}

static double caution_for_refinements(const ns_stepper *stepper) {
    const ns_progress *progress = &stepper->progress;
    const ns_settings *settings = &stepper->settings;
    const double furthest = 10; /* that the rate so far is trusted, in times the time so far */
    if (progress->mesh.refinements == 0 || progress->mesh.narrowest > 0 ||
        ns_forgets_errors(stepper))
        return 1;
    double to_go = (settings->t_end - settings->t_start) / (progress->t - settings->t_start);
    return sqrt(
        fmax(1, progress->mesh.refinements * fmin(fmax(to_go, 1), furthest) / free_refinements));
}

/* In a wave such as u_t = v, v_t = u_xx, the errors of u reach v magnified by the derivatives, as
 * short waves that finer cells come too late to remove. So u is held tighter, in place of v. */
static double caution_for_partners(const ns_model *model, int f) {
    const double most = 30, for_velocity = 1e-3;
    const ns_field *own = &model->field[f];
    if (model->spectral || own->constrained) return 1;
    if (ns_is_velocity(model, f)) return for_velocity;
    int gap = 0;
    for (const ns_field *other = model->field; other < model->field + model->fields; other++)
        if (ns_keeps_errors(other) && other->a1_order != other->order &&
            other->order - own->order > gap)
            gap = other->order - own->order;
    return fmin(most, pow(model->degree + 1, gap));
}

static void allow(const ns_stepper *stepper, double *allowed) {
    const ns_progress *progress = &stepper->progress;
    const ns_model *model = stepper->space->model;
    double common = stepper->settings.tolerance *
                    (model->spectral ? spectral_share : 1 / caution_for_refinements(stepper));
    for (int f = 0; f < model->fields; f++) {
        double tolerance = common / caution_for_partners(model, f);
        double size = fmax(ns_size_of(stepper, f), stepper->size[f]);
        double strict = ns_allowed_error(stepper, f, size, tolerance);
        double generous =
            stepper->settings.absolute_tolerance[f] > 0
                ? strict
                : ns_allowed_error(stepper, f,
                                   (ns_keeps_errors(&model->field[f]) ? faded_wave : faded) *
                                       progress->sizes.peak[f],
                                   tolerance);
        allowed[f] = fmax(strict, fmin(generous, progress->resolution.error[f] / aim));
        allowed[f] = fmin(allowed[f], error_for_drift(stepper, f, allowed[f]));
    }
}

/* A jump in the data starts a layer that is as thin as the time is short. Diffusion wipes out its
 * errors, which hold no mass, as t^(-3/4). So they may be larger the further off the next output
 * is. */
static double leniency(const ns_stepper *stepper, double t, double end) {
    const ns_mesh_progress *mesh = &stepper->progress.mesh;
    if (mesh->after_jump == 0 || !(t > mesh->switched_at)) return 1;
    double horizon =
        isfinite(end) ? end : t + 1 / stepper->settings.tolerance * (t - mesh->switched_at);
    return pow(fmax(1, (horizon - mesh->switched_at) / (t - mesh->switched_at)), 0.75);
}

/* 2^n, and 1.25 and 1.5 times that, which suit transforms and multigrid. */
static int round_count(double cells) {
    double unit = exp2(floor(log2(cells))) / 4, quarters = ceil(cells / unit - 1e-9);
    return (int)ceil(unit * (quarters == 7 ? 8 : quarters));
}

/* What the data ask for, so that no feature lies between two samples. */
static double cells_for_data(const ns_space *space, int axis, const ns_partition *pieces) {
    const ns_model *model = space->model;
    double fewest = model->spectral ? FEWEST_ON_GRID : FEWEST_IN_BOX;
    /* A change of mesh could upset the edge of such a solution, so it starts with all that it
     * needs. */
    if (ns_is_fragile(model) && model->dimension == 1) fewest = FINEST_FRAGILE;
    /* The first and the last piece may be narrow only because a jump lies near a wall. */
    ns_partition inner = {pieces->count - 2, .at = pieces->at + 1};
    double samples = ns_side(space, axis) / ns_narrowest_piece(&inner);
    return fmax(fewest, samples * (model->spectral ? POINTS_IN_PIECE : 1));
}

typedef struct {
    ns_stepper *stepper;
    const double *state;
    double allowed[NS_MAX_FIELDS];
    ns_estimate estimate;
    double lenient;   /* what the aim is multiplied by, for more cells */
    double removable; /* the excess, but for what a limit leaves */
    ns_partition pieces[NS_AXES];
} Verdict;

/* A layer that is far thinner than its cell leaves no trace there, but for a gap to the wall's
 * value. That counts as a jump. */
static void add_wall_gaps(Verdict *verdict) {
    ns_space *space = verdict->stepper->space;
    const ns_model *model = space->model;
    ns_estimate *estimate = &verdict->estimate;
    for (int i = 0; i < model->conditions; i++) {
        const ns_condition *condition = &model->condition[i];
        int f = condition->field, cell = condition->end ? space->options.cells[0] - 1 : 0;
        if (condition->kind != NS_DERIVATIVE || condition->derivatives ||
            model->field[f].constrained || !ns_is_damped(&model->field[f]))
            continue;
        const double *face = space->vertex[0] + cell;
        double values[NS_MAX_FIELDS];
        space->transfer->evaluate(space, verdict->state, &face[condition->end], values);
        double gap = (values[f] - verdict->state[space->tail + (size_t)i]) / verdict->allowed[f];
        double share =
            gap * gap * (face[1] - face[0]) / ns_side(space, 0) / (4 * model->degree + 4);
        double added = share - space->indicator[cell], before = estimate->excess * estimate->excess;
        if (!(added > 0)) continue;
        if (added > before) estimate->field = f, estimate->rough |= added > 100 * before;
        space->indicator[cell] = share;
        estimate->excess = sqrt(before + added);
    }
}

static void estimate(Verdict *verdict) {
    ns_stepper *stepper = verdict->stepper;
    ns_space *space = stepper->space;
    allow(stepper, verdict->allowed);
    space->resolution->estimate(space, verdict->state, verdict->allowed, &verdict->estimate);
    if (space->indicator && verdict->state == stepper->stage) add_wall_gaps(verdict);
    verdict->removable = verdict->estimate.excess;
    double narrowest = 1.99 * narrowest_allowed(stepper, 0), fixed = 0, rest = 0;
    if (!space->indicator || space->at.h >= narrowest) return;
    for (int cell = 0; cell < space->options.cells[0]; cell++)
        *(space->vertex[0][cell + 1] - space->vertex[0][cell] < narrowest ? &fixed : &rest) +=
            space->indicator[cell];
    verdict->removable = sqrt(rest);
    verdict->lenient = fmax(verdict->lenient, limited_share * sqrt(fixed));
}

static bool plan_faces(const Verdict *verdict, bool merges, ns_plan *plan) {
    const ns_stepper *stepper = verdict->stepper;
    const ns_space *space = stepper->space;
    bool limited = stepper->progress.mesh.narrowest > 0;
    ns_mesh_request request = {.merging_aim = merges ? aim * (limited ? verdict->lenient : 1) : 0,
                               .splitting_aim = aim * verdict->lenient,
                               .narrowest = narrowest_allowed(stepper, 0),
                               .most_splitting = verdict->estimate.rough ? 4 : 16,
                               .widest = ns_side(space, 0) /
                                         (limited ? space->model->cells[0][0] : FEWEST_ON_LINE),
                               .most_cells = MOST_ON_LINE,
                               .pieces = {&verdict->pieces[0], &space->features->terms[0]},
                               .before = verdict->state == stepper->stage ? stepper->state : NULL,
                               .after = verdict->state,
                               .allowed = verdict->allowed,
                               .lead = stepper->progress.mesh.lead};
    ns_partition faces = ns_plan_faces(space, &request, plan->arena);
    plan->cells[0] = faces.count - 1, plan->cells[1] = plan->cells[2] = 1;
    plan->faces = faces.at;
    return !plan->arena->exhausted &&
           (plan->cells[0] != space->options.cells[0] ||
            memcmp(faces.at, space->vertex[0], (size_t)faces.count * sizeof *faces.at) != 0);
}

static bool plan_counts(const Verdict *verdict, bool merges, ns_plan *plan) {
    const double least_growth = 1.2, most_growth = 4;
    const ns_stepper *stepper = verdict->stepper;
    ns_space *space = stepper->space;
    ns_estimate wanted[2];
    for (int more = 0; more < 2; more++) {
        double allowed[NS_MAX_FIELDS];
        for (int f = 0; f < space->model->fields; f++)
            allowed[f] = aim * (more ? verdict->lenient : 1) * verdict->allowed[f];
        if (more && verdict->lenient == 1)
            wanted[1] = wanted[0];
        else
            space->resolution->estimate(space, verdict->state, allowed, &wanted[more]);
    }
    memcpy(plan->cells, space->options.cells, sizeof plan->cells);
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double now = space->options.cells[axis], cells = now;
        if (verdict->removable > verdict->lenient && wanted[1].cells[axis] > now)
            cells = fmin(fmax(wanted[1].cells[axis], least_growth * now), most_growth * now);
        else if (merges && wanted[0].cells[axis] < worth_merging * now)
            cells = fmax(wanted[0].cells[axis], now / most_growth);
        cells = fmax(cells, cells_for_data(space, axis, &verdict->pieces[axis]));
        double most = ns_side(space, axis) / narrowest_allowed(stepper, axis);
        if (cells != now || now > 1.5 * most)
            plan->cells[axis] = round_count(fmin(cells, (1 - 1e-6) * most));
    }
    return memcmp(plan->cells, space->options.cells, sizeof plan->cells) != 0;
}

/* False, and no plan, if it would be the present mesh. */
static bool make_plan(const Verdict *verdict, bool merges, ns_plan *plan) {
    bool differs =
        (verdict->stepper->space->indicator ? plan_faces : plan_counts)(verdict, merges, plan);
    if (!differs) plan->cells[0] = 0;
    return differs;
}

static bool misses_data(const Verdict *verdict) {
    const ns_stepper *stepper = verdict->stepper;
    const ns_space *space = stepper->space;
    if (space->indicator)
        return ns_is_too_coarse_for(space, &verdict->pieces[0], narrowest_allowed(stepper, 0));
    bool misses = false;
    for (int axis = 0; axis < space->model->dimension; axis++)
        misses |= space->options.cells[axis] <
                  fmin(cells_for_data(space, axis, &verdict->pieces[axis]), most_cells(space)) / 2;
    return misses;
}

ns_word ns_limit_of_mesh(const ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    if (stepper->progress.mesh.narrowest > 0 ||
        (space->indicator && space->options.cells[0] < MOST_ON_LINE / 2))
        return ns_word_of("at a jump or a kink, cells = \"auto\" goes no finer than %.2g",
                          narrowest_allowed(stepper, 0));
    return ns_word_of("cells = \"auto\" stops at %d %s", most_cells(space),
                      space->model->dimension > 1 ? "along an axis" : "cells");
}

static bool has_lasting_jumps(const ns_model *model, int f) {
    return model->degenerates || ns_keeps_errors(&model->field[f]);
}

static void limit_singularity(ns_stepper *stepper, const Verdict *verdict) {
    const ns_space *space = stepper->space;
    const ns_model *model = space->model;
    ns_mesh_progress *mesh = &stepper->progress.mesh;
    /* A kink in a wave's data is soon smeared, and no longer looks like one. */
    bool rough = verdict->estimate.rough;
    bool kinked = model->in_initial[0].switches && space->features->jumps[0].count > 2;
    if (mesh->narrowest > 0 || !(rough || kinked) || verdict->estimate.excess <= aim ||
        !has_lasting_jumps(model, verdict->estimate.field))
        return;
    double cells = model->dimension > 1   ? 2 * model->cells[0][0]
                   : ns_is_fragile(model) ? FINEST_FRAGILE
                   : model->degenerates   ? FINEST_FRONT
                                          : FINEST_JUMP;
    /* What is smooth looks rough too, on a mesh that is far too coarse. */
    if (narrowest_cell(space) < 8 / cells || kinked)
        mesh->narrowest = space->indicator ? fmin(1 / cells, narrowest_cell(space)) : 1 / cells;
}

void ns_first_plan(const ns_space *space, int fewest, ns_plan *plan) {
    const ns_model *model = space->model;
    plan->cells[0] = plan->cells[1] = plan->cells[2] = 1;
    if (ns_adapts_locally(space)) {
        ns_mesh_request request = {.narrowest = ns_finest_width(space, 0),
                                   .widest = ns_side(space, 0) / fmax(fewest, FEWEST_ON_LINE),
                                   .most_cells = MOST_ON_LINE,
                                   .pieces = {&space->features->all[0]}};
        ns_partition faces = ns_plan_faces(space, &request, plan->arena);
        plan->cells[0] = faces.count - 1, plan->faces = faces.at;
        return;
    }
    /* The model does not say which grid it is; all allow this many. */
    const double most = model->dimension == 1 ? 384 : model->dimension == 2 ? 128 : 48;
    for (int axis = 0; axis < model->dimension; axis++) {
        double cells = cells_for_data(space, axis, &space->features->all[axis]);
        plan->cells[axis] = round_count(fmin(fmax(cells, fewest), most));
    }
}

bool ns_plan_for_initial_data(ns_stepper *stepper, const ns_partition *pieces, ns_plan *plan) {
    Verdict verdict = {stepper, stepper->state, .lenient = 1};
    memcpy(verdict.pieces, pieces, sizeof verdict.pieces);
    estimate(&verdict);
    if (stepper->space->model->degenerates || !stepper->space->indicator)
        limit_singularity(stepper, &verdict);
    bool coarse = verdict.removable > 2 * aim || misses_data(&verdict);
    verdict.removable /= 2 * aim;
    if (coarse && make_plan(&verdict, false, plan)) return true;
    /* A grid only samples its data, so what it misses stays wrong. */
    if (!stepper->space->indicator && verdict.estimate.excess > excess_to_warn / spectral_share)
        ns_warn_of_resolution(stepper);
    return false;
}

/* Returns whether the cells are now too narrow. */
static bool limit_work(ns_stepper *stepper, const Verdict *verdict, double t, double end) {
    const ns_space *space = stepper->space;
    ns_mesh_progress *mesh = &stepper->progress.mesh;
    const int *cells = space->options.cells;
    double count = (double)cells[0] * cells[1] * cells[2], narrowest = narrowest_cell(space);
    double coarsest = 1.0 / (space->model->dimension == 1 ? SMALL_MESH : space->model->cells[0][0]);
    if (!verdict->estimate.rough && verdict->estimate.excess > excess_to_warn &&
        !has_lasting_jumps(space->model, verdict->estimate.field) && !space->indicator)
        mesh->narrowest /= 2;
    /* The Jacobian takes long steps on any mesh that stays put. */
    bool stays = ns_has_jacobian(space->model) && stepper->progress.steps - mesh->born > SLOW_LIFE;
    /* A jump need not look like one at every step. */
    if (verdict->estimate.rough) mesh->rough_at = stepper->progress.steps;
    if (stepper->progress.steps > mesh->rough_at + SHORTEST_LIFE || stays ||
        narrowest >= coarsest) {
        mesh->work = 0;
        return false;
    }
    if (mesh->work == 0) mesh->work_since = stepper->progress.t;
    mesh->work += fmax(1, count / SMALL_MESH);
    if (mesh->work < trial_work * sqrt(fmax(1, count / SMALL_MESH))) return false;
    double last = isfinite(stepper->settings.t_end) ? fmax(end, stepper->settings.t_end) : t;
    double forecast = mesh->work * (last - t) / (t - mesh->work_since);
    mesh->work = 0;
    if (!(forecast >
          (mesh->narrowest > 0 && !space->model->degenerates ? 5 * frugal_work : most_work)))
        return false;
    /* A count changes the cost of a step as well as its length. */
    double power = space->indicator ? 1 : 1 + space->model->dimension;
    mesh->narrowest = fmin(coarsest, narrowest * pow(forecast / frugal_work, 1 / power));
    return true;
}

static bool is_worth_merging(const ns_stepper *stepper, const ns_plan *plan) {
    const ns_space *space = stepper->space;
    if (!plan->faces) return true;
    double widening =
        ns_narrowest_piece(&(ns_partition){plan->cells[0] + 1, .at = plan->faces}) / space->at.h;
    return plan->cells[0] < worth_merging * space->options.cells[0] ||
           widening > (ns_has_jacobian(space->model) ? 6 : 1.5);
}

static void note_refinement(ns_stepper *stepper, const Verdict *verdict) {
    ns_progress *progress = &stepper->progress;
    const ns_model *model = stepper->space->model;
    ns_mesh_progress *mesh = &progress->mesh;
    double life = progress->steps - mesh->born;
    mesh->born = progress->steps;
    if (life == 0 || (mesh->after_jump != 0 && verdict->lenient > most_excess)) return;
    mesh->refinements++;
    if (stepper->space->indicator ? life < SHORTEST_LIFE : mesh->merged != 0)
        mesh->lead = fmin(fmax(2 * mesh->lead, 1), MOST_LEAD);
    if (stepper->space->indicator && life > LONGEST_LIFE) mesh->lead = floor(mesh->lead / 2);
    mesh->merged = 0;
    for (int f = 0; f < model->fields; f++)
        if (ns_keeps_errors(&model->field[f]) && !ns_is_velocity(model, f))
            progress->resolution.drift[f] =
                hypot(progress->resolution.drift[f], kept_share * progress->resolution.error[f]);
}

/* A count that was lowered in vain waits longer the next time. */
static void merge_if_due(ns_stepper *stepper, const Verdict *verdict, ns_plan *plan) {
    ns_progress *progress = &stepper->progress;
    if ((long)progress->steps % MERGING_STEPS != MERGING_STEPS - 1 ||
        (!stepper->space->indicator &&
         progress->steps - progress->mesh.born < LONGEST_LIFE * progress->mesh.lead))
        return;
    if (make_plan(verdict, true, plan) && is_worth_merging(stepper, plan))
        progress->mesh.merged = 1;
    else
        plan->cells[0] = 0;
}

static void note_jump(ns_stepper *stepper, const Verdict *verdict) {
    const ns_model *model = stepper->space->model;
    ns_mesh_progress *mesh = &stepper->progress.mesh;
    if (stepper->progress.last_dt > 0) return;
    if (mesh->switched_at != stepper->progress.t) mesh->after_jump = 0;
    mesh->switched_at = stepper->progress.t;
    if (verdict->estimate.rough && verdict->estimate.excess > 1 &&
        ns_is_damped(&model->field[verdict->estimate.field]) && !model->degenerates)
        mesh->after_jump = 1;
}

static bool has_noisy_field(const Verdict *verdict) {
    const double noisy = 1e-2;
    bool any = false;
    for (int f = 0; f < verdict->stepper->space->model->fields; f++)
        any |= verdict->estimate.error[f] >
               fmax(verdict->allowed[f], noisy * verdict->stepper->size[f]);
    return any;
}

ns_status ns_judge_mesh(ns_stepper *stepper, double dt, double end, bool *holds, ns_plan *plan) {
    ns_space *space = stepper->space;
    ns_progress *progress = &stepper->progress;
    double t = progress->t + dt;
    /* A grid works out its values on the walls only when they are needed. */
    if (space->model->spectral && space->data)
        NS_TRY(space->evolution->complete(space, ns_data_time(stepper, t), stepper->stage));
    Verdict verdict = {stepper, stepper->stage, .lenient = 1};
    estimate(&verdict);
    if (space->model->fields > 1 && has_noisy_field(&verdict)) {
        NS_TRY(ns_measure_noise(stepper, dt, stepper->settings.tolerance, progress->sizes.noise));
        verdict.lenient = 1;
        estimate(&verdict);
    }
    note_jump(stepper, &verdict);
    limit_singularity(stepper, &verdict);
    verdict.lenient = fmax(verdict.lenient, leniency(stepper, t, end));
    bool moving = space->model->moving_data, last = t >= end;
    for (int axis = 0; axis < space->model->dimension; axis++)
        verdict.pieces[axis] =
            moving ? ns_read_moving_terms(space, axis, ns_data_time(stepper, t), plan->arena)
                   : space->features->terms[axis];
    double excess = verdict.removable / verdict.lenient;
    bool blind = (moving || progress->last_dt == 0) && misses_data(&verdict);
    *holds = !((blind || excess > (last ? 1 : most_excess)) && make_plan(&verdict, false, plan));
    if (!*holds) note_refinement(stepper, &verdict);
    if (!*holds) return NS_OK;

    stepper->estimate = verdict.estimate;
    bool too_narrow = limit_work(stepper, &verdict, t, end) ||
                      narrowest_cell(space) < progress->mesh.narrowest / 2;
    if (excess > 1 || too_narrow) {
        if (make_plan(&verdict, true, plan)) note_refinement(stepper, &verdict);
    } else if (!last) {
        merge_if_due(stepper, &verdict, plan);
    }
    return ns_allocated(plan->arena);
}

void ns_watch_adapting_mesh(ns_stepper *stepper) {
    ns_note_estimate(stepper, &stepper->estimate);
    ns_judge_lasting_error(stepper, stepper->estimate.excess > excess_to_warn);
    if (stepper->progress.mesh.narrowest > 0)
        ns_ease_tolerance(stepper);
    else
        stepper->progress.resolution.easing = 1;
}
