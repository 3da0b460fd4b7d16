/* Small dense matrices in quadruple precision. Constants are computed here and rounded once, so
 * that they are the same doubles on every machine. */
#pragma once

#include "base/arena.h"

#include <float.h>
#include <stdbool.h>

#ifdef __SIZEOF_FLOAT128__
__extension__ typedef __float128 Wide;
#elif LDBL_MANT_DIG >= 113
typedef long double Wide;
#elif defined __FLT128_MANT_DIG__ && !defined __clang__
__extension__ typedef _Float128 Wide;
#elif defined INEXACT_CONSTANTS
typedef long double Wide;
#else
#error                                                                                             \
    "This compiler has no quadruple precision. Build with GCC; or, for solvers whose last digits \
differ from those on other machines, with CPPFLAGS=-DINEXACT_CONSTANTS"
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
