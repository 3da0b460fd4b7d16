#include "analyze/accuracy.h"

#include <math.h>

static void project_wave(const Basis *basis, double wavenumber, double complex *modes) {
    const Fit *fit = &basis->initial;
    for (int n = 0; n < basis->modes; n++) {
        modes[n] = 0;
        for (int q = 0; q < fit->count; q++)
            modes[n] += (double)AT(fit->modes, n, q) * cexp(I * wavenumber * fit->point[q] / 2);
    }
}

static double complex inner_product(const double complex *a, const double complex *b, int modes) {
    double complex sum = 0;
    for (int n = 0; n < modes; n++) sum += conj(a[n]) * b[n] / (2 * n + 1);
    return sum;
}

static double complex exact_rate(const Pairing *pairing, double wavenumber) {
    double complex rate;
    operator_at(pairing->exact, wavenumber, &rate);
    return rate;
}

/* The error in the solution of (s - G) v = (s - exact) wave, which is the Laplace transform of the
 * error in time. Unlike an eigenvalue's, it counts what spurious modes take up. */
static double resolvent_error(const Pairing *pairing, double wavenumber) {
    int n = pairing->basis.modes;
    Matrix real = matrix_zero(pairing->arena, n, n), imaginary = matrix_zero(pairing->arena, n, n);
    operator_wide_at(pairing->discrete, wavenumber, real, imaginary);
    double complex exact = exact_rate(pairing, wavenumber), wave[MAX_DEGREE + 1];
    project_wave(&pairing->basis, wavenumber, wave);
    double shift = 0.77 * cabs(exact);

    Matrix system = matrix_zero(pairing->arena, 2 * n, 2 * n), inverse;
    Matrix right = matrix_zero(pairing->arena, 2 * n, 1);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            AT(system, i, j) = AT(system, n + i, n + j) = (i == j) * shift - AT(real, i, j);
            AT(system, i, n + j) = AT(imaginary, i, j);
            AT(system, n + i, j) = -AT(imaginary, i, j);
        }
        right.entry[i] = creal((shift - exact) * wave[i]);
        right.entry[n + i] = cimag((shift - exact) * wave[i]);
    }
    if (!matrix_invert(pairing->arena, system, &inverse)) return 0;
    Matrix solution = matrix_product(pairing->arena, inverse, right);
    for (int i = 0; i < n; i++)
        wave[i] -= (double)solution.entry[i] + I * (double)solution.entry[n + i];
    return sqrt(creal(inner_product(wave, wave, n)));
}

/* Halves the wavenumber until round-off is near, and reads the last slope. */
int accuracy_order(const Pairing *pairing, double radius) {
    double wavenumber = 2.5, before = resolvent_error(pairing, wavenumber), slope = HUGE_VAL;
    for (int halving = 0; halving < 9; halving++) {
        wavenumber /= 2;
        double error = resolvent_error(pairing, wavenumber);
        double magnified = 1e-34 * radius / cabs(exact_rate(pairing, wavenumber));
        if (error < 3e-15 || error < magnified) break;
        slope = log2(before / error);
        before = error;
    }
    return (int)fmax(0, fmin(round(slope), pairing->basis.modes));
}

Branch physical_branch(const Pairing *pairing, Spectrum *spectrum, double wavenumber) {
    int n = pairing->basis.modes, best = 0;
    double complex wave[MAX_DEGREE + 1], exact = exact_rate(pairing, wavenumber);
    project_wave(&pairing->basis, wavenumber, wave);
    spectrum_compute(spectrum, wavenumber);
    double closest = -1;
    for (int i = 0; i < n; i++) {
        const double complex *mode = spectrum->right + i * n;
        double likeness =
            cabs(inner_product(mode, wave, n)) / sqrt(creal(inner_product(mode, mode, n)));
        if (likeness > closest) closest = likeness, best = i;
    }
    double complex error = spectrum_sharpen(spectrum, best) - exact;
    double rounding = 1e-14 * cabs(exact);
    return (Branch){wavenumber, exact,
                    (fabs(creal(error)) > rounding ? creal(error) : 0) +
                        I * (fabs(cimag(error)) > rounding ? cimag(error) : 0)};
}
