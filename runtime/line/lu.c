#include "line/lu.h"

#include <math.h>
#include <stddef.h>

static int lesser(int a, int b) { return a < b ? a : b; }

static double *column_of(const ns_lu *lu, int j) { return lu->entry + (ptrdiff_t)j * lu->stride; }

/* Cuts the range of rows in which each column can be nonzero down to that in which it is. */
static void note_profile(const ns_lu *lu) {
    for (int j = 0; j < lu->size; j++) {
        const double *column = column_of(lu, j);
        int top = j > 2 * lu->band ? j - 2 * lu->band : 0;
        while (top < j && column[top] == 0) top++;
        lu->column[j].top = top;
    }
}

bool ns_lu_factor(const ns_lu *lu) {
    int reach = 0; /* the last column that the rows chosen so far touch */
    for (int k = 0; k < lu->size; k++) {
        double *restrict column = column_of(lu, k);
        int end = lesser(k + lu->band + 1, lu->size), best = k;
        while (end > k + 1 && column[end - 1] == 0) end--;
        double largest = fabs(column[k]);
        for (int i = k + 1; i < end; i++)
            if (fabs(column[i]) > largest) best = i, largest = fabs(column[i]);
        if (!(largest > 0)) return false;
        double inverse = 1 / column[best];
        column[best] = column[k];
        column[k] = inverse;
        for (int i = k + 1; i < end; i++) column[i] *= inverse;
        lu->column[k] = (ns_lu_column){.pivot = best, .end = end};
        if (best + lu->band > reach) reach = lesser(best + lu->band, lu->size - 1);
        for (int j = k + 1; j <= reach; j++) {
            double *restrict later = column_of(lu, j), chosen = later[best];
            later[best] = later[k];
            later[k] = chosen;
            if (chosen == 0) continue;
            for (int i = k + 1; i < end; i++) later[i] -= chosen * column[i];
        }
    }
    note_profile(lu);
    return true;
}

void ns_lu_solve(const ns_lu *lu, double *restrict x) {
    for (int k = 0; k < lu->size; k++) {
        const double *restrict column = column_of(lu, k);
        double chosen = x[lu->column[k].pivot];
        x[lu->column[k].pivot] = x[k];
        x[k] = chosen;
        if (chosen == 0) continue;
        for (int i = k + 1; i < lu->column[k].end; i++) x[i] -= chosen * column[i];
    }
    for (int k = lu->size - 1; k >= 0; k--) {
        const double *restrict column = column_of(lu, k);
        double known = x[k] *= column[k];
        if (known == 0) continue;
        for (int i = lu->column[k].top; i < k; i++) x[i] -= known * column[i];
    }
}

static void subtract_multiple(double *row, double factor, const double *other, int first, int end) {
    for (int at = first / NS_WIDTH; at < end / NS_WIDTH; at++)
        ((ns_vec *)row)[at] -= factor * ((const ns_vec *)other)[at];
}

bool ns_eliminate(int size, int sides, double *rows, double **row) {
    int right = ns_whole_vectors(size), end = right + ns_whole_vectors(sides);
    double inverse[size];
    for (int i = 0; i < size; i++) row[i] = rows + (ptrdiff_t)i * end;
    for (int k = 0; k < size; k++) {
        int best = k, count = 0;
        double largest = 0, *holding[size];
        for (int i = k; i < size; i++) {
            double entry = fabs(row[i][k]);
            holding[count] = row[i], count += entry != 0;
            best = entry > largest ? i : best, largest = entry > largest ? entry : largest;
        }
        if (!(largest > 0)) return false;
        double *pivot = row[best];
        row[best] = row[k], row[k] = pivot;
        inverse[k] = 1 / pivot[k];
        for (int n = 0; n < count; n++)
            /* NOLINTNEXTLINE(clang-analyzer-core.Undefined*): at most `size` rows hold an entry */
            if (holding[n] != pivot)
                subtract_multiple(holding[n], holding[n][k] * inverse[k], pivot, k, end);
    }
    for (int k = size - 1; k >= 0; k--) {
        for (int j = size - 1; j > k; j--)
            if (row[k][j] != 0) subtract_multiple(row[k], row[k][j], row[j], right, end);
        for (int at = right / NS_WIDTH; at < end / NS_WIDTH; at++)
            ((ns_vec *)row[k])[at] *= inverse[k];
    }
    for (int i = 0; i < size; i++) row[i] += right;
    return true;
}
