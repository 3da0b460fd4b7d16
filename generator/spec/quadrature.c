/* Adaptive Gauss-Lobatto quadrature, axis within axis. Its nodes include a panel's ends, so no jump
 * can hide beside one. */
#include "spec/quadrature.h"

#include "expr/walk.h"

#include <float.h>
#include <math.h>

/* By dimension. The first panels are what finds a narrow peak. */
static const int first_panels[MAX_AXES] = {4096, 48, 6};
static const double tolerance[MAX_AXES] = {1e-14, 1e-11, 1e-8};
enum { MOST_HALVINGS = 200 };

typedef struct {
    Tape tape;
    Probe probe;
    bool diverges;
} Integrand;

static double integral_along(Integrand *f, int axis);

/* A single point, such as the 0 of sin(x) / x, does not count. */
static double value_on(Integrand *f, int axis, double x) {
    f->probe.x[axis] = x;
    if (axis > 0) return integral_along(f, axis - 1);
    double value = 0;
    tape_play(&f->tape, probe_value, &f->probe, &value);
    if (isfinite(value)) return value;
    f->probe.x[axis] = nextafter(x, HUGE_VAL) + 1e-100;
    tape_play(&f->tape, probe_value, &f->probe, &value);
    double above = value;
    f->probe.x[axis] = nextafter(x, -HUGE_VAL) - 1e-100;
    tape_play(&f->tape, probe_value, &f->probe, &value);
    f->diverges |= !isfinite(value) && !isfinite(above);
    return 0;
}

typedef struct {
    double low, high, at_low, at_middle, at_high, integral;
} Panel;

static Panel panel_of(Integrand *f, int axis, double low, double high, double at_low,
                      double at_high) {
    double middle = (low + high) / 2, radius = (high - low) / 2, inner = radius * sqrt(3.0 / 7);
    Panel panel = {low, high, at_low, value_on(f, axis, middle), at_high};
    double inside = value_on(f, axis, middle - inner);
    inside += value_on(f, axis, middle + inner);
    panel.integral =
        radius * ((at_low + at_high) / 10 + 49.0 / 90 * inside + 32.0 / 45 * panel.at_middle);
    return panel;
}

static double refine(Integrand *f, int axis, Panel whole, double allowed, int halvings) {
    double middle = (whole.low + whole.high) / 2;
    Panel left = panel_of(f, axis, whole.low, middle, whole.at_low, whole.at_middle);
    Panel right = panel_of(f, axis, middle, whole.high, whole.at_middle, whole.at_high);
    double sum = left.integral + right.integral;
    if (f->diverges || fabs(sum - whole.integral) <= fmax(allowed, 1e-14 * fabs(sum))) return sum;
    if (halvings == MOST_HALVINGS || middle - whole.low < 32 * DBL_EPSILON * fabs(middle)) {
        f->diverges |= fabs(sum) > 1e8 * allowed;
        return sum;
    }
    sum = refine(f, axis, left, allowed, halvings + 1);
    return sum + refine(f, axis, right, allowed, halvings + 1);
}

/* Over this axis and those before it. */
static double integral_along(Integrand *f, int axis) {
    const Problem *problem = f->probe.problem;
    int count = first_panels[problem->dimension - 1];
    double low = problem->domain.along[axis].low->value;
    double width = (problem->domain.along[axis].high->value - low) / count;
    Panel panel[count];
    double at_low = value_on(f, axis, low), size = 0, sum = 0;
    for (int n = 0; n < count; n++) {
        double at_high = value_on(f, axis, low + (n + 1) * width);
        panel[n] = panel_of(f, axis, low + n * width, low + (n + 1) * width, at_low, at_high);
        size += fabs(panel[n].integral), at_low = at_high;
    }
    for (int n = 0; n < count; n++)
        sum += refine(f, axis, panel[n], tolerance[problem->dimension - 1] * size, 0);
    return sum;
}

double mean_by_quadrature(const Problem *problem, Expr *e) {
    Integrand f = {tape_record(&e, 1), {problem}};
    double mean = integral_along(&f, problem->dimension - 1);
    for (int axis = 0; axis < problem->dimension; axis++)
        mean /= problem->domain.along[axis].high->value - problem->domain.along[axis].low->value;
    return f.diverges ? (double)NAN : mean;
}
