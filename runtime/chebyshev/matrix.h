/* Dense matrices whose rows are whole vectors. Row k of a linear map is the image of unit vector k,
 * so LAPACK, which reads by columns, sees the map's own matrix. */
#pragma once

#include "space/space.h"

enum { NS_ROW_MULTIPLE = 8 };

typedef struct {
    int rows, columns, stride;
    double *entry;
} ns_matrix;

static inline double *ns_row(ns_matrix m, int row) { return m.entry + (ptrdiff_t)row * m.stride; }

static inline int ns_row_stride(int columns) {
    return (columns + NS_ROW_MULTIPLE - 1) / NS_ROW_MULTIPLE * NS_ROW_MULTIPLE;
}

/* Zeroed, and freed with the arena. */
ns_matrix ns_matrix_new(ns_arena *arena, int rows, int columns);

/* Applies a map to one line. The result fills whole vectors, and must not overlap it. */
void ns_map_line(ns_matrix map, const double *in, double *out);
/* Applies a map to each line of `in` along an axis: 0 for its rows, 1 for its columns. The result
 * has the stride of `in`, and must not overlap it. */
ns_matrix ns_along(ns_team team, int axis, ns_matrix map, ns_matrix in, double *out);

/* Inverts in place. False if the matrix is singular, or memory runs out. */
bool ns_matrix_invert(ns_matrix m);
