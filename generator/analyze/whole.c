/* The highest-order term where waves along one axis cannot speak for it: in the plane, and between
 * walls. */
#include "analyze/analysis.h"

#include "expr/jets.h"
#include "expr/tangent.h"

#include <math.h>
#include <stdlib.h>

/* Eigenvalues cost the cube of these sizes. */
enum { MOST_PLANE_MODES = 100, MOST_UNKNOWNS = 256, FEWEST_CELLS = 3 };
enum { SAMPLES = 8, HALVINGS = 7 };

static Subject in_plane(Subject subject) {
    if (subject.problem->dimension == 2) subject.axis = BOTH_AXES;
    return subject;
}

typedef struct {
    Operator *op;
    Spectrum spectrum;
} Plane;

typedef struct {
    double value, theta[2];
} Summit;

static double largest_at(Plane *plane, const double *theta, Measure *measure) {
    plane->op->theta_across = theta[1];
    spectrum_compute(&plane->spectrum, theta[0]);
    return spectrum_largest(&plane->spectrum, measure);
}

static double climb(Plane *plane, Summit summit, Measure *measure) {
    double step = M_PI / SAMPLES;
    for (int pass = 0; pass < HALVINGS && summit.value != 0; pass++) {
        step /= 2;
        for (int n = 0; n < 4; n++) {
            Summit beside = summit;
            beside.theta[n / 2] += n % 2 ? step : -step;
            beside.value = largest_at(plane, beside.theta, measure);
            if (beside.value > summit.value) summit = beside;
        }
    }
    return summit.value;
}

/* No flux is to blame where the equation's own terms grow. */
static Verdict settled(const Term *term, Verdict verdict) {
    if (verdict.growth >= 0 && verdict.growth < SLIGHTEST_GROWTH) verdict.growth = 0;
    verdict.analysed = true;
    verdict.stable = verdict.growth <= 0 || (term->stable && term->growth.value > 0);
    verdict.energy_stable &= verdict.growth <= 0;
    return verdict;
}

static Operator *plane_operator(Subject subject, const Problem *frozen) {
    static const double width = 1;
    return bloch_operator(subject, frozen, NULL, (Period){1, &width});
}

Verdict judge_plane(const Term *term, bool briefly) {
    if (term->subject.problem->dimension != 2 || !has_cells(term->frozen)) return (Verdict){0};
    Subject subject = in_plane(term->subject);
    const Problem *frozen = freeze_leading(subject);
    if (modes_in_cell(frozen) * __builtin_popcount(subject.fields) > MOST_PLANE_MODES)
        return (Verdict){0};
    Plane plane = {plane_operator(subject, frozen)};
    plane.spectrum = spectrum_create(frozen->graph->arena, plane.op);
    Summit growth = {-HUGE_VAL}, radius = {0};
    bool keeps_energy = !briefly;
    for (int i = 0, samples = briefly ? SAMPLES / 2 : SAMPLES; i <= samples; i++)
        for (int j = 1 - samples; j <= samples; j++) {
            Summit here = {
                0, {crowded_angle(i, samples), copysign(crowded_angle(abs(j), samples), j)}};
            here.value = largest_at(&plane, here.theta, measure_growth);
            if (here.value > growth.value) growth = here;
            here.value = spectrum_largest(&plane.spectrum, measure_size);
            if (here.value > radius.value) radius = here;
            keeps_energy = keeps_energy && loses_energy(plane.op, here.theta[0]);
        }
    if (briefly) return settled(term, (Verdict){.growth = growth.value});
    return settled(term, (Verdict){.energy_stable = keeps_energy,
                                   .growth = climb(&plane, growth, measure_growth),
                                   .radius = climb(&plane, radius, measure_size)});
}

static double complex exact_rate(const Problem *frozen, int field, int order, const double *theta) {
    Expr *rate = expand(frozen->fields.item[field].equation);
    double complex sum = 0;
    for (int n = 0; n <= order; n++)
        sum += default_value(frozen,
                             partial(rate, jet(frozen->graph, field, (int[]){n, order - n, 0}))) *
               pow(theta[0], n) * pow(theta[1], order - n);
    return cpow(I, order) * sum;
}

void errors_by_direction(const Term *term, double wavenumber, int count, double *error) {
    Subject subject = in_plane(term->subject);
    const Problem *frozen = freeze_leading(subject);
    int field = sole_field(subject);
    Plane plane = {plane_operator(subject, frozen)};
    plane.spectrum = spectrum_create(frozen->graph->arena, plane.op);
    double size = 0;
    for (int n = 0; n < count; n++) {
        double angle = M_PI * n / (count - 1),
               theta[] = {wavenumber * cos(angle), wavenumber * sin(angle)};
        double complex exact = exact_rate(frozen, field, frozen->fields.item[field].order, theta);
        largest_at(&plane, theta, measure_size);
        size = fmax(size, cabs(exact)), error[n] = HUGE_VAL;
        for (int i = 0; i < plane.op->size; i++)
            error[n] = fmin(error[n], cabs(plane.spectrum.value[i] - exact));
    }
    for (int n = 0; n < count; n++) error[n] /= size;
}

static int cells_that_fit(Subject subject, const Problem *frozen, int most_unknowns) {
    int cells = subject.problem->cells.item[0].along[subject.axis == BOTH_AXES ? 0 : subject.axis];
    int each = modes_in_cell(frozen) * __builtin_popcount(subject.fields);
    int fit = (int)pow((double)most_unknowns / each + 1e-9, 1.0 / frozen->dimension);
    return cells < fit ? cells : fit > FEWEST_CELLS ? fit : FEWEST_CELLS;
}

Verdict judge_walls(const Term *term, bool briefly) {
    if (term->frozen->space == SPACE_CHEBYSHEV)
        return settled(term, (Verdict){.energy_stable = term->energy_stable,
                                       .growth = term->growth.value,
                                       .radius = term->radius,
                                       .cells = term->degree});
    if (!has_cells(term->frozen)) return (Verdict){0};
    Subject subject = in_plane(term->subject);
    Problem *frozen = freeze_leading(subject);
    if (!freeze_walls(subject, frozen)) return (Verdict){0};
    int cells = cells_that_fit(subject, frozen, briefly ? MOST_UNKNOWNS / 4 : MOST_UNKNOWNS);
    if (pow(cells, frozen->dimension) * modes_in_cell(frozen) * __builtin_popcount(subject.fields) >
        2 * MOST_UNKNOWNS)
        return (Verdict){0};
    const Operator *op = whole_operator(subject, frozen, cells);
    Spectrum spectrum = spectrum_create(frozen->graph->arena, op);
    spectrum_compute(&spectrum, 0);
    return settled(term, (Verdict){.energy_stable = !briefly && loses_energy(op, 0),
                                   .growth = spectrum_largest(&spectrum, measure_growth),
                                   .radius = spectrum_largest(&spectrum, measure_size),
                                   .cells = cells});
}
