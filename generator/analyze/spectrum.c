#include "analyze/spectrum.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

Spectrum spectrum_create(Arena *arena, const Operator *op) {
    int n = op->size, entries = n * n;
    return (Spectrum){op,
                      n,
                      .value = NEW(arena, double complex, n),
                      .right = NEW(arena, double complex, entries),
                      .matrix = NEW(arena, double complex, entries),
                      .left = NEW(arena, double complex, entries),
                      .sharp = NEW(arena, double complex, n),
                      .noise = NEW(arena, double, n),
                      .real = matrix_zero(arena, n, n),
                      .imaginary = matrix_zero(arena, n, n)};
}

static void eigensolve(int n, double complex *matrix, double complex *value, double complex *left,
                       double complex *right) {
    char vectors = left ? 'V' : 'N';
    if (LAPACKE_zgeev(LAPACK_COL_MAJOR, vectors, vectors, n, matrix, n, value, left, n, right, n))
        fail_input((Place){0}, "the analysis met numbers that are not finite; check the flux and "
                               "the coefficients at the default parameters");
}

double spectral_radius(int size, double complex *matrix) {
    if (size == 1) return cabs(*matrix);
    for (int n = 0; n < size * size; n++)
        if (!isfinite(cabs(matrix[n]))) return HUGE_VAL;
    double complex value[size];
    eigensolve(size, matrix, value, NULL, NULL);
    double radius = 0;
    for (int i = 0; i < size; i++) radius = fmax(radius, cabs(value[i]));
    return radius;
}

static double complex overlap(const Spectrum *spectrum, int i) {
    double complex sum = 0;
    for (int k = i * spectrum->size; k < (i + 1) * spectrum->size; k++)
        sum += conj(spectrum->left[k]) * spectrum->right[k];
    return sum;
}

/* The two-sided Rayleigh quotient, as a correction: the residual is taken in quadruple precision,
 * and the error is the product of those of the two eigenvectors. */
double complex spectrum_sharpen(Spectrum *spectrum, int i) {
    int n = spectrum->size;
    if (!spectrum->wide_is_current)
        operator_wide_at(spectrum->op, spectrum->theta, spectrum->real, spectrum->imaginary);
    spectrum->wide_is_current = true;
    const double complex *x = spectrum->right + i * n, *y = spectrum->left + i * n;
    Wide a = creal(spectrum->value[i]), b = cimag(spectrum->value[i]), real = 0, imaginary = 0;
    for (int r = 0; r < n; r++) {
        Wide p = b * cimag(x[r]) - a * creal(x[r]), q = -a * cimag(x[r]) - b * creal(x[r]);
        for (int c = 0; c < n; c++) {
            Wide g = AT(spectrum->real, r, c), k = AT(spectrum->imaginary, r, c);
            if (g == 0 && k == 0) continue;
            p += g * creal(x[c]) - k * cimag(x[c]);
            q += g * cimag(x[c]) + k * creal(x[c]);
        }
        real += p * creal(y[r]) + q * cimag(y[r]);
        imaginary += q * creal(y[r]) - p * cimag(y[r]);
    }
    return spectrum->value[i] + ((double)real + I * (double)imaginary) / overlap(spectrum, i);
}

/* What round-off can leave in a sharpened eigenvalue: its square over the gaps to the others. */
static double doubt_in(const Spectrum *spectrum, int i) {
    double mixing = 1e-13;
    for (int j = 0; j < spectrum->size; j++)
        if (j != i) mixing += spectrum->noise[j] / cabs(spectrum->value[i] - spectrum->value[j]);
    return spectrum->noise[i] * fmin(1, mixing) + 1e-13 * cabs(spectrum->value[i]);
}

/* Of the terms that make the matrix, which may cancel. */
static double magnitude(const Operator *op, double theta) {
    double sum = 0;
    for (int d = 0; d < op->count; d++)
        sum += (op->weights == WEIGHTS_POWERS ? pow(theta, d) : 1) *
               LAPACKE_dlange(LAPACK_COL_MAJOR, 'F', op->size, op->size, op->rounded[d], op->size);
    return sum;
}

void spectrum_compute(Spectrum *spectrum, double theta) {
    int n = spectrum->size;
    spectrum->theta = theta;
    spectrum->wide_is_current = false;
    operator_at(spectrum->op, theta, spectrum->matrix);
    eigensolve(n, spectrum->matrix, spectrum->value, spectrum->left, spectrum->right);
    double backward_error = 16 * DBL_EPSILON * magnitude(spectrum->op, theta);
    for (int i = 0; i < n; i++)
        spectrum->noise[i] = backward_error / fmax(cabs(overlap(spectrum, i)), 1e-9);
    for (int i = 0; i < n; i++) {
        double complex value = spectrum->value[i];
        if (fabs(creal(value)) < 1e6 * spectrum->noise[i]) {
            double complex sharp = spectrum_sharpen(spectrum, i);
            if (cabs(sharp - value) <= spectrum->noise[i]) value = sharp;
            if (fabs(creal(value)) <= doubt_in(spectrum, i)) value = I * cimag(value);
        }
        spectrum->sharp[i] = value;
    }
    for (int i = 0; i < n; i++) spectrum->value[i] = spectrum->sharp[i];
}

double measure_growth(double complex eigenvalue, const void *context) {
    (void)context;
    return creal(eigenvalue);
}

double measure_size(double complex eigenvalue, const void *context) {
    (void)context;
    return cabs(eigenvalue);
}

/* The norm's rate is the Hermitian part of gram G. Cholesky's method tells whether that is
 * negative. */
bool loses_energy(const Operator *op, double theta) {
    const double roundoff = 1e-13;
    int n = op->size;
    double complex *rate = calloc(2 * (size_t)(n * n), sizeof *rate), *loss = rate + n * n;
    if (!rate) fail_surroundings("out of memory");
    operator_at(op, theta, rate);
    for (int i = 0; i < n; i++)
        for (int k = 0; k < n; k++)
            for (int j = 0; j < n && op->gram[k * n + i] != 0; j++) {
                double complex product = op->gram[k * n + i] * rate[j * n + k];
                loss[j * n + i] -= product, loss[i * n + j] -= conj(product);
            }
    double slack = roundoff * magnitude(op, theta) + DBL_MIN;
    for (int i = 0; i < n * n; i++) loss[i] += slack * op->gram[i];
    bool loses = LAPACKE_zpotrf(LAPACK_COL_MAJOR, 'L', n, loss, n) == 0;
    free(rate);
    return loses;
}

double crowded_angle(int sample, int samples) { return M_PI * pow((double)sample / samples, 1.5); }

Survey survey_create(Arena *arena, const Operator *op, int samples) {
    Survey survey = {spectrum_create(arena, op), op->count == 1 ? 1 : samples + 1};
    survey.theta = NEW(arena, double, survey.count);
    survey.value = NEW(arena, double complex, survey.count * op->size);
    for (int s = 0; s < survey.count; s++) {
        survey.theta[s] = crowded_angle(s, samples);
        spectrum_compute(&survey.spectrum, survey.theta[s]);
        for (int i = 0; i < op->size; i++)
            survey.value[s * op->size + i] = survey.spectrum.value[i];
    }
    return survey;
}

static double largest(const double complex *value, int count, Measure *measure,
                      const void *context) {
    double most = -HUGE_VAL;
    for (int i = 0; i < count; i++) most = fmax(most, measure(value[i], context));
    return most;
}

double spectrum_largest(const Spectrum *spectrum, Measure *measure) {
    return largest(spectrum->value, spectrum->size, measure, NULL);
}

double survey_at(const Survey *survey, int sample, Measure *measure, const void *context) {
    int size = survey->spectrum.size;
    return largest(survey->value + sample * size, size, measure, context);
}

Peak survey_peak(Survey *survey, Measure *measure, const void *context) {
    Peak peak = {-HUGE_VAL};
    int best = 0;
    for (int s = 0; s < survey->count; s++) {
        double value = survey_at(survey, s, measure, context);
        if (value > peak.value) peak = (Peak){value, survey->theta[best = s]};
    }
    if (survey->count == 1 || peak.value == 0) return peak;
    int neighbour = best ? best - 1 : 1;
    double step = fabs(peak.theta - survey->theta[neighbour]);
    for (int pass = 0; pass < 14; pass++) {
        step /= 2;
        for (int side = -1; side <= 1; side += 2) {
            double theta = peak.theta + side * step;
            if (theta < 0 || theta > M_PI) continue;
            spectrum_compute(&survey->spectrum, theta);
            double value = largest(survey->spectrum.value, survey->spectrum.size, measure, context);
            if (value > peak.value + 1e-13 * fabs(peak.value)) peak = (Peak){value, theta};
        }
    }
    return peak;
}
