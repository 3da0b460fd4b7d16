/* Prolongation and restriction, of polynomials and of samples, between a level and the next, along
 * their one axis. */
#include "box/levels.h"

#include <string.h>

typedef enum { PROLONGATION, RESTRICTION, AVERAGE } Kind;

/* The part of a coarse cell's [-1, 1] that a fine one covers. */
static ns_range span_within(const ns_box_level *level, int coarse, int fine) {
    const double *inner = level->faces[level->axis] + fine;
    const double *outer = level->coarser->faces[level->axis] + coarse;
    double scale = 2 / (outer[1] - outer[0]);
    return (ns_range){(inner[0] - outer[0]) * scale - 1, 1 - (outer[1] - inner[1]) * scale};
}

/* The mean over the fine cell of its own P_fine times the coarse cell's P_coarse. */
static double moment(const ns_box_space *box, ns_range span, int fine, int coarse) {
    double sum = 0, own[NS_MOST_MODES], other[NS_MOST_MODES];
    for (int q = 0; q < box->kernels->nodes; q++) {
        double xi = box->node[q];
        ns_legendre(fine + 1, xi, own);
        ns_legendre(coarse + 1, (span.low * (1 - xi) + span.high * (1 + xi)) / 2, other);
        sum += box->share[q] * own[fine] * other[coarse];
    }
    return sum;
}

/* The stretch of a span that a Gauss point stands for. */
static ns_range stretch_of(const ns_box_space *box, ns_range span, int node) {
    double low = span.low, length = span.high - span.low;
    for (int q = 0; q < node; q++) low += box->share[q] * length;
    return (ns_range){low, low + box->share[node] * length};
}

/* Weights are positive, so a coarse a1 is. A sample on a face stays on it. */
static double overlap(const ns_box_space *box, ns_range span, int fine, int coarse) {
    int nodes = box->kernels->nodes;
    if (fine >= nodes || coarse >= nodes)
        return fine == coarse && (fine == nodes ? span.low == -1 : span.high == 1);
    ns_range from = stretch_of(box, span, fine), to = stretch_of(box, (ns_range){-1, 1}, coarse);
    return fmax(0, fmin(from.high, to.high) - fmax(from.low, to.low)) / (to.high - to.low);
}

static double weight_of(const ns_box_space *box, Kind kind, ns_range span, int fine, int coarse) {
    if (kind == AVERAGE) return overlap(box, span, fine, coarse);
    double factor = kind == PROLONGATION ? 2 * fine + 1 : (coarse + 0.5) * (span.high - span.low);
    return factor * moment(box, span, fine, coarse);
}

static const int *index_of(const ns_box_space *box, Kind kind, int column) {
    return kind == AVERAGE ? box->sample_node[column].along : box->kernels->degree[column];
}

static void list_entries(const ns_box_space *box, Kind kind, int axis, ns_box_transfer *transfer) {
    for (int coarse = 0; coarse < transfer->columns; coarse++)
        for (int fine = 0; fine < transfer->columns; fine++) {
            const int *a = index_of(box, kind, fine), *b = index_of(box, kind, coarse);
            bool joined = kind == AVERAGE || a[axis] <= b[axis];
            for (int other = 0; other < NS_AXES; other++)
                joined &= other == axis || a[other] == b[other];
            if (!joined) continue;
            transfer->fine[transfer->entries] = fine;
            transfer->coarse[transfer->entries++] = coarse;
        }
}

static ns_status create(const ns_box_space *box, const ns_box_level *level, Kind kind,
                        ns_box_transfer *transfer) {
    int axis = level->axis;
    transfer->columns = kind == AVERAGE ? box->kernels->samples : box->modes;
    int most = transfer->columns * (box->kernels->nodes + 2);
    transfer->fine = NS_NEW(box->space->arena, int, most);
    transfer->coarse = NS_NEW(box->space->arena, int, most);
    double *weight = transfer->weight =
        NS_NEW(box->space->arena, double, (ptrdiff_t)most * level->grid.cells[axis]);
    NS_TRY(ns_allocated(box->space->arena));
    list_entries(box, kind, axis, transfer);
    for (int parent = 0; parent < level->coarser->grid.cells[axis]; parent++)
        for (int cell = level->first_child[parent]; cell < level->first_child[parent + 1]; cell++)
            for (int n = 0; n < transfer->entries; n++)
                *weight++ = weight_of(box, kind, span_within(level, parent, cell),
                                      index_of(box, kind, transfer->fine[n])[axis],
                                      index_of(box, kind, transfer->coarse[n])[axis]);
    return NS_OK;
}

ns_status ns_box_transfers_create(const ns_box_space *box, ns_box_level *level) {
    NS_TRY(create(box, level, PROLONGATION, &level->prolongation));
    NS_TRY(create(box, level, RESTRICTION, &level->restriction));
    return create(box, level, AVERAGE, &level->average);
}

typedef struct {
    const ns_box_space *box;
    const ns_box_level *level;
    const ns_box_transfer *transfer;
    int groups;
    bool prolongs;
    const double *from;
    double *to;
} Move;

/* Between `width` cells of each grid, which start at these offsets. */
NS_INLINE void move_cells(const Move *move, int child, size_t fine, size_t coarse, int width) {
    const ns_box_transfer *transfer = move->transfer;
    const double *weight = transfer->weight + (ptrdiff_t)child * transfer->entries;
    const int *source = move->prolongs ? transfer->coarse : transfer->fine;
    const int *target = move->prolongs ? transfer->fine : transfer->coarse;
    const double *from = move->from + (move->prolongs ? coarse : fine);
    double *to = move->to + (move->prolongs ? fine : coarse);
    ptrdiff_t lanes = move->box->lanes, group_size = transfer->columns * lanes;
    for (int group = 0; group < move->groups; group++, from += group_size, to += group_size)
        for (int n = 0; n < transfer->entries; n++) {
#pragma omp simd
            for (int lane = 0; lane < width; lane++)
                to[target[n] * lanes + lane] += weight[n] * from[source[n] * lanes + lane];
        }
}

/* A fine row of cells and the coarse row that holds it, given by their first cells. */
static void move_row(const Move *move, ns_index fine, ns_index coarse) {
    const ns_box_space *box = move->box;
    const ns_box_level *level = move->level;
    const ns_box_grid *grid = &level->coarser->grid;
    int columns = move->groups * move->transfer->columns, child = fine.along[level->axis];
    size_t inner = ns_box_offset(box, &level->grid, fine, columns);
    size_t outer = ns_box_offset(box, grid, coarse, columns);
    size_t lanes = (size_t)box->lanes, size = (size_t)columns * lanes;
    if (move->prolongs)
        memset(move->to + inner, 0, (size_t)level->grid.count[0] * size * sizeof(double));
    for (int block = 0; block < grid->count[0] && level->axis;
         block++, inner += size, outer += size)
        NS_WITH_LANES(box, move_cells, move, child, inner, outer);
    for (int parent = 0; parent < grid->cells[0] && !level->axis;
         parent++, ns_box_next_slot(&outer, lanes, size))
        for (; child < level->first_child[parent + 1];
             child++, ns_box_next_slot(&inner, lanes, size))
            move_cells(move, child, inner, outer, 1);
}

static void move_rows(void *context, int first, int end) {
    const Move *move = context;
    const ns_box_level *level = move->level;
    const ns_box_grid *grid = &level->coarser->grid;
    size_t length = (size_t)grid->count[0] *
                    (size_t)(move->groups * move->transfer->columns * move->box->lanes);
    for (int row = first; row < end; row++) {
        ns_index coarse = ns_row_start(grid->cells, row), fine = coarse;
        const int *children = level->first_child + coarse.along[level->axis];
        if (!move->prolongs) memset(move->to + (size_t)row * length, 0, length * sizeof(double));
        for (int child = children[0]; child < (level->axis ? children[1] : 1); child++) {
            fine.along[level->axis] = child;
            move_row(move, fine, coarse);
        }
    }
}

void ns_box_move(const ns_box_space *box, const ns_box_level *level,
                 const ns_box_transfer *transfer, int groups, const double *from, double *to) {
    const ns_box_grid *grid = &level->coarser->grid;
    Move move = {box, level, transfer, groups, transfer == &level->prolongation, from, to};
    ns_parallel_for(box->space->team, ns_box_rows(grid),
                    (size_t)grid->cells[0] * (size_t)(2 * transfer->entries), move_rows, &move);
}
