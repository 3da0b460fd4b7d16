/* On a line or between four walls. On the free entries each term is a product X (x) Y of two
 * matrices. Terms along one axis alone sum to a Sylvester equation (Bartels and Stewart, 1972).
 * With mixed terms that share one Y, as u_xxx + u_xyy, each eigenvector of Y leaves a problem on a
 * line. Any other mixed terms are left to iteration. */
#include "chebyshev/chebyshev.h"

#include <string.h>

/* Limits on the condition of eigenvectors: where a triangle would serve too, and where not. */
static const double well_conditioned = 100, usable = 1e6;

typedef struct {
    ns_cheb *grid;
    const ns_cheb_operator *op;
    ns_cheb_factors *factors;
    ns_arena *scratch;
    ns_matrix sum;
} Builder;

static const ns_cheb_ends *ends_of(const Builder *b, int axis) {
    return &b->grid->field[b->op->field].ends[axis];
}

static bool is_mixed(ns_cheb_term term) { return term.count[0] && term.count[1]; }

static void start_sum(Builder *b, int axis) {
    b->sum.rows = b->sum.columns = b->grid->axis[axis].size;
    memset(b->sum.entry, 0, (size_t)b->sum.rows * (size_t)b->sum.stride * sizeof(double));
}

void ns_cheb_add_factor(const ns_cheb_operator *op, ns_cheb_term term, int along, double weight,
                        ns_matrix sum) {
    const ns_cheb_axis *axis = &op->grid->axis[along];
    const ns_cheb_ends *ends = &op->grid->field[op->field].ends[along];
    ns_matrix derivative = axis->derivative[term.count[along]];
    for (int j = 0; j < ends->free_count; j++) {
        double *image = ns_row(sum, ends->free[j]);
        for (int k = 0; k < axis->size; k++) {
            double share = weight * ns_row(ends->extension, j)[k];
            if (share == 0) continue;
            for (int i = 0; i < axis->size; i++) image[i] += share * ns_row(derivative, k)[i];
            for (int end = 0; end < 2 && term.outer == along; end++) {
                const double *flux = ns_row(axis->derivative[term.count[along] - 1], k);
                if (ends->flux[end].condition >= 0)
                    image[ends->flux[end].entry] -=
                        share * ends->flux[end].lift * flux[ns_cheb_end(axis, end, 0)];
            }
        }
    }
}

int ns_cheb_order_along(const ns_cheb_system *system, int axis) {
    int order = 0;
    for (int t = 0; t < system->terms; t++)
        if (system->term[t].count[axis] > order) order = system->term[t].count[axis];
    return order;
}

static ns_schur_problem sum_along(const Builder *b, int axis) {
    int order = ns_cheb_order_along(b->op->system, axis);
    const ns_cheb_ends *ends = ends_of(b, axis);
    return (ns_schur_problem){b->sum, ends->free,      ends->free_count, b->grid->axis[axis].degree,
                              order,  well_conditioned};
}

static void sum_unmixed_terms(Builder *b, int axis) {
    start_sum(b, axis);
    for (int t = 0; t < b->op->system->terms; t++) {
        ns_cheb_term term = b->op->system->term[t];
        b->factors->direct &= !is_mixed(term);
        if (!is_mixed(term) && (term.count[1] > 0) == axis)
            ns_cheb_add_factor(b->op, term, axis, b->op->coefficient[t], b->sum);
    }
}

static ns_status by_parts(Builder *b, ns_schur_problem whole) {
    const ns_cheb_axis *axis = &b->grid->axis[0];
    const double *is_free = b->grid->field[b->op->field].is_free;
    int half = ns_cheb_half(axis), *free = NS_NEW(b->scratch, int, half);
    ns_matrix map[2], drives[2];
    for (int odd = 0; odd < 2; odd++) {
        map[odd] = ns_matrix_new(b->scratch, half, half);
        drives[odd] = ns_matrix_new(b->scratch, whole.drives.rows, half);
    }
    NS_TRY(ns_allocated(b->scratch));
    ns_cheb_fold_map(axis, whole.matrix, map);
    for (int c = 0; c < whole.drives.rows; c++)
        ns_cheb_fold(axis, ns_row(whole.drives, c), ns_row(drives[0], c), ns_row(drives[1], c));
    for (int odd = 0; odd < 2; odd++) {
        ns_schur_problem part = {map[odd],        free,       0, whole.degree, whole.order,
                                 whole.condition, drives[odd]};
        for (int i = 0; i < half; i++) {
            int entry = ns_cheb_unfolded(axis, i);
            if (is_free[entry] != 0 && !(odd && 2 * entry == axis->degree))
                free[part.free_count++] = i;
        }
        NS_TRY(ns_schur_decompose(b->grid->space, part, &b->factors->along[odd]));
    }
    b->factors->method = NS_CHEB_BY_PARTS;
    return NS_OK;
}

static ns_status on_a_line(Builder *b) {
    ns_cheb *grid = b->grid;
    sum_unmixed_terms(b, 0);
    ns_schur_problem whole = sum_along(b, 0);
    whole.drives =
        ns_matrix_new(b->scratch, b->factors->direct ? grid->conditions : 0, grid->axis[0].size);
    double *data = NS_NEW(b->scratch, double, grid->conditions);
    NS_TRY(ns_allocated(b->scratch));
    for (int c = 0; c < whole.drives.rows; c++) {
        for (int other = 0; other < grid->conditions; other++) data[other] = other == c;
        double *walls = memset(grid->work[NS_CHEB_INPUT], 0, grid->area * sizeof *data);
        ns_cheb_apply(b->op, data, walls, ns_row(whole.drives, c));
    }
    /* On the smallest grids the odd part may have no free entry. */
    bool mirrored = ends_of(b, 0)->mirrored && whole.free_count > 1;
    for (int t = 0; t < b->op->system->terms; t++)
        mirrored &= b->op->system->term[t].count[0] % 2 == 0;
    if (mirrored) return by_parts(b, whole);
    b->factors->method = NS_CHEB_WHOLE;
    return ns_schur_decompose(grid->space, whole, &b->factors->along[0]);
}

static ns_status by_axes(Builder *b) {
    ns_cheb_factors *factors = b->factors;
    factors->method = NS_CHEB_BY_AXES;
    for (int axis = 0; axis < b->grid->dimension; axis++) {
        sum_unmixed_terms(b, axis);
        NS_TRY(ns_schur_decompose(b->grid->space, sum_along(b, axis), &factors->along[axis]));
    }
    int n = factors->along[0].triangle.rows;
    if (!factors->shifted.entry) factors->shifted = ns_matrix_new(b->grid->space->arena, n, n);
    return ns_allocated(b->grid->space->arena);
}

/* The term whose matrix along the axis is that of all which have one, or NULL. */
static const ns_cheb_term *common_factor(const Builder *b, int axis) {
    bool driven = ns_cheb_has_flux(ends_of(b, axis)), mixed = false;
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
    ns_cheb_factors *factors = b->factors;
    ns_space *space = b->grid->space;
    int modes = ends_of(b, across)->free_count, along = !across, size = b->grid->axis[along].size;
    factors->method = NS_CHEB_BY_LINES;
    factors->across = across;
    NS_TRY(ns_check_memory(space->arena, 3.0 * sizeof(double) * modes * size * size));
    if (!factors->line) factors->line = NS_NEW(space->arena, ns_schur, modes);
    NS_TRY(ns_allocated(space->arena));
    for (int k = 0; k < modes; k++) {
        start_sum(b, along);
        for (int t = 0; t < b->op->system->terms; t++) {
            ns_cheb_term term = b->op->system->term[t];
            double eigenvalue = term.count[across] ? factors->along[across].eigenvalue[k] : 1;
            ns_cheb_add_factor(b->op, term, along, b->op->coefficient[t] * eigenvalue, b->sum);
        }
        NS_TRY(ns_schur_decompose(space, sum_along(b, along), &factors->line[k]));
    }
    return NS_OK;
}

ns_status ns_cheb_separate(const ns_cheb_operator *op) {
    ns_cheb *grid = op->grid;
    int size = grid->axis[grid->axis[1].size > grid->axis[0].size].size;
    NS_SCRATCH(scratch, grid->space->fault);
    Builder *b = &(Builder){grid, op, op->factors, &scratch, ns_matrix_new(&scratch, size, size)};
    NS_TRY(ns_allocated(&scratch));
    b->factors->direct = !ends_of(b, 0)->varies && !ends_of(b, 1)->varies;
    if (b->grid->dimension == 1) return on_a_line(b);
    for (int across = 1; across >= 0; across--) {
        const ns_cheb_term *common = common_factor(b, across);
        if (!common) continue;
        start_sum(b, across);
        ns_cheb_add_factor(op, *common, across, 1, b->sum);
        ns_schur_problem shared = sum_along(b, across);
        shared.condition = usable;
        NS_TRY(ns_schur_decompose(b->grid->space, shared, &b->factors->along[across]));
        if (b->factors->along[across].diagonal) return by_lines(b, across);
    }
    return by_axes(b);
}
