/* The eigenvalues of a derivative of order m span N^2m, and the QR algorithm errs by round-off
 * times the largest, which would swamp the smooth modes. So shift and invert: the inverse of
 * pole I - A has the same Schur vectors. With the pole a third of the way up the spectrum, both of
 * its ends keep their digits. */
#include "chebyshev/schur.h"

#include <lapacke.h>
#include <string.h>

static ns_matrix copy_into(ns_matrix to, ns_matrix from) {
    memcpy(to.entry, from.entry, (size_t)from.rows * (size_t)from.stride * sizeof(double));
    return to;
}

static void subtract_from(double pole, ns_matrix m) {
    for (int i = 0; i < m.rows; i++)
        for (int j = 0; j < m.rows; j++) ns_row(m, i)[j] = (i == j ? pole : 0) - ns_row(m, i)[j];
}

/* On the side of the axis that the spectrum avoids. */
static double choose_pole(ns_matrix a, ns_schur_problem problem) {
    double largest = 0, trace = 0;
    for (int i = 0; i < a.rows; i++) {
        trace += ns_row(a, i)[i];
        for (int j = 0; j < a.rows; j++) largest = fmax(largest, fabs(ns_row(a, i)[j]));
    }
    if (largest == 0) return 1;
    return (trace > 0 ? -4 : 4) * largest / pow(problem.degree + 1, 4.0 / 3 * problem.order);
}

/* Fills `right` with unit eigenvectors and `left` with its inverse, if they are well conditioned.
 */
static bool diagonalise(ns_matrix triangle, ns_matrix right, ns_matrix left, double condition) {
    int n = triangle.rows;
    for (int j = 0; j + 1 < n; j++)
        if (ns_row(triangle, j)[j + 1] != 0) return false;
    lapack_int found = 0;
    if (LAPACKE_dtrevc(LAPACK_COL_MAJOR, 'R', 'B', NULL, n, triangle.entry, triangle.stride, NULL,
                       1, right.entry, right.stride, n, &found))
        return false;
    for (int j = 0; j < n; j++) {
        double norm = LAPACKE_dlange(LAPACK_COL_MAJOR, 'F', n, 1, ns_row(right, j), n);
        for (int i = 0; i < n; i++) ns_row(right, j)[i] /= norm;
    }
    return ns_matrix_invert(copy_into(left, right)) &&
           LAPACKE_dlange(LAPACK_COL_MAJOR, 'F', n, n, left.entry, left.stride) <
               condition * sqrt(n);
}

static void find_lifts(ns_schur_problem problem, ns_matrix inverse, ns_matrix lifts) {
    for (int c = 0; c < lifts.rows; c++)
        for (int i = 0; i < inverse.rows; i++) {
            long double sum = 0;
            for (int j = 0; j < inverse.rows; j++)
                sum +=
                    (long double)ns_row(inverse, j)[i] * ns_row(problem.drives, c)[problem.free[j]];
            ns_row(lifts, c)[problem.free[i]] = (double)sum;
        }
}

static ns_status decompose(ns_schur_problem problem, ns_schur *factors, ns_fault *fault) {
    ns_matrix triangle = factors->triangle;
    int n = triangle.rows;
    NS_SCRATCH(scratch, fault);
    ns_matrix schur = ns_matrix_new(&scratch, n, n);
    ns_matrix right = ns_matrix_new(&scratch, n, n), left = ns_matrix_new(&scratch, n, n);
    double *parts = NS_NEW(&scratch, double, 2 * n);
    NS_TRY(ns_allocated(&scratch));

    const int *free = problem.free;
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            ns_row(triangle, j)[i] = ns_row(problem.matrix, free[j])[free[i]];
    factors->pole = choose_pole(triangle, problem);
    subtract_from(factors->pole, triangle);
    if (!ns_matrix_invert(triangle)) return NS_BAD_INPUT;
    find_lifts(problem, triangle, factors->lifts);
    lapack_int sorted = 0;
    if (LAPACKE_dgees(LAPACK_COL_MAJOR, 'V', 'N', NULL, n, triangle.entry, triangle.stride, &sorted,
                      parts, parts + n, schur.entry, schur.stride))
        return NS_BAD_INPUT;
    bool diagonal = diagonalise(triangle, copy_into(right, schur), left, problem.condition);
    for (int j = 0; j < n && diagonal; j++)
        memset(ns_row(triangle, j), 0, (size_t)j * sizeof(double));
    if (!ns_matrix_invert(triangle)) return NS_BAD_INPUT;
    subtract_from(factors->pole, triangle);

    factors->diagonal = diagonal;
    for (int k = 0; k < n; k++) {
        factors->eigenvalue[k] = ns_row(triangle, k)[k];
        for (int i = 0; i < n; i++) {
            ns_row(factors->back, k)[free[i]] = ns_row(diagonal ? right : schur, k)[i];
            ns_row(factors->into, free[i])[k] = diagonal ? ns_row(left, i)[k] : ns_row(schur, k)[i];
        }
    }
    return NS_OK;
}

ns_status ns_schur_decompose(ns_space *space, ns_schur_problem problem, ns_schur *factors) {
    int n = problem.free_count, size = problem.matrix.rows;
    if (!factors->eigenvalue)
        *factors =
            (ns_schur){ns_matrix_new(space->arena, size, n), ns_matrix_new(space->arena, n, size),
                       ns_matrix_new(space->arena, n, n), NS_NEW(space->arena, double, n),
                       .lifts = ns_matrix_new(space->arena, problem.drives.rows, size)};
    NS_TRY(ns_allocated(space->arena));
    if (!factors->eigenvalue) return ns_no_memory(space->fault);
    ns_status status = decompose(problem, factors, space->fault);
    if (status != NS_BAD_INPUT) return status;
    return ns_fail(space->fault, status,
                   "the collocation matrix is singular; check the boundary conditions and "
                   "the coefficients, or use fewer cells");
}

static void add_column(double *restrict z, double factor, const double *restrict column,
                       int count) {
    for (int i = 0; i < count; i++) z[i] += factor * column[i];
}

void ns_schur_solve(const ns_schur *factors, double alpha, double shift, double *z) {
    ns_matrix t = factors->triangle;
    if (factors->diagonal) {
        for (int k = 0; k < t.rows; k++) z[k] /= alpha - shift * factors->eigenvalue[k];
        return;
    }
    for (int j = t.rows - 1; j >= 0; j--) {
        const double *column = ns_row(t, j), *before = ns_row(t, j ? j - 1 : 0);
        double d = alpha - shift * column[j];
        if (j == 0 || before[j] == 0) {
            z[j] *= 1 / d;
            add_column(z, shift * z[j], column, j);
            continue;
        }
        j--;
        double a = alpha - shift * before[j], b = shift * column[j], c = shift * before[j + 1];
        double first = z[j], second = z[j + 1], inverse = 1 / (a * d - b * c);
        z[j] = (d * first + b * second) * inverse;
        z[j + 1] = (c * first + a * second) * inverse;
        add_column(z, shift * z[j], before, j);
        add_column(z, shift * z[j + 1], column, j);
    }
}

static void add_lifts(ns_matrix lifts, const double *data, double factor, double *line) {
    for (int c = 0; c < lifts.rows && data; c++)
        if (data[c] != 0) add_column(line, factor * data[c], ns_row(lifts, c), lifts.stride);
}

/* What data add to the equations is huge beside the walls. Their lifts take that out. */
void ns_schur_solve_line(const ns_schur *factors, double alpha, double shift, const double *data,
                         double *line, double *spare) {
    add_lifts(factors->lifts, data, shift * factors->pole - alpha, line);
    ns_map_line(factors->into, line, spare);
    ns_schur_solve(factors, alpha, shift, spare);
    ns_map_line(factors->back, spare, line);
    add_lifts(factors->lifts, data, 1, line);
}
