/* Boundary data, which are kept as values at the quadrature points of the walls. */
#include "box/operator.h"

#include <string.h>

static size_t face_points(const ns_box_space *box) {
    size_t nodes = (size_t)box->kernels->nodes;
    return box->dimension > 2 ? nodes * nodes : nodes;
}

size_t ns_box_datum_size(const ns_box_space *box, int axis) {
    return (size_t)(box->grid.blocks / box->grid.count[axis] * (axis ? box->lanes : 1)) *
           face_points(box);
}

/* Where value i of a datum lies. Returns its cell in the mesh. */
static ns_index datum_place(const ns_box_space *box, const ns_box_datum *datum, size_t i,
                            double *x) {
    const ns_box_grid *grid = &box->grid;
    size_t lanes = datum->axis ? (size_t)box->lanes : 1;
    int point = (int)(i / lanes % face_points(box)), place = (int)(i / lanes / face_points(box));
    ns_index cell = {{0}};
    for (int axis = 0; axis < box->dimension; axis++) {
        if (axis == datum->axis) {
            cell.along[axis] = datum->end ? box->space->options.cells[axis] - 1 : 0;
            x[axis] = box->space->vertex[axis][cell.along[axis] + datum->end];
            continue;
        }
        int index = place % grid->count[axis];
        if (axis == 0) index = index * box->lanes + (int)(i % lanes);
        cell.along[axis] = box->space->own.first.along[axis] +
                           (index < grid->cells[axis] ? index : grid->cells[axis] - 1);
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
        datum_place(work->box, work->datum, i, at.x);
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

/* Estimates L u_t at the walls, for the stages' boundary data. Beside a wall it is rough, and would
 * feed its noise back into the step. So a line is fitted to it across a window, with a weight that
 * vanishes at both ends, and the window is so wide that dt L is mild on that weight. */

/* The window's square over dt a1, for which dt L magnifies the fit's kernel about tenfold. */
#define WINDOW 20.0

enum { FEWEST_CELLS = 3 };

static void find_diffusivity(void *context, size_t first, size_t end, double *out) {
    const ns_box_space *box = context;
    double line = box->space->model->degree + 1;
    *out = 0;
    NS_EACH_CELL_OF_ROWS(box, (int)first, (int)end) {
        double jumps = 0;
        ns_index in_mesh = ns_box_in_mesh(box, &box->grid, cell);
        for (int axis = 0; axis < box->dimension; axis++) {
            double waves = line / ns_width(box->space, axis, in_mesh.along[axis]);
            jumps += 4 * waves * waves;
        }
        double response = box->scratch[ns_box_offset(box, &box->grid, cell, box->modes)];
        *out = ns_max1(fabs(response) / jumps, *out);
    }
}

/* A cell's mean meets (k + 1)^2 a1 / h^2 times its jump on each face; a chessboard shows that. */
static double diffusivity(const ns_box_operator *op) {
    ns_box_space *box = op->box;
    double *board = box->work[0], largest = 0;
    ns_box_copy(box, NULL, 0, board, box->modes);
    NS_EACH_INDEX (cell, box->grid.cells)
        board[ns_box_offset(box, &box->grid, cell, box->modes)] =
            (cell.along[0] + cell.along[1] + cell.along[2] + box->grid.first_plane) % 2 ? 1 : -1;
    ns_box_apply(op, board, NULL, 1, NULL, box->scratch);
    ns_reduction what = {0, 1, (size_t)ns_box_rows(&box->grid), box->grid.cells[0]};
    ns_reduce(box->space->team, what, find_diffusivity, box, &largest);
    return largest;
}

typedef struct {
    const ns_box_space *box;
    const ns_condition *condition;
    int cells;
    double length;
} Window;

static int cell_at_depth(const Window *window, int depth) {
    int cells = window->box->space->options.cells[window->condition->axis];
    return window->condition->end ? cells - 1 - depth : depth;
}

/* Sets what each cell's P_n adds to the fit's value or slope at the wall. On s in [0, 1], 1 and
 * s - 1/2 are orthogonal under the weight 30 s^2 (1 - s)^2, and the latter's square has mean 1/28.
 */
static void set_weights(const Window *window, double (*weight)[NS_MOST_MODES]) {
    const ns_box_space *box = window->box;
    int axis = window->condition->axis, line = box->space->model->degree + 1;
    double wall =
        box->space->vertex[axis][window->condition->end ? box->space->options.cells[axis] : 0];
    double inward = (window->condition->end ? -1 : 1) / window->length;
    double node[NS_MOST_POINTS], share[NS_MOST_POINTS], basis[NS_MOST_MODES];
    ns_gauss_rule(line + 3, node, share);
    for (int depth = 0; depth < window->cells; depth++) {
        int cell = cell_at_depth(window, depth);
        for (int n = 0; n < line; n++) weight[depth][n] = 0;
        for (int q = 0; q < line + 3; q++) {
            double s = (ns_position(box->space, axis, cell, node[q]) - wall) * inward;
            double tilt = 28 * (s - 0.5),
                   part = share[q] * ns_width(box->space, axis, cell) / window->length;
            part *= 30 * s * s * (1 - s) * (1 - s) *
                    (window->condition->derivatives ? tilt * inward : 1 - tilt / 2);
            ns_legendre(line, node[q], basis);
            for (int n = 0; n < line; n++) weight[depth][n] += part * basis[n];
        }
    }
}

static void extrapolate(const Window *window, const ns_box_datum *datum, double *out) {
    const ns_box_space *box = window->box;
    int across = datum->axis;
    double weight[window->cells][NS_MOST_MODES];
    set_weights(window, weight);
    for (size_t i = 0; i < ns_box_datum_size(box, across); i++) {
        double x[NS_AXES], basis[NS_AXES][NS_MOST_MODES] = {{0}, {0}, {1}};
        ns_index cell = datum_place(box, datum, i, x);
        for (int axis = 0; axis < box->dimension; axis++) {
            double offset = x[axis] - ns_position(box->space, axis, cell.along[axis], 0);
            ns_legendre(box->space->model->degree + 1,
                        2 * offset / ns_width(box->space, axis, cell.along[axis]), basis[axis]);
        }
        out[i] = 0;
        for (int depth = 0; depth < window->cells; depth++) {
            memcpy(basis[across], weight[depth], sizeof *weight);
            cell.along[across] = cell_at_depth(window, depth);
            if (!ns_is_in_share(ns_slab_of(box->space), (size_t)cell.along[box->dimension - 1]))
                continue;
            size_t at = ns_box_offset(box, &box->grid, ns_box_in_slab(box, cell), box->modes);
            out[i] += ns_sum_modes(&box->piecewise, box->scratch + at, basis);
        }
    }
    if (across == box->dimension - 1)
        ns_sum_over_ranks(box->space->team, out, ns_box_datum_size(box, across));
}

static void estimate(const ns_box_operator *op, double dt, const double *change, double *out) {
    const ns_box_space *box = op->box;
    const ns_model *model = box->space->model;
    double wanted = sqrt(WINDOW * dt * diffusivity(op));
    ns_box_copy(box, change + ns_box_field_start(op), box->columns, box->work[0], box->modes);
    ns_box_apply(op, box->work[0], change + box->space->tail, 1, NULL, box->scratch);
    for (int i = 0; i < model->conditions; i++) {
        Window window = {box, &model->condition[i]};
        int axis = window.condition->axis;
        if (window.condition->field != op->system->field || window.condition->kind != NS_DERIVATIVE)
            continue;
        while (window.cells < box->space->options.cells[axis] &&
               (window.cells < FEWEST_CELLS || window.length < wanted))
            window.length += ns_width(box->space, axis, cell_at_depth(&window, window.cells++));
        if (window.cells > 0 && window.length >= wanted)
            extrapolate(&window, &box->kernels->datum[i], out + box->datum_start[i]);
    }
}

static ns_status stiffness(ns_space *space, double dt, const double *change, double *out) {
    const ns_box_space *box = space->self;
    EACH_OPERATOR (op, box)
        if (!op->system->residual && !ns_box_is_jacobian(op) && op->system->order == 2)
            estimate(op, dt, change, out);
    return NS_OK;
}

ns_status ns_box_walls_create(ns_box_space *box) {
    static const ns_wall_ops walls = {data, stiffness};
    ns_space *space = box->space;
    space->walls = &walls;
    double *steady =
        space->model->moving_walls ? NULL : NS_NEW(space->arena, double, 3 * space->data);
    if (steady) data(space, 0, steady);
    box->steady_data = steady;
    return ns_allocated(space->arena);
}
