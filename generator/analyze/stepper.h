/* What a step does to a linear equation u_t = F u with stabiliser L. */
#pragma once

#include "scheme/stages.h"

typedef struct {
    Arena *arena;
    Stages stages;
    bool leapfrog, implicit;
    double complex *work;
    int room; /* the size of matrix that `work` serves */
} Stepper;

Stepper stepper_create(Arena *arena, const Tableau *tableau);

/* The most that a step multiplies any mode by. F and L are square, column by column. */
double step_growth(Stepper *stepper, int size, const double complex *rate,
                   const double complex *stabiliser, double dt);

/* The end of the range from `low` in which a condition holds: 0 if it fails at `low`, and infinite
 * if it holds up to `high`. The search multiplies by `ratio`, then bisects to `precision`. */
typedef bool Predicate(double x, void *context);
typedef struct {
    double low, high, ratio, precision;
} Search;
double first_failure(Search search, Predicate *holds, void *context);

/* The largest dt for which a mode of that rate is stable, with L = a0 F. */
double largest_step(const Stepper *stepper, double complex rate, double a0);

typedef struct {
    double low, high; /* NaN if there is none; `high` may be infinite */
} A0Range;

/* The a0 for which every step is stable. */
A0Range a0_range(const Stepper *stepper, bool odd_order);
/* The largest dt |c| k for u_t + c u_x = 0. */
double convective_limit(const Stepper *stepper);
/* The largest dt c^2 / d for u_t + c u_x = d u_xx that is stable at every wavenumber. */
double diffusive_limit(const Stepper *stepper, double a0);
