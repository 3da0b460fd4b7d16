#include "base/wide.h"

double wide_round(Wide value) { return wide_abs(value) < 1e-26 ? 0 : (double)value; }

Matrix matrix_zero(Arena *arena, int rows, int columns) {
    return (Matrix){rows, columns, NEW(arena, Wide, rows * columns)};
}

Matrix matrix_product(Arena *arena, Matrix a, Matrix b) {
    Matrix product = matrix_zero(arena, a.rows, b.columns);
    for (int i = 0; i < a.rows; i++)
        for (int k = 0; k < a.columns; k++)
            for (int j = 0; j < b.columns; j++) AT(product, i, j) += AT(a, i, k) * AT(b, k, j);
    return product;
}

bool matrix_invert(Arena *arena, Matrix a, Matrix *inverse) {
    int n = a.rows;
    Matrix both = matrix_zero(arena, n, 2 * n);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) AT(both, i, j) = AT(a, i, j);
        AT(both, i, n + i) = 1;
    }
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k + 1; i < n; i++)
            if (wide_abs(AT(both, i, k)) > wide_abs(AT(both, best, k))) best = i;
        Wide pivot = AT(both, best, k);
        if (wide_round(pivot) == 0) return false;
        for (int j = 0; j < 2 * n; j++) {
            Wide scaled = AT(both, best, j) / pivot;
            AT(both, best, j) = AT(both, k, j);
            AT(both, k, j) = scaled;
        }
        for (int i = 0; i < n; i++) {
            Wide factor = i == k ? 0 : AT(both, i, k);
            for (int j = 0; j < 2 * n; j++) AT(both, i, j) -= factor * AT(both, k, j);
        }
    }
    *inverse = matrix_zero(arena, n, n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) AT(*inverse, i, j) = AT(both, i, n + j);
    return true;
}

double *matrix_row(Arena *arena, Matrix a, int row) {
    double *rounded = NEW(arena, double, a.columns);
    for (int j = 0; j < a.columns; j++) rounded[j] = wide_round(AT(a, row, j));
    return rounded;
}
