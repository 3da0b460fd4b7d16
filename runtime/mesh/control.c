/* After each step, decides whether the mesh served, and whether it should change. */
#include "mesh/verdict.h"
#include "space/features.h"

#include <string.h>

/* A step that ends with more is taken again, on at most so many meshes. */
static const double most_excess = 3;
enum { MOST_RETRIES = 60 };
/* A coarser mesh is looked for every so many steps. */
enum { MERGING_STEPS = 8, MOST_LEAD = 64 };
/* The share of the error that calls for finer cells which a wave is taken to keep. */
static const double kept_share = 0.3;
/* The rest of a mesh is not held below this share of the error that a limit leaves. */
static const double limited_share = 0.03;

/* A layer that is far thinner than its cell leaves no trace there, but for a gap to the wall's
 * value. That counts as a jump. */
static void add_wall_gaps(ns_verdict *verdict) {
    ns_space *space = verdict->stepper->space;
    const ns_model *model = space->model;
    ns_estimate *estimate = &verdict->estimate;
    for (int i = 0; i < model->conditions; i++) {
        const ns_condition *condition = &model->condition[i];
        int f = condition->field, cell = condition->end ? space->options.cells[0] - 1 : 0;
        if (condition->kind != NS_DERIVATIVE || condition->derivatives || condition->coupled ||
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

static void estimate(ns_verdict *verdict) {
    ns_stepper *stepper = verdict->stepper;
    ns_space *space = stepper->space;
    ns_allow_in_space(stepper, verdict->allowed);
    space->resolution->estimate(space, verdict->state, verdict->allowed, &verdict->estimate);
    if (space->indicator && verdict->state == stepper->stage) add_wall_gaps(verdict);
    if (verdict->state == stepper->state) ns_estimate_masses(verdict);
    verdict->removable = verdict->estimate.excess, verdict->lenient = 1;
    double narrowest = 1.99 * ns_narrowest_allowed(stepper, 0), fixed = 0, rest = 0;
    if (!space->indicator || space->at.h >= narrowest) return;
    for (int cell = 0; cell < space->options.cells[0]; cell++)
        *(space->vertex[0][cell + 1] - space->vertex[0][cell] < narrowest ? &fixed : &rest) +=
            space->indicator[cell];
    verdict->removable = sqrt(rest);
    verdict->lenient = fmax(verdict->lenient, limited_share * sqrt(fixed));
}

/* A field that calls for more cells may be only noise. */
static ns_status estimate_above_noise(ns_verdict *verdict, double dt) {
    ns_stepper *stepper = verdict->stepper;
    estimate(verdict);
    if (stepper->space->model->fields == 1 || verdict->removable < 2 * NS_AIM * verdict->lenient)
        return NS_OK;
    NS_TRY(
        ns_measure_noise(stepper, dt, stepper->settings.tolerance, stepper->progress.sizes.noise));
    estimate(verdict);
    return NS_OK;
}

ns_status ns_plan_for_initial_data(ns_stepper *stepper, const ns_partition *pieces, ns_plan *plan) {
    ns_verdict verdict = {stepper, stepper->state};
    memcpy(verdict.pieces, pieces, sizeof verdict.pieces);
    /* The instant that made the data consistent shows the noise of an algebraic field. */
    NS_TRY(estimate_above_noise(&verdict, stepper->space->model->implicit ? stepper->factored : 0));
    if (stepper->space->model->degenerates || !stepper->space->indicator)
        ns_limit_singularity(stepper, &verdict);
    bool coarse = verdict.removable > 2 * NS_AIM || ns_misses_data(&verdict);
    verdict.removable /= 2 * NS_AIM;
    if (coarse && ns_make_plan(&verdict, false, plan)) return NS_OK;
    /* A grid only samples its data, so what it misses stays wrong. */
    if (!stepper->space->indicator && verdict.estimate.excess > NS_FAR_EXCESS / NS_SPECTRAL_SHARE)
        ns_warn_of_resolution(stepper);
    return ns_allocated(plan->arena);
}

static void note_refinement(ns_stepper *stepper, const ns_verdict *verdict) {
    ns_progress *progress = &stepper->progress;
    const ns_model *model = stepper->space->model;
    ns_mesh_progress *mesh = &progress->mesh;
    double life = progress->steps - mesh->born;
    mesh->born = progress->steps;
    /* A state that had all but settled will now move by its error. */
    progress->last_change += verdict->removable * stepper->settings.tolerance;
    if (life == 0 || (mesh->after_jump != 0 && verdict->lenient > most_excess)) return;
    mesh->refinements++;
    if (stepper->space->indicator ? life < NS_SHORTEST_LIFE : mesh->merged != 0)
        mesh->lead = fmin(fmax(2 * mesh->lead, 1), MOST_LEAD);
    if (stepper->space->indicator && life > NS_LONGEST_LIFE) mesh->lead = floor(mesh->lead / 2);
    mesh->merged = 0;
    for (int f = 0; f < model->fields; f++)
        if (ns_keeps_errors(&model->field[f]) && !ns_is_velocity(model, f))
            progress->resolution.drift[f] =
                hypot(progress->resolution.drift[f], kept_share * progress->resolution.error[f]);
}

/* A count that was lowered in vain waits longer the next time. */
static void merge_if_due(ns_stepper *stepper, const ns_verdict *verdict, ns_plan *plan) {
    ns_progress *progress = &stepper->progress;
    if ((long)progress->steps % MERGING_STEPS != MERGING_STEPS - 1 ||
        (!stepper->space->indicator &&
         progress->steps - progress->mesh.born < NS_LONGEST_LIFE * progress->mesh.lead))
        return;
    if (ns_make_plan(verdict, true, plan) && ns_is_worth_merging(stepper, plan))
        progress->mesh.merged = 1;
    else
        plan->cells[0] = 0;
}

static void note_jump(ns_stepper *stepper, const ns_verdict *verdict) {
    const ns_model *model = stepper->space->model;
    ns_mesh_progress *mesh = &stepper->progress.mesh;
    if (stepper->progress.last_dt > 0) return;
    if (mesh->switched_at != stepper->progress.t) mesh->after_jump = 0;
    mesh->switched_at = stepper->progress.t;
    bool from_rest = stepper->progress.sizes.peak[verdict->estimate.field] == 0;
    if ((verdict->estimate.rough || from_rest) && verdict->estimate.excess > 1 &&
        ns_is_damped(&model->field[verdict->estimate.field]) && !model->degenerates)
        mesh->after_jump = 1;
}

ns_status ns_judge_mesh(ns_stepper *stepper, double dt, double end, bool *holds, ns_plan *plan) {
    ns_space *space = stepper->space;
    ns_progress *progress = &stepper->progress;
    double t = progress->t + dt;
    /* A grid works out its values on the walls only when they are needed. */
    if (space->model->spectral && space->data)
        NS_TRY(space->evolution->complete(space, ns_data_time(stepper, t), stepper->stage));
    ns_verdict verdict = {stepper, stepper->stage};
    NS_TRY(estimate_above_noise(&verdict, dt));
    note_jump(stepper, &verdict);
    ns_limit_singularity(stepper, &verdict);
    verdict.lenient = fmax(verdict.lenient, ns_leniency(stepper, t, end));
    bool moving = space->model->moving_data, last = t >= end;
    for (int axis = 0; axis < space->model->dimension; axis++)
        verdict.pieces[axis] =
            moving ? ns_read_moving_terms(space, axis, ns_data_time(stepper, t), plan->arena)
                   : space->features->terms[axis];
    double excess = verdict.removable / verdict.lenient;
    NS_TRY(ns_bound_widths(stepper));
    bool blind = ((moving || progress->last_dt == 0) && ns_misses_data(&verdict)) ||
                 ns_exceeds_widths(stepper);
    *holds = !((blind || excess > (last ? 1 : most_excess)) &&
               progress->mesh.retries < MOST_RETRIES && ns_make_plan(&verdict, false, plan));
    progress->mesh.retries = *holds ? 0 : progress->mesh.retries + 1;
    if (!*holds) {
        note_refinement(stepper, &verdict);
        return NS_OK;
    }

    stepper->estimate = verdict.estimate;
    ns_limit_work(stepper, &verdict, t, end);
    bool too_narrow = ns_narrowest_cell(space) < progress->mesh.narrowest / 2;
    if (excess > 1 || too_narrow) {
        if (ns_make_plan(&verdict, true, plan)) note_refinement(stepper, &verdict);
    } else if (!last) {
        merge_if_due(stepper, &verdict, plan);
    }
    return ns_allocated(plan->arena);
}

void ns_watch_adapting_mesh(ns_stepper *stepper) {
    ns_note_estimate(stepper, &stepper->estimate);
    ns_judge_lasting_error(stepper, stepper->estimate.excess > NS_FAR_EXCESS);
    if (stepper->progress.mesh.narrowest > 0)
        ns_ease_tolerance(stepper);
    else
        ns_stop_easing(stepper);
}
