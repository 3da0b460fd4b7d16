/* Sum factorisation on a block of cells, one axis at a time. A solver's kernels.h sets the sizes
 * and the tables first, so that loops have fixed lengths and small ones unroll. */
#pragma once

#include "nullstep/box.h"
#include "nullstep/simd.h"

/* Large cells keep their outer loops, which bounds the time to compile. */
#if SMALL_CELLS
#define OUTER NS_UNROLL
#define CELL_FUNCTION NS_INLINE
#else
#define OUTER _Pragma("GCC unroll 1")
#define CELL_FUNCTION static NS_UNUSED __attribute__((noinline))
#endif
#define SHARED_FUNCTION static NS_UNUSED __attribute__((noinline))

typedef struct {
    ptrdiff_t block;
    ptrdiff_t beside[DIMENSION][2]; /* how many blocks away the neighbours are */
    const ns_vec *geometry[DIMENSION];
    int index[NS_AXES];
    bool at_wall[DIMENSION][2];
    int lane_before; /* of the cell to the left of the first */
} Cell;

NS_INLINE Cell cell_at(const ns_box_grid *grid, int block) {
    Cell cell;
    cell.block = block;
    int row = block / grid->count[0];
    cell.index[0] = block - row * grid->count[0];
    cell.index[1] = DIMENSION > 2 ? row % grid->count[1] : row;
    cell.index[2] = DIMENSION > 2 ? row / grid->count[1] : 0;
    ptrdiff_t stride = 1;
    NS_UNROLL
    for (int axis = 0; axis < DIMENSION; axis++) {
        int index = cell.index[axis], last = grid->count[axis] - 1;
        cell.geometry[axis] = (const ns_vec *)grid->geometry[axis] + index * NS_BOX_GEOMETRY;
        bool wraps = axis < DIMENSION - 1 || !grid->is_slab;
        cell.beside[axis][0] = (index == 0 && wraps ? last : -1) * stride;
        cell.beside[axis][1] = (index == last && wraps ? -last : 1) * stride;
        cell.at_wall[axis][0] = index == 0 && grid->walls[axis][0];
        cell.at_wall[axis][1] = index == last && grid->walls[axis][1];
        stride *= last + 1;
    }
    cell.lane_before = cell.index[0] == 0 ? (grid->cells[0] - 1) % NS_WIDTH : NS_WIDTH - 1;
    return cell;
}

NS_INLINE ns_vec position(const Cell *cell, int axis, double reference) {
    return cell->geometry[axis][NS_BOX_CENTRE] + reference / 2 * cell->geometry[axis][NS_BOX_WIDTH];
}

NS_INLINE ns_vec if_live(const Cell *cell, ns_vec value) {
    return ns_where(cell->geometry[0][NS_BOX_LIVE], value, ns_splat(0));
}

/* The modes along an axis, if those after it have degrees that sum to `used`. */
NS_INLINE int extent(int used) { return TOTAL_DEGREE ? LINE - used : LINE; }

/* Mirrored nodes share the sums of the even and the odd modes. */
NS_INLINE void line_to_nodes(int count, const ns_vec *modes, int from, ns_vec *values, int to) {
    NS_UNROLL
    for (int q = 0; q < (NODES + 1) / 2; q++) {
        ns_vec sum[2] = {modes[0], count > 1 ? legendre[q][LINE > 1] * modes[from] : ns_splat(0)};
        NS_UNROLL
        for (int n = 2; n < LINE; n++)
            if (n < count) sum[n % 2] += legendre[q][n] * modes[n * from];
        values[(NODES - 1 - q) * to] = count > 1 ? sum[0] - sum[1] : sum[0];
        values[q * to] = count > 1 ? sum[0] + sum[1] : sum[0];
    }
}

NS_INLINE void line_from_nodes(int count, const ns_vec *values, int from, ns_vec *modes, int to) {
    ns_vec folded[2][(NODES + 1) / 2];
    NS_UNROLL
    for (int q = 0; q < (NODES + 1) / 2; q++) {
        ns_vec near = values[q * from], far = values[(NODES - 1 - q) * from];
        folded[0][q] = 2 * q + 1 == NODES ? near : near + far;
        folded[1][q] = near - far;
    }
    NS_UNROLL
    for (int n = 0; n < LINE; n++) {
        if (n >= count) continue;
        ns_vec sum = projection[n][0] * folded[n % 2][0];
        NS_UNROLL
        for (int q = 1; q < (NODES + 1) / 2; q++) sum += projection[n][q] * folded[n % 2][q];
        modes[n * to] = sum;
    }
}

/* These two return the number of modes in the plane. */
NS_INLINE int plane_to_nodes(int used, const ns_vec *modes, ns_vec *values) {
    ns_vec lines[LINE * NODES];
    int first = 0;
    OUTER
    for (int j = 0; j < LINE; j++) {
        if (j >= extent(used)) continue;
        line_to_nodes(extent(used + j), modes + first, 1, lines + j * NODES, 1);
        first += extent(used + j);
    }
    OUTER
    for (int q = 0; q < NODES; q++)
        line_to_nodes(extent(used), lines + q, NODES, values + q, NODES);
    return first;
}

NS_INLINE int plane_from_nodes(int used, const ns_vec *values, ns_vec *modes) {
    ns_vec lines[LINE * NODES];
    int first = 0;
    OUTER
    for (int q = 0; q < NODES; q++)
        line_from_nodes(extent(used), values + q, NODES, lines + q, NODES);
    OUTER
    for (int j = 0; j < LINE; j++) {
        if (j >= extent(used)) continue;
        line_from_nodes(extent(used + j), lines + j * NODES, 1, modes + first, 1);
        first += extent(used + j);
    }
    return first;
}

SHARED_FUNCTION void to_points(const ns_vec *restrict modes, ns_vec *restrict values) {
#if DIMENSION == 2
    plane_to_nodes(0, modes, values);
#else
    ns_vec planes[LINE * FACE_POINTS];
    OUTER
    for (int k = 0; k < LINE; k++) modes += plane_to_nodes(k, modes, planes + k * FACE_POINTS);
    for (int q = 0; q < FACE_POINTS; q++)
        line_to_nodes(LINE, planes + q, FACE_POINTS, values + q, FACE_POINTS);
#endif
}

SHARED_FUNCTION void from_points(const ns_vec *restrict values, ns_vec *restrict modes) {
#if DIMENSION == 2
    plane_from_nodes(0, values, modes);
#else
    ns_vec planes[LINE * FACE_POINTS];
    for (int q = 0; q < FACE_POINTS; q++)
        line_from_nodes(LINE, values + q, FACE_POINTS, planes + q, FACE_POINTS);
    OUTER
    for (int k = 0; k < LINE; k++) modes += plane_from_nodes(k, planes + k * FACE_POINTS, modes);
#endif
}

SHARED_FUNCTION void face_to_points(const ns_vec *restrict modes, ns_vec *restrict values) {
    if (DIMENSION == 2)
        line_to_nodes(LINE, modes, 1, values, 1);
    else
        plane_to_nodes(0, modes, values);
}

SHARED_FUNCTION void face_from_points(const ns_vec *restrict values, ns_vec *restrict modes) {
    if (DIMENSION == 2)
        line_from_nodes(LINE, values, 1, modes, 1);
    else
        plane_from_nodes(0, values, modes);
}

/* From values on the grid of interpolate_at, which it overwrites. */
SHARED_FUNCTION void interpolate(const double matrix[LINE][LINE], ns_vec *values, ns_vec *modes) {
    for (int stride = 1; stride < FIT_POINTS; stride *= LINE)
        for (int start = 0; start < FIT_POINTS; start++) {
            if (start / stride % LINE) continue;
            ns_vec sum[LINE] = {{0}};
            for (int n = 0; n < LINE; n++)
                for (int q = 0; q < LINE; q++) sum[n] += matrix[n][q] * values[start + q * stride];
            for (int n = 0; n < LINE; n++) values[start + n * stride] = sum[n];
        }
    for (int m = 0; m < MODES; m++)
        modes[m] = values[degrees[m][0] + LINE * (degrees[m][1] + LINE * degrees[m][2])];
}

CELL_FUNCTION void trace(int axis, int end, const ns_vec *restrict modes, ns_vec *restrict face) {
    OUTER
    for (int f = 0; f < FACE_MODES; f++) {
        ns_vec sum = modes[behind[axis][f][0]];
        NS_UNROLL
        for (int n = 1; n < LINE; n++)
            if (n < depth[f]) sum += (end || n % 2 == 0 ? 1 : -1) * modes[behind[axis][f][n]];
        face[f] = sum;
    }
}

/* Gives each lane the value of its neighbour along x; `other` is the next block's. */
NS_INLINE ns_vec lane_beside(const Cell *cell, int end, ns_vec own, const ns_vec *other) {
#if NS_WIDTH == 8
#define TURNS(k)                                                                                   \
    k % 8, (k + 1) % 8, (k + 2) % 8, (k + 3) % 8, (k + 4) % 8, (k + 5) % 8, (k + 6) % 8, (k + 7) % 8
#elif NS_WIDTH == 4
#define TURNS(k) k % 4, (k + 1) % 4, (k + 2) % 4, (k + 3) % 4
#elif NS_WIDTH == 2
#define TURNS(k) 1, 0
#else
#define TURNS(k) 0
#endif
#ifdef __clang__
#define TURN(k) __builtin_shufflevector(own, own, TURNS(k))
#else
#define TURN(k) __builtin_shuffle(own, (ns_mask){TURNS(k)})
#endif
    double incoming = ((const double *)other)[end ? 0 : cell->lane_before];
    return ns_where(cell->geometry[0][NS_BOX_EDGE + end], ns_splat(incoming),
                    end ? TURN(1) : TURN(7));
}

/* The neighbour's trace on one of the cell's faces. `modes` lies in an array of `columns`. */
CELL_FUNCTION void trace_beyond(const Cell *cell, int axis, int end, const ns_vec *modes,
                                int columns, ns_vec *face) {
    const ns_vec *neighbour = modes + cell->beside[axis][end] * columns;
    if (axis > 0) {
        trace(axis, !end, neighbour, face);
        return;
    }
    ns_vec own[FACE_MODES], other[FACE_MODES];
    trace(0, !end, modes, own);
    trace(0, !end, neighbour, other);
    OUTER
    for (int f = 0; f < FACE_MODES; f++) face[f] = lane_beside(cell, end, own[f], &other[f]);
}

/* The neighbour's a1 on a face. `own` is this cell's, on its opposite face. */
NS_INLINE void samples_beyond(const Cell *cell, int axis, int end, const ns_vec *own,
                              ns_vec *values) {
    const ns_vec *other = own + cell->beside[axis][end] * SAMPLES;
    for (int q = 0; q < FACE_POINTS; q++)
        values[q] = axis ? other[q] : lane_beside(cell, end, own[q], &other[q]);
}

/* The weak derivative of a polynomial, given its values on two faces. */
CELL_FUNCTION void differentiate(const Cell *cell, int axis, const ns_vec *modes, const ns_vec *low,
                                 const ns_vec *high, ns_vec *restrict out) {
    const ns_vec inverse = cell->geometry[axis][NS_BOX_INVERSE_WIDTH];
    OUTER
    for (int f = 0; f < FACE_MODES; f++) {
        ns_vec sum[2] = {high[f] - low[f], high[f] + low[f]};
        NS_UNROLL
        for (int n = 0; n < LINE; n++) {
            if (n >= depth[f]) continue;
            out[behind[axis][f][n]] = (2 * n + 1) * inverse * sum[n % 2];
            sum[(n + 1) % 2] -= 2 * modes[behind[axis][f][n]];
        }
    }
}

/* Its derivative inside the cell. */
CELL_FUNCTION void slope_in_cell(const Cell *cell, int axis, const ns_vec *modes,
                                 ns_vec *restrict out) {
    const ns_vec inverse = cell->geometry[axis][NS_BOX_INVERSE_WIDTH];
    OUTER
    for (int f = 0; f < FACE_MODES; f++) {
        ns_vec sum[2] = {0};
        NS_UNROLL
        for (int n = LINE - 1; n >= 0; n--) {
            if (n >= depth[f]) continue;
            out[behind[axis][f][n]] = (4 * n + 2) * inverse * sum[n % 2];
            sum[(n + 1) % 2] += modes[behind[axis][f][n]];
        }
    }
}

SHARED_FUNCTION void load_datum(const ns_box_call *call, const Cell *cell, int axis,
                                const double *data, int datum, ns_vec *values) {
    const int *count = call->grid->count, *index = cell->index;
    ptrdiff_t place = axis == 0 ? index[1] + (ptrdiff_t)count[1] * index[2]
                                : index[0] + (ptrdiff_t)count[0] * index[3 - axis];
    for (int q = 0; q < FACE_POINTS; q++) {
        const double *start = data ? data + call->datum_start[datum] : NULL;
        values[q] = !start      ? ns_splat(0)
                    : axis == 0 ? ns_splat(start[place * FACE_POINTS + q])
                                : ((const ns_vec *)start)[place * FACE_POINTS + q];
    }
}

NS_INLINE void use_at_wall(const Cell *cell, int axis, int end, const ns_vec *wall, ns_vec *face) {
    for (int f = 0; f < FACE_MODES; f++)
        face[f] = ns_where(cell->geometry[axis][NS_BOX_WALL + end], wall[f], face[f]);
}

/* Writes one field of the result. NULL modes are zero. */
CELL_FUNCTION void emit(const ns_box_call *call, const Cell *cell, int columns, int first,
                        const ns_vec *modes) {
    ptrdiff_t start = cell->block * columns + first;
    const ns_vec *plus = (const ns_vec *)call->plus;
    ns_vec *out = (ns_vec *)call->out;
    const double scale = call->scale, keep = call->keep;
    OUTER
    for (int m = 0; m < MODES; m++) {
        ns_vec value = modes ? scale * if_live(cell, modes[m]) : ns_splat(0);
        out[start + m] = plus ? value + keep * plus[start + m] : value;
    }
}

NS_INLINE ns_vec largest_at_points(const ns_vec *values) {
    ns_vec largest = values[0];
    for (int q = 1; q < POINTS; q++) largest = ns_max(values[q], largest);
    return largest;
}
