/* One rank's part of the box: some planes across the last axis. States hold no halo, so that the
 * steppers and the solver layer need know of none. A kernel runs on the two outermost planes from a
 * copy that has one, and on the rest in place. */
#include "box/box.h"

#include <string.h>

/* For arrays with so many columns. */
typedef struct {
    ns_exchange *exchange;
    ptrdiff_t plane; /* its numbers */
} Halo;

typedef struct ns_box_slab {
    Halo of_field, of_state, of_samples;
    double *state, *change; /* the copies; only their ends are ever touched */
} Slab;

ns_status ns_box_take_slab(ns_box_space *box) {
    ns_space *space = box->space;
    int last = box->dimension - 1, cells[NS_AXES], planes = space->options.cells[last];
    if (planes < space->team.ranks->count)
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "%d cells along %c cannot be shared among %d ranks; use at most that many "
                       "ranks",
                       planes, "xyz"[last], space -> team.ranks->count);
    ns_share slab = ns_own_share(space->team, (size_t)planes);
    ns_take_slab(space, slab);
    memcpy(cells, space->options.cells, sizeof cells);
    cells[last] = (int)slab.count;
    box->grid = ns_box_grid_of(box, cells);
    box->grid.is_slab = space->iterates_on_ranks = true;
    box->grid.first_plane = (int)slab.first;
    return NS_OK;
}

static Halo halo_for(const ns_box_space *box, int columns) {
    ns_space *space = box->space;
    int blocks = ns_box_plane(box, &box->grid), numbers = columns * box->lanes;
    return (Halo){space->team.ranks->halo(space->team.ranks, space->arena,
                                          space->options.cells[box->dimension - 1], blocks,
                                          numbers),
                  (ptrdiff_t)blocks * numbers};
}

static void fill(Halo halo, double *array) {
    halo.exchange->run(halo.exchange, array - halo.plane, array - halo.plane, false);
}

/* Returns the copy of the array's first plane. */
static const double *with_halo(const ns_box_space *box, Halo halo, const double *array,
                               double *room) {
    ptrdiff_t planes = box->grid.cells[box->dimension - 1], near = planes < 2 ? planes : 2;
    ptrdiff_t far = (planes - near) * halo.plane;
    double *copy = room + halo.plane;
    memcpy(copy, array, (size_t)(near * halo.plane) * sizeof *copy);
    memcpy(copy + far, array + far, (size_t)(near * halo.plane) * sizeof *copy);
    fill(halo, copy);
    return copy;
}

static void find_halo(const ns_space *space, const double *state, const double **beyond) {
    const ns_box_space *box = space->self;
    Halo halo = box->slab->of_state;
    const double *copy = with_halo(box, halo, state, box->slab->state);
    beyond[0] = copy - halo.plane;
    beyond[1] = copy + box->grid.cells[box->dimension - 1] * halo.plane;
}

ns_status ns_box_halos_create(ns_box_space *box) {
    ns_space *space = box->space;
    Slab *slab = box->slab = NS_NEW(space->arena, Slab, 1);
    NS_TRY(ns_allocated(space->arena));
    slab->of_field = halo_for(box, box->modes);
    slab->of_state = box->columns == box->modes ? slab->of_field : halo_for(box, box->columns);
    if (box->kernels->sampled_faces[box->dimension - 1])
        slab->of_samples = halo_for(box, box->kernels->samples);
    space->sample_margin = ns_padded((size_t)slab->of_samples.plane);
    ptrdiff_t size = (box->grid.cells[box->dimension - 1] + 2) * slab->of_state.plane;
    slab->state = NS_NEW(space->arena, double, size);
    slab->change = NS_NEW(space->arena, double, size);
    box->piecewise.find_halo = find_halo;
    return ns_allocated(space->arena);
}

void ns_box_share_a1(ns_space *space, double *sampled) {
    const Slab *slab = ((const ns_box_space *)space->self)->slab;
    if (slab && slab->of_samples.exchange) fill(slab->of_samples, sampled);
}

static void fetch_halo(const ns_box_space *box, int array, ns_box_call *call) {
    const Slab *slab = box->slab;
    if (array == NS_BOX_STATE)
        call->state = with_halo(box, slab->of_state, call->state, slab->state);
    else if (array < 0)
        call->change = with_halo(box, array == NS_BOX_CHANGE ? slab->of_field : slab->of_state,
                                 call->change, slab->change);
    else
        fill(slab->of_field, call->grid->stored + (ptrdiff_t)array * call->grid->stored_blocks *
                                                      box->modes * box->lanes);
}

void ns_box_run_on_slab(const ns_box_space *box, ns_box_kernel kernel, const ns_box_call *call) {
    int plane = ns_box_plane(box, call->grid), last_plane = call->grid->blocks - plane;
    ns_box_call outer = *call;
    for (const ns_box_pass *pass = kernel; pass->run; pass++) {
        for (int i = 0; i < pass->halos; i++) fetch_halo(box, pass->halo[i], &outer);
        ns_box_run_blocks(box, pass, &outer, 0, plane);
        if (last_plane == 0) continue;
        ns_box_run_blocks(box, pass, call, plane, last_plane);
        ns_box_run_blocks(box, pass, &outer, last_plane, call->grid->blocks);
    }
}
