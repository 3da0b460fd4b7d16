/* Small dense matrices in quadruple precision. Constants are computed here and rounded once, so
 * that they are the same doubles on every machine. */
#pragma once

#include "base/arena.h"

#include <stdbool.h>

#ifdef __SIZEOF_FLOAT128__
__extension__ typedef __float128 Wide;
#else
typedef long double Wide;
#endif

typedef struct {
    int rows, columns;
    Wide *entry;
} Matrix;

#define AT(matrix, row, column) ((matrix).entry[(row) * (matrix).columns + (column)])

static inline Wide wide_abs(Wide value) { return value < 0 ? -value : value; }

/* The nearest double, with what is left of an exact cancellation made zero. */
double wide_round(Wide value);

Matrix matrix_zero(Arena *arena, int rows, int columns);
Matrix matrix_product(Arena *arena, Matrix a, Matrix b);
/* False if the matrix is singular. */
bool matrix_invert(Arena *arena, Matrix a, Matrix *inverse);
/* One row, rounded. */
double *matrix_row(Arena *arena, Matrix a, int row);
