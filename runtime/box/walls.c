/* Boundary data, which are kept as values at the quadrature points of the walls. */
#include "box/box.h"

#include <string.h>

static size_t face_points(const ns_box_space *box) {
    size_t nodes = (size_t)box->kernels->nodes;
    return box->dimension > 2 ? nodes * nodes : nodes;
}

size_t ns_box_datum_size(const ns_box_space *box, int axis) {
    return (size_t)(box->grid.blocks / box->grid.count[axis] * (axis ? box->lanes : 1)) *
           face_points(box);
}

ns_index ns_box_datum_place(const ns_box_space *box, const ns_box_datum *datum, size_t i,
                            double *x) {
    const ns_box_grid *grid = &box->grid;
    size_t lanes = datum->axis ? (size_t)box->lanes : 1;
    int point = (int)(i / lanes % face_points(box)), place = (int)(i / lanes / face_points(box));
    ns_index cell = {{0}};
    for (int axis = 0; axis < box->dimension; axis++) {
        if (axis == datum->axis) {
            cell.along[axis] = datum->end ? grid->cells[axis] - 1 : 0;
            x[axis] = box->space->vertex[axis][cell.along[axis] + datum->end];
            continue;
        }
        int index = place % grid->count[axis];
        if (axis == 0) index = index * box->lanes + (int)(i % lanes);
        cell.along[axis] = index < grid->cells[axis] ? index : grid->cells[axis] - 1;
        x[axis] =
            ns_position(box->space, axis, cell.along[axis], box->node[point % box->kernels->nodes]);
        place /= grid->count[axis];
        point /= box->kernels->nodes;
    }
    return cell;
}

typedef struct {
    const ns_box_space *box;
    const ns_box_datum *datum;
    double t, *out;
} Evaluation;

static void evaluate_datum(void *context, int first, int end) {
    const Evaluation *work = context;
    ns_point at = work->box->space->at;
    at.t = work->t;
    for (size_t i = (size_t)first; i < (size_t)end; i++) {
        double value[3];
        ns_box_datum_place(work->box, work->datum, i, at.x);
        work->datum->value(&at, value);
        for (size_t n = 0; n < 3; n++) work->out[n * work->box->space->data + i] = value[n];
    }
}

static void data(ns_space *space, double t, double *out) {
    enum { COST = 64 };
    ns_box_space *box = space->self;
    if (box->steady_data) {
        memcpy(out, box->steady_data, 3 * space->data * sizeof *out);
        return;
    }
    for (int i = 0; i < box->kernels->data; i++) {
        const ns_box_datum *datum = &box->kernels->datum[i];
        ns_parallel_for(box->space->team, (int)ns_box_datum_size(box, datum->axis), COST,
                        evaluate_datum, &(Evaluation){box, datum, t, out + box->datum_start[i]});
    }
}

ns_status ns_box_walls_create(ns_box_space *box) {
    static const ns_wall_ops walls = {data, ns_box_wall_stiffness};
    ns_space *space = box->space;
    space->walls = &walls;
    double *steady =
        space->model->moving_walls ? NULL : NS_NEW(space->arena, double, 3 * space->data);
    if (steady) data(space, 0, steady);
    box->steady_data = steady;
    return ns_allocated(space->arena);
}
