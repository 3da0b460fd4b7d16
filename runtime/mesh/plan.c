/* The next mesh. Cells on a line are split and merged one by one; all other spaces change their
 * count along each axis. */
#include "mesh/verdict.h"
#include "space/bisection.h"
#include "space/features.h"

#include <string.h>

enum { FEWEST_ON_LINE = 8, FEWEST_IN_BOX = 4, FEWEST_ON_GRID = 12, POINTS_IN_PIECE = 3 };
/* A mesh gives way to one that has at most this share of its cells. */
static const double worth_merging = 0.7;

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
    if (ns_is_fragile(model) && model->dimension == 1) fewest = NS_FRAGILE_CELLS;
    /* The first and the last piece may be narrow only because a jump lies near a wall. */
    ns_partition inner = {pieces->count - 2, .at = pieces->at + 1};
    double samples = ns_side(space, axis) / ns_narrowest_piece(&inner);
    return fmax(fewest, samples * (model->spectral ? POINTS_IN_PIECE : 1));
}

/* Each rank needs a plane of cells. */
static void serve_all_ranks(const ns_space *space, ns_plan *plan) {
    int *planes = &plan->cells[space->model->dimension - 1], ranks = ns_rank_count(space->team);
    if (!space->model->spectral && *planes < ranks) *planes = round_count(ranks);
}

void ns_first_plan(const ns_space *space, int fewest, ns_plan *plan) {
    const ns_model *model = space->model;
    plan->cells[0] = plan->cells[1] = plan->cells[2] = 1;
    if (ns_adapts_locally(space)) {
        ns_mesh_request request = {.narrowest = ns_finest_width(space, 0),
                                   .widest = ns_side(space, 0) / fmax(fewest, FEWEST_ON_LINE),
                                   .most_cells = ns_most_cells(space->model),
                                   .pieces = {&space->features->all[0]}};
        ns_partition faces = ns_plan_faces(space, &request, plan->arena);
        plan->cells[0] = faces.count - 1, plan->faces = faces.at;
        return;
    }
    for (int axis = 0; axis < model->dimension; axis++) {
        double cells = cells_for_data(space, axis, &space->features->all[axis]);
        plan->cells[axis] = round_count(fmin(fmax(cells, fewest), ns_most_cells(model)));
    }
    serve_all_ranks(space, plan);
}

static bool plan_faces(const ns_verdict *verdict, bool merges, ns_plan *plan) {
    const ns_stepper *stepper = verdict->stepper;
    const ns_space *space = stepper->space;
    bool limited = stepper->progress.mesh.narrowest > 0;
    ns_mesh_request request = {
        .merging_aim = merges ? NS_AIM * (limited ? verdict->lenient : 1) : 0,
        .splitting_aim = NS_AIM * verdict->lenient,
        .narrowest = ns_narrowest_allowed(stepper, 0),
        .most_splitting = verdict->estimate.rough ? 4 : 16,
        .widest = ns_side(space, 0) / fmax(stepper->progress.mesh.fewest,
                                           limited ? space->model->cells[0][0] : FEWEST_ON_LINE),
        .most_cells = ns_most_cells(space->model),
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

static bool plan_counts(const ns_verdict *verdict, bool merges, ns_plan *plan) {
    const double least_growth = 1.2, most_growth = 4;
    const ns_stepper *stepper = verdict->stepper;
    ns_space *space = stepper->space;
    ns_estimate wanted[2];
    for (int more = 0; more < 2; more++) {
        double allowed[NS_MAX_FIELDS];
        for (int f = 0; f < space->model->fields; f++)
            allowed[f] = NS_AIM * (more ? verdict->lenient : 1) * verdict->allowed[f];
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
        double most = ns_side(space, axis) / ns_narrowest_allowed(stepper, axis);
        if (cells != now || now > 1.5 * most)
            plan->cells[axis] = round_count(fmin(cells, (1 - 1e-6) * most));
    }
    serve_all_ranks(space, plan);
    return memcmp(plan->cells, space->options.cells, sizeof plan->cells) != 0;
}

bool ns_make_plan(const ns_verdict *verdict, bool merges, ns_plan *plan) {
    bool differs =
        (verdict->stepper->space->indicator ? plan_faces : plan_counts)(verdict, merges, plan);
    if (!differs) plan->cells[0] = 0;
    return differs;
}

bool ns_misses_data(const ns_verdict *verdict) {
    const ns_stepper *stepper = verdict->stepper;
    const ns_space *space = stepper->space;
    if (space->indicator)
        return ns_is_too_coarse_for(space, &verdict->pieces[0], ns_narrowest_allowed(stepper, 0));
    bool misses = false;
    for (int axis = 0; axis < space->model->dimension; axis++)
        misses |=
            space->options.cells[axis] <
            fmin(cells_for_data(space, axis, &verdict->pieces[axis]), ns_most_cells(space->model)) /
                2;
    return misses;
}

bool ns_is_worth_merging(const ns_stepper *stepper, const ns_plan *plan) {
    const ns_space *space = stepper->space;
    if (!plan->faces) return true;
    double widening =
        ns_narrowest_piece(&(ns_partition){plan->cells[0] + 1, .at = plan->faces}) / space->at.h;
    return plan->cells[0] < worth_merging * space->options.cells[0] ||
           widening > (space->model->tableau->jacobian ? 6 : 1.5);
}
