/* On the free entries each term is a product X (x) Y of two matrices. Terms along one axis alone
 * sum to a Sylvester equation. With mixed terms that share one Y, as u_xxx + u_xyy, each
 * eigenvector of Y leaves a problem on a line. Any other mixed terms are left to iteration. */
#include "chebyshev/grid.h"

#include "core/solver.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

/* Limits on the condition of eigenvectors: where a triangle would serve too, and where not. */
static const double well_conditioned = 100, usable = 1e6;

typedef struct {
    ns_cheb *grid;
    ns_cheb_operator *op;
    ns_matrix lines, sum; /* scratch */
} Builder;

static const ns_cheb_ends *ends_of(const Builder *b, int axis) {
    return &b->grid->field[b->op->field].ends[axis];
}

static bool is_mixed(ns_cheb_term term) { return term.count[0] && term.count[1]; }

static void start_sum(Builder *b, int axis) {
    b->sum.rows = b->sum.columns = ends_of(b, axis)->free_count;
    b->sum.stride = ns_row_stride(b->sum.columns);
    memset(b->sum.entry, 0, (size_t)b->sum.rows * (size_t)b->sum.stride * sizeof(double));
}

/* Adds a multiple of the term's matrix along an axis. */
static void add_factor(Builder *b, ns_cheb_term term, int along, double weight) {
    const ns_cheb_axis *axis = &b->grid->axis[along];
    const ns_cheb_ends *ends = ends_of(b, along);
    ns_matrix lines = b->lines;
    lines.rows = ends->free_count;
    ns_compose(b->grid->space, ends->extension, axis->derivative[term.count[along]], lines);
    for (int j = 0; j < lines.rows; j++) {
        for (int end = 0; end < 2 && term.outer == along; end++) {
            if (ends->flux[end].condition < 0) continue;
            double flux = 0;
            for (int i = 0; i < axis->size; i++)
                flux += ns_row(ends->extension, j)[i] *
                        ns_row(axis->derivative[term.count[along] - 1], i)[end * axis->degree];
            ns_row(lines, j)[ends->flux[end].entry] -= ends->flux[end].lift * flux;
        }
        for (int i = 0; i < lines.rows; i++)
            ns_row(b->sum, j)[i] += weight * ns_row(lines, j)[ends->free[i]];
    }
}

static ns_status reduce_sum(Builder *b, int axis, int order, double condition, ns_reduction *out) {
    return ns_reduce(
        b->grid->space,
        (ns_reducible){b->sum, ends_of(b, axis)->free, b->grid->axis[axis].size, order, condition},
        out);
}

static int order_along(const ns_cheb_operator *op, int axis) {
    int order = 0;
    for (int t = 0; t < op->system->terms; t++)
        if (op->system->term[t].count[axis] > order) order = op->system->term[t].count[axis];
    return order;
}

/* The sum holds the inverse of pole - A, as its reduction left it. */
static ns_status find_lifts(Builder *b) {
    ns_cheb *grid = b->grid;
    ns_cheb_operator *op = b->op;
    const int *free = ends_of(b, 0)->free;
    if (!op->lifts.entry)
        op->lifts = ns_matrix_new(grid->space, grid->conditions, grid->axis[0].size);
    double *data = NS_NEW(grid->space, double, grid->conditions),
           *image = grid->work[NS_CHEB_IMAGE];
    NS_TRY(ns_allocated(grid->space));
    for (int c = 0; c < grid->conditions; c++) {
        for (int other = 0; other < grid->conditions; other++) data[other] = other == c;
        ns_cheb_apply(grid, op, data,
                      memset(grid->work[NS_CHEB_INPUT], 0, grid->area * sizeof *data), image);
        for (int i = 0; i < b->sum.rows; i++) {
            long double sum = 0;
            for (int j = 0; j < b->sum.rows; j++)
                sum += (long double)ns_row(b->sum, j)[i] * image[free[j]];
            ns_row(op->lifts, c)[free[i]] = (double)sum;
        }
    }
    return NS_OK;
}

static ns_status by_axes(Builder *b) {
    ns_cheb_operator *op = b->op;
    op->method = NS_CHEB_BY_AXES;
    for (int axis = 0; axis < b->grid->dimension; axis++) {
        start_sum(b, axis);
        for (int t = 0; t < op->system->terms; t++) {
            ns_cheb_term term = op->system->term[t];
            op->direct &= !is_mixed(term);
            if (!is_mixed(term) && (term.count[1] > 0) == axis)
                add_factor(b, term, axis, op->coefficient[t]);
        }
        NS_TRY(reduce_sum(b, axis, order_along(op, axis), well_conditioned, &op->along[axis]));
    }
    if (b->grid->dimension == 1) return op->direct ? find_lifts(b) : NS_OK;
    int n = op->along[0].triangle.rows;
    if (!op->shifted.entry) op->shifted = ns_matrix_new(b->grid->space, n, n);
    return ns_allocated(b->grid->space);
}

/* The term whose matrix along the axis is that of all which have one, or NULL. */
static const ns_cheb_term *common_factor(const Builder *b, int axis) {
    const ns_cheb_flux *flux = ends_of(b, axis)->flux;
    bool driven = flux[0].condition >= 0 || flux[1].condition >= 0, mixed = false;
    const ns_cheb_term *common = NULL;
    for (int t = 0; t < b->op->system->terms; t++) {
        const ns_cheb_term *term = &b->op->system->term[t];
        if (!term->count[axis]) continue;
        if (common && (term->count[axis] != common->count[axis] ||
                       (driven && (term->outer == axis) != (common->outer == axis))))
            return NULL;
        mixed |= is_mixed(*term);
        common = term;
    }
    return mixed && common->count[axis] % 2 == 0 ? common : NULL;
}

static ns_status by_lines(Builder *b, int across) {
    ns_cheb_operator *op = b->op;
    ns_space *space = b->grid->space;
    int modes = ends_of(b, across)->free_count, along = !across, size = b->grid->axis[along].size;
    op->method = NS_CHEB_BY_LINES;
    op->across = across;
    NS_TRY(ns_check_memory(space, 3.0 * sizeof(double) * modes * size * size, (double)space->size));
    if (!op->line) op->line = NS_NEW(space, ns_reduction, modes);
    NS_TRY(ns_allocated(space));
    for (int k = 0; k < modes; k++) {
        start_sum(b, along);
        for (int t = 0; t < op->system->terms; t++) {
            ns_cheb_term term = op->system->term[t];
            add_factor(b, term, along,
                       op->coefficient[t] *
                           (term.count[across] ? op->along[across].eigenvalue[k] : 1));
        }
        NS_TRY(reduce_sum(b, along, order_along(op, along), well_conditioned, &op->line[k]));
    }
    return NS_OK;
}

static ns_status build(Builder *b) {
    b->op->direct = !ends_of(b, 0)->varies && !ends_of(b, 1)->varies;
    for (int across = b->grid->dimension - 1; across >= 0; across--) {
        const ns_cheb_term *common = common_factor(b, across);
        if (!common) continue;
        start_sum(b, across);
        add_factor(b, *common, across, 1);
        NS_TRY(reduce_sum(b, across, common->count[across], usable, &b->op->along[across]));
        if (b->op->along[across].diagonal) return by_lines(b, across);
    }
    return by_axes(b);
}

ns_status ns_cheb_separate(ns_cheb *grid, ns_cheb_operator *op) {
    int size = grid->axis[grid->axis[1].size > grid->axis[0].size].size;
    ns_space *scratch = calloc(1, sizeof *scratch);
    if (!scratch) return ns_fail(grid->space, NS_FAILED, "out of memory");
    Builder b = {grid, op, ns_matrix_new(scratch, size, size), ns_matrix_new(scratch, size, size)};
    ns_status status = ns_allocated(scratch) == NS_OK
                           ? build(&b)
                           : ns_fail(grid->space, NS_FAILED, "%s", scratch->message);
    ns_space_destroy(scratch);
    op->reduced = status == NS_OK;
    return status;
}

/* Solves on one line, in place. `spare` is as long. */
static void solve_line(const ns_cheb *grid, const ns_reduction *reduction, double alpha,
                       double shift, double *line, double *spare) {
    int size = reduction->into.rows;
    ns_matrix modes =
        ns_along(grid->space, 0, reduction->into, (ns_matrix){1, size, size, line}, spare);
    ns_reduced_solve(reduction, alpha, shift, spare);
    ns_along(grid->space, 0, reduction->back, modes, line);
}

static void solve_by_lines(ns_cheb *grid, const ns_cheb_operator *op, double alpha, double shift,
                           double *u) {
    const ns_reduction *across = &op->along[op->across];
    int along = !op->across, size = grid->axis[along].size;
    ns_matrix modes = ns_along(grid->space, op->across, across->into, ns_cheb_view(grid, u),
                               grid->work[NS_CHEB_INNER]);
    double *line = grid->line[0];
    for (int k = 0; k < across->triangle.rows; k++) {
        for (int i = 0; i < size; i++) line[i] = modes.entry[ns_cheb_index(grid, along, k, i)];
        solve_line(grid, &op->line[k], alpha, shift, line, grid->line[1]);
        for (int i = 0; i < size; i++) modes.entry[ns_cheb_index(grid, along, k, i)] = line[i];
    }
    ns_along(grid->space, op->across, across->back, modes, u);
}

/* (alpha - shift Tx) Z - shift Z Ty' = C, in place. */
static void solve_sylvester(const ns_cheb_operator *op, double alpha, double shift, ns_matrix z) {
    const ns_reduction *x = &op->along[0], *y = &op->along[1];
    if (y->diagonal || shift == 0) {
        for (int k = 0; k < z.rows; k++)
            ns_reduced_solve(x, alpha - shift * y->eigenvalue[k], shift, ns_row(z, k));
        return;
    }
    for (int j = 0; j < z.columns; j++) {
        memcpy(ns_row(op->shifted, j), ns_row(x->triangle, j), (size_t)z.columns * sizeof(double));
        ns_row(op->shifted, j)[j] -= alpha / shift;
    }
    double scale = 1;
    LAPACKE_dtrsyl_work(LAPACK_COL_MAJOR, 'N', 'T', 1, z.columns, z.rows, op->shifted.entry,
                        op->shifted.stride, y->triangle.entry, y->triangle.stride, z.entry,
                        z.stride, &scale);
    for (int k = 0; k < z.rows; k++)
        for (int i = 0; i < z.columns; i++) ns_row(z, k)[i] /= -shift * scale;
}

void ns_cheb_separated_solve(ns_cheb *grid, const ns_cheb_operator *op, double alpha, double shift,
                             double *u) {
    const ns_space *space = grid->space;
    double *first = grid->work[NS_CHEB_INNER], *second = grid->work[NS_CHEB_INNER_TOO];
    if (grid->dimension == 1) {
        solve_line(grid, &op->along[0], alpha, shift, u, first);
    } else if (op->method == NS_CHEB_BY_LINES) {
        solve_by_lines(grid, op, alpha, shift, u);
    } else {
        ns_matrix z = ns_along(space, 0, op->along[0].into, ns_cheb_view(grid, u), first);
        z = ns_along(space, 1, op->along[1].into, z, second);
        solve_sylvester(op, alpha, shift, z);
        ns_along(space, 0, op->along[0].back, ns_along(space, 1, op->along[1].back, z, first), u);
    }
}
