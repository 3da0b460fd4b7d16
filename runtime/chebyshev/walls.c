/* Boundary conditions. Dirichlet, Neumann and Robin conditions hold exactly. A flux may be
 * nonlinear, degenerate or coupled, so it enters the equation at the wall instead, as the penalty
 * g - G over the wall's quadrature weight; for second order that conserves mass to round-off. */
#include "chebyshev/chebyshev.h"

#include <string.h>

static void add_fixed(ns_cheb_ends *ends, int entry) { ends->fixed[ends->fixed_count++] = entry; }

/* A flux drives the lowest derivative at its end that no condition gives. */
static ns_cheb_flux flux_at(const ns_cheb_axis *axis, int condition, int end, unsigned given) {
    double width = axis->weight[0], lift = (end ? 1 : -1) / width;
    int n = 0;
    for (; given >> n & 1; n++) lift *= (end ? -1 : 1) / width;
    return (ns_cheb_flux){condition, ns_cheb_end(axis, end, n), lift};
}

static void classify(const ns_cheb *grid, int field, int along, ns_cheb_ends *ends) {
    const ns_cheb_axis *axis = &grid->axis[along];
    int rows = 0;
    for (int end = 0; end < 2; end++) {
        int count = 0, flux = -1;
        unsigned given = 0;
        for (int c = 0; c < grid->conditions; c++) {
            const ns_condition *condition = &grid->condition[c];
            if (condition->field != field || condition->axis != along || condition->end != end)
                continue;
            count++;
            if (condition->kind == NS_DERIVATIVE) given |= 1U << condition->derivatives;
            if (condition->kind == NS_ROBIN) ends->varies |= grid->kernels->robin_varies[c];
            *(condition->kind == NS_FLUX ? &flux : &ends->condition[rows++]) = c;
        }
        ends->flux[end] = flux < 0 ? (ns_cheb_flux){-1, -1} : flux_at(axis, flux, end, given);
        for (int n = !count; n <= axis->slots[end]; n++)
            if (ns_cheb_end(axis, end, n) != ends->flux[end].entry)
                add_fixed(ends, ns_cheb_end(axis, end, n));
    }
    while (rows < ends->fixed_count) ends->condition[rows++] = -1;
}

/* Row r measures a u + b times what `measure` gives, with u at the end node. */
typedef struct {
    int node;
    double a, b;
} Mix;

static Mix mix_of(const ns_cheb *grid, int c, const double *robin, int line) {
    if (c < 0 || grid->condition[c].kind != NS_ROBIN) return (Mix){0, 0, 1};
    int node = ns_cheb_end(&grid->axis[grid->condition[c].axis], grid->condition[c].end, 0);
    if (!robin) return (Mix){node, grid->mean_robin[c], grid->mean_robin[grid->conditions + c]};
    robin += grid->start[c] + (size_t)line;
    return (Mix){node, robin[0], robin[grid->space->data]};
}

static double weight_on(const ns_cheb_ends *ends, int row, Mix mix, int entry) {
    return mix.b * ns_row(ends->measure, entry)[row] + (entry == mix.node ? mix.a : 0);
}

static bool find_correction(const ns_cheb *grid, const ns_cheb_ends *ends, const double *robin,
                            int line, ns_matrix correction) {
    for (int r = 0; r < ends->fixed_count; r++) {
        Mix mix = mix_of(grid, ends->condition[r], robin, line);
        for (int k = 0; k < ends->fixed_count; k++)
            ns_row(correction, k)[r] = weight_on(ends, r, mix, ends->fixed[k]);
    }
    return ns_matrix_invert(correction);
}

static void set_measure(const ns_cheb *grid, const ns_cheb_axis *axis, ns_cheb_ends *ends) {
    for (int r = 0; r < ends->fixed_count; r++) {
        int c = ends->condition[r];
        ns_matrix map = c < 0 ? axis->to_series : axis->derivative[grid->condition[c].derivatives];
        int column = c < 0 ? axis->size - ends->fixed_count + r
                           : ns_cheb_end(axis, grid->condition[c].end, 0);
        for (int i = 0; i < axis->size; i++) ns_row(ends->measure, i)[r] = ns_row(map, i)[column];
    }
}

static void set_extension(const ns_cheb *grid, const ns_cheb_axis *axis, ns_cheb_ends *ends) {
    for (int i = 0, j = 0; i < axis->size; i++) {
        bool fixed = false;
        for (int k = 0; k < ends->fixed_count; k++) fixed |= ends->fixed[k] == i;
        if (fixed) continue;
        double *line = ns_row(ends->extension, j);
        ends->free[j++] = i;
        line[i] = 1;
        for (int r = 0; r < ends->fixed_count; r++) {
            double defect = -weight_on(ends, r, mix_of(grid, ends->condition[r], NULL, 0), i);
            for (int k = 0; k < ends->fixed_count; k++)
                line[ends->fixed[k]] += defect * ns_row(ends->correction, r)[k];
        }
    }
}

static bool is_image(const ns_cheb *grid, int c, int other) {
    const ns_condition *one = &grid->condition[c], *two = &grid->condition[other];
    Mix first = mix_of(grid, c, NULL, 0), second = mix_of(grid, other, NULL, 0);
    return one->field == two->field && one->axis == two->axis && one->end != two->end &&
           one->kind == two->kind && one->derivatives == two->derivatives &&
           first.a * second.b == -second.a * first.b;
}

static bool is_mirrored(const ns_cheb *grid, int field, int axis) {
    bool all = ns_cheb_can_fold(&grid->axis[axis]);
    for (int c = 0; c < grid->conditions; c++) {
        bool found = grid->condition[c].field != field || grid->condition[c].axis != axis;
        for (int other = 0; other < grid->conditions; other++) found |= is_image(grid, c, other);
        all &= found;
    }
    return all;
}

static bool has_values_only(const ns_cheb *grid, const ns_cheb_axis *axis,
                            const ns_cheb_ends *ends) {
    for (int r = 0; r < ends->fixed_count; r++) {
        if (ends->condition[r] < 0) return false;
        const ns_condition *condition = &grid->condition[ends->condition[r]];
        if (condition->kind != NS_DERIVATIVE ||
            condition->derivatives > axis->slots[condition->end] ||
            ends->fixed[r] != ns_cheb_end(axis, condition->end, condition->derivatives))
            return false;
    }
    return true;
}

ns_status ns_cheb_ends_create(ns_cheb *grid, int field, int along) {
    ns_space *space = grid->space;
    const ns_cheb_axis *axis = &grid->axis[along];
    ns_cheb_ends *ends = &grid->field[field].ends[along];
    classify(grid, field, along, ends);
    ends->mirrored = is_mirrored(grid, field, along);
    ends->values_only = has_values_only(grid, axis, ends);
    ends->free_count = axis->size - ends->fixed_count;
    ends->free = NS_NEW(space->arena, int, ends->free_count);
    ends->measure = ns_matrix_new(space->arena, axis->size, ends->fixed_count);
    ends->correction = ns_matrix_new(space->arena, ends->fixed_count, ends->fixed_count);
    ends->extension = ns_matrix_new(space->arena, ends->free_count, axis->size);
    NS_TRY(ns_allocated(space->arena));
    set_measure(grid, axis, ends);
    if (!find_correction(grid, ends, NULL, 0, ends->correction))
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "the conditions on %s along %c do not fix its values at the walls with %d "
                       "cells; check them, or use more cells",
                       space->model->field[field].name, 'x' + along, axis->degree);
    set_extension(grid, axis, ends);
    return NS_OK;
}

static void impose_along(ns_cheb *grid, const ns_cheb_ends *ends, int axis, const double *data,
                         const double *robin, double *u) {
    int count = ends->fixed_count, lines = grid->lines[axis];
    for (int k = 0; k < count; k++)
        for (int line = 0; line < lines; line++)
            u[ns_cheb_index(grid, axis, line, ends->fixed[k])] =
                ends->values_only && data ? data[grid->start[ends->condition[k]] + (size_t)line]
                                          : 0;
    if (ends->values_only) return;
    double *measured = grid->work[NS_CHEB_INNER], own[NS_CHEB_FIXED * NS_CHEB_FIXED];
    ns_cheb_along(grid, axis, ends->measure, ns_cheb_whole(grid, u), measured);
    ns_matrix correction = ends->varies ? (ns_matrix){count, count, count, own} : ends->correction;
    Mix mix[NS_CHEB_FIXED];
    for (int line = 0; line < lines; line++) {
        for (int r = 0; r < count && (ends->varies || line == 0); r++)
            mix[r] = mix_of(grid, ends->condition[r], ends->varies ? robin : NULL, line);
        bool found = !ends->varies || find_correction(grid, ends, robin, line, correction);
        double defect[NS_CHEB_FIXED];
        for (int r = 0; r < count; r++) {
            int c = ends->condition[r];
            defect[r] = (data && c >= 0 ? data[grid->start[c] + (size_t)line] : 0) -
                        mix[r].b * measured[ns_cheb_index(grid, axis, line, r)] -
                        mix[r].a * u[ns_cheb_index(grid, axis, line, mix[r].node)];
        }
        for (int k = 0; k < count; k++) {
            double sum = found ? 0 : (double)NAN;
            for (int r = 0; r < count; r++) sum += defect[r] * ns_row(correction, r)[k];
            u[ns_cheb_index(grid, axis, line, ends->fixed[k])] = sum;
        }
    }
}

void ns_cheb_impose(ns_cheb *grid, int field, const double *data, const double *robin, double *u) {
    for (int turn = 0; turn < grid->dimension; turn++) {
        int axis = (grid->first_axis + turn) % grid->dimension;
        const ns_cheb_ends *ends = &grid->field[field].ends[axis];
        if (ends->fixed_count) impose_along(grid, ends, axis, data, robin, u);
    }
}

void ns_cheb_drive(const ns_cheb *grid, int field, int axis, const double *data,
                   const double *const *flux, double factor, double *rate) {
    for (int end = 0; end < 2; end++) {
        ns_cheb_flux drive = grid->field[field].ends[axis].flux[end];
        int node = ns_cheb_end(&grid->axis[axis], end, 0);
        for (int line = 0; line < grid->lines[axis] && drive.condition >= 0; line++) {
            double defect = (data ? data[grid->start[drive.condition] + (size_t)line] : 0) -
                            (flux ? flux[end][ns_cheb_index(grid, axis, line, node)] : 0);
            rate[ns_cheb_index(grid, axis, line, drive.entry)] += factor * drive.lift * defect;
        }
    }
}

/* A selection, not a product: the equation may be undefined at a wall, as at r = 0. */
void ns_cheb_keep_free(const ns_cheb *grid, int field, double factor, const double *rate,
                       const double *plus, double *out) {
    const double *is_free = grid->field[field].is_free;
    for (size_t i = 0; i < grid->area; i += NS_WIDTH) {
        ns_vec kept = factor * ns_where(*(const ns_vec *)(is_free + i), *(const ns_vec *)(rate + i),
                                        ns_splat(0));
        *(ns_vec *)(out + i) = plus ? kept + *(const ns_vec *)(plus + i) : kept;
    }
}
