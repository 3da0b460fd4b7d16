/* Where a mesh stops growing, whatever the error. */
#include "mesh/verdict.h"
#include "space/features.h"

#include <string.h>

/* A jump or a kink that moves takes more steps the finer it is drawn, and never comes right. So
 * there are at most so many cells to the domain: at a front into nothing, and at a jump in a wave.
 */
enum { FINEST_FRONT = 4096, FINEST_JUMP = 1024 };
/* Diffusion rounds it off in the end, but that may take too long as well. After so many steps, if
 * the rest of the run would take over the second number, cells are widened until it takes the
 * third. Steps on more than SMALL_MESH cells count for more. */
static const double trial_work = 500, most_work = 1e5, frugal_work = 4000;
/* A kink in the equation, as at a melting front, shows in so many rejections for each step. */
static const double stumbling_share = 0.25;
/* A mesh that lasts for SLOW_LIFE steps stays put. */
enum { SMALL_MESH = 256, SLOW_LIFE = 400 };

int ns_most_cells(const ns_model *model) {
    static const int cells[] = {16384, 256, 48}, fourier[] = {16384, 1024, 128},
                     chebyshev[] = {384, 128, 64};
    const int *most = !model->spectral                       ? cells
                      : strcmp(model->space, "fourier") == 0 ? fourier
                                                             : chebyshev;
    return most[model->dimension - 1];
}

double ns_narrowest_allowed(const ns_stepper *stepper, int axis) {
    const ns_space *space = stepper->space;
    double share = stepper->progress.mesh.narrowest;
    if (!ns_adapts_locally(space)) share = fmax(share, 1.0 / ns_most_cells(space->model));
    return fmax(share * ns_side(space, axis), ns_finest_width(space, axis));
}

double ns_narrowest_cell(const ns_space *space) {
    if (ns_adapts_locally(space)) return space->at.h / ns_side(space, 0);
    const int *cells = space->options.cells;
    return 1 / fmax(cells[0], fmax(cells[1], cells[2]));
}

ns_word ns_limit_of_mesh(const ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    if (stepper->progress.mesh.narrowest > 0 ||
        (space->indicator && space->options.cells[0] < ns_most_cells(space->model) / 4))
        return ns_word_of("at a jump or a kink, cells = \"auto\" goes no finer than %.2g",
                          ns_narrowest_allowed(stepper, 0));
    return ns_word_of("cells = \"auto\" stops at %d %s", ns_most_cells(space->model),
                      space->model->dimension > 1 ? "along an axis" : "cells");
}

static bool has_lasting_jumps(const ns_model *model, int f) {
    return model->degenerates || ns_keeps_errors(&model->field[f]);
}

void ns_limit_singularity(ns_stepper *stepper, const ns_verdict *verdict) {
    const ns_space *space = stepper->space;
    const ns_model *model = space->model;
    ns_mesh_progress *mesh = &stepper->progress.mesh;
    /* A kink in a wave's data is soon smeared, and no longer looks like one. */
    bool rough = verdict->estimate.rough;
    bool kinked = model->in_initial[0].switches && space->features->jumps[0].count > 2;
    if (mesh->narrowest > 0 || !(rough || kinked) || verdict->estimate.excess <= NS_AIM ||
        !has_lasting_jumps(model, verdict->estimate.field))
        return;
    double cells = model->dimension > 1   ? 2 * model->cells[0][0]
                   : ns_is_fragile(model) ? NS_FRAGILE_CELLS
                   : model->degenerates   ? FINEST_FRONT
                                          : FINEST_JUMP;
    /* What is smooth looks rough too, on a mesh that is far too coarse. */
    if (ns_narrowest_cell(space) < 8 / cells || kinked)
        mesh->narrowest = space->indicator ? fmin(1 / cells, ns_narrowest_cell(space)) : 1 / cells;
}

void ns_limit_work(ns_stepper *stepper, const ns_verdict *verdict, double t, double end) {
    const ns_space *space = stepper->space;
    ns_mesh_progress *mesh = &stepper->progress.mesh;
    const int *cells = space->options.cells;
    double count = (double)cells[0] * cells[1] * cells[2], narrowest = ns_narrowest_cell(space);
    double coarsest = 1.0 / (space->model->dimension == 1 ? SMALL_MESH : space->model->cells[0][0]);
    if (!verdict->estimate.rough && verdict->estimate.excess > NS_FAR_EXCESS &&
        !has_lasting_jumps(space->model, verdict->estimate.field) && !space->indicator)
        mesh->narrowest /= 2;
    if (space->indicator && count > 0.5 * ns_most_cells(space->model) &&
        verdict->removable > verdict->lenient)
        mesh->narrowest =
            fmax(mesh->narrowest, fmin(2 * narrowest, 2.0 / ns_most_cells(space->model)));
    /* The Jacobian takes long steps on any mesh that stays put. */
    bool stays =
        space->model->tableau->jacobian && stepper->progress.steps - mesh->born > SLOW_LIFE;
    /* A jump need not look like one at every step. */
    if (verdict->estimate.rough) mesh->rough_at = stepper->progress.steps;
    bool smooth = stepper->progress.steps > mesh->rough_at + NS_SHORTEST_LIFE;
    bool stumbles = stepper->progress.rejected > stumbling_share * stepper->progress.steps;
    if (((smooth || stays) && !stumbles) || narrowest >= coarsest) {
        mesh->work = 0;
        return;
    }
    if (mesh->work == 0) mesh->work_since = stepper->progress.t;
    mesh->work += fmax(1, count / SMALL_MESH);
    if (mesh->work < trial_work * sqrt(fmax(1, count / SMALL_MESH))) return;
    double last = isfinite(stepper->settings.t_end) ? fmax(end, stepper->settings.t_end) : t;
    double forecast = mesh->work * (last - t) / (t - mesh->work_since);
    mesh->work = 0;
    if (!(forecast >
          (mesh->narrowest > 0 && !space->model->degenerates ? 5 * frugal_work : most_work)))
        return;
    /* A count changes the cost of a step as well as its length. */
    double power = space->indicator ? 1 : 1 + space->model->dimension;
    mesh->narrowest = fmin(coarsest, narrowest * pow(forecast / frugal_work, 1 / power));
}
