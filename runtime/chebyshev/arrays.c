/* Arrays on the product of the axes. */
#include "chebyshev/chebyshev.h"

#include <string.h>

ns_status ns_cheb_lay_out(ns_cheb *grid) {
    grid->step[0] = 1;
    grid->step[1] = (size_t)ns_row_stride(grid->axis[0].size);
    grid->step[2] = grid->step[1] * (size_t)grid->axis[1].size;
    grid->area = grid->step[2] * (size_t)grid->axis[2].size;
    for (int axis = 0; axis < grid->dimension; axis++) {
        ns_cheb_block wall = ns_cheb_whole(grid, NULL);
        wall.count[axis] = 1;
        grid->origin[axis] =
            NS_NEW(grid->space->arena, size_t, wall.count[0] * wall.count[1] * wall.count[2]);
        NS_TRY(ns_allocated(grid->space->arena));
        NS_EACH_INDEX (entry, wall.count)
            grid->origin[axis][grid->lines[axis]++] = ns_cheb_place(grid, entry);
    }
    return NS_OK;
}

/* A product on each of a stack of planes. */
typedef struct {
    int axis;
    ns_matrix map, first;
    size_t step;
    double *out;
} Stack;

static void multiply_planes(void *context, int first, int end) {
    const Stack *stack = context;
    for (size_t n = (size_t)first; n < (size_t)end; n++) {
        ns_matrix plane = stack->first;
        plane.entry += n * stack->step;
        ns_along((ns_team){1}, stack->axis, stack->map, plane, stack->out + n * stack->step);
    }
}

ns_cheb_block ns_cheb_along(const ns_cheb *grid, int axis, ns_matrix map, ns_cheb_block in,
                            double *out) {
    int down = axis == 2 ? 2 : 1, deep = 3 - down;
    ns_matrix plane = {in.count[down], in.count[0], (int)grid->step[down], in.entry};
    if (in.count[deep] == 1)
        ns_along(grid->space->team, axis > 0, map, plane, out);
    else
        ns_parallel_for(grid->space->team, in.count[deep],
                        (size_t)plane.rows * (size_t)plane.columns * (size_t)map.columns / NS_WIDTH,
                        multiply_planes, &(Stack){axis > 0, map, plane, grid->step[deep], out});
    in.count[axis] = map.columns, in.entry = out;
    return in;
}

int ns_cheb_nodal_line(const ns_cheb *grid, int axis, int line) {
    const ns_cheb_axis *low = &grid->axis[ns_cheb_across(axis, 0)];
    const ns_cheb_axis *high = &grid->axis[ns_cheb_across(axis, 1)];
    return ns_cheb_node_of(low, line % low->size) +
           low->size * ns_cheb_node_of(high, line / low->size);
}

void ns_cheb_fill_wall_slots(const ns_cheb *grid, int axis, double *values) {
    const ns_cheb_axis *low = &grid->axis[ns_cheb_across(axis, 0)];
    const ns_cheb_axis *high = &grid->axis[ns_cheb_across(axis, 1)];
    for (ptrdiff_t j = 0; j <= high->degree; j++)
        ns_cheb_fill_slots(low, values + j * low->size, 1);
    for (int i = 0; i < low->size && high->to_slots.rows; i++)
        ns_cheb_fill_slots(high, values + i, low->size);
}

static void remove_along_rows(const ns_cheb *grid, double *array) {
    const ns_cheb_axis *axis = &grid->axis[0];
    const ns_vec *zigzag = (const ns_vec *)ns_row(axis->from_series, axis->degree);
    size_t vectors = grid->step[1] / NS_WIDTH;
    for (int line = 0; line < grid->lines[0]; line++) {
        ns_vec *row = (ns_vec *)(array + grid->origin[0][line]), sums = ns_splat(0);
        for (size_t i = 0; i < vectors; i++) sums += zigzag[i] * row[i];
        double sum = 0;
        NS_UNROLL
        for (int lane = 0; lane < NS_WIDTH; lane++) sum += sums[lane];
        for (size_t i = 0; i < vectors; i++) row[i] -= sum / axis->size * zigzag[i];
    }
}

static void remove_across_rows(const ns_cheb *grid, int axis, double *array) {
    size_t size = (size_t)grid->axis[axis].size, step = grid->step[axis] / NS_WIDTH;
    for (size_t slab = 0; slab < grid->area / NS_WIDTH; slab += size * step)
        for (size_t first = slab; first < slab + step; first++) {
            ns_vec *line = (ns_vec *)array + first, sum = ns_splat(0);
            for (size_t i = 0; i < size; i += 2) sum += line[i * step] - line[(i + 1) * step];
            sum /= (double)size;
            for (size_t i = 0; i < size; i += 2) line[i * step] -= sum, line[(i + 1) * step] += sum;
        }
}

/* A first derivative cannot see the Nyquist mode, so no diffusion in flux form would damp it, and
 * a reaction could make it grow. States and rates are therefore kept free of it, and the operators
 * that are solved with act on it as the identity. */
void ns_cheb_replace_nyquist(const ns_cheb *grid, int field, double factor, const double *by,
                             double *array) {
    bool any = false;
    for (int axis = 0; axis < grid->dimension; axis++) {
        if (!ns_cheb_has_nyquist(&grid->axis[axis])) continue;
        if (by && !any) ns_cheb_keep_free(grid, field, -factor, by, array, array);
        any = true;
        axis ? remove_across_rows(grid, axis, array) : remove_along_rows(grid, array);
    }
    if (by && any) ns_cheb_keep_free(grid, field, factor, by, array, array);
}
