/* What gen analyze finds out about one problem. */
#pragma once

#include "analyze/accuracy.h"
#include "analyze/stepper.h"
#include "scheme/scheme.h"

/* Growth below this share of c / h^order is not counted. */
#define SLIGHTEST_GROWTH 1e-12

/* The highest-order term alone, with a coefficient of size 1 and h = 1; for Chebyshev collocation,
 * on [-1, 1]. */
typedef struct {
    Subject subject;
    const Problem *frozen;
    const char *flux; /* NULL where there are no faces */
    int order;
    double sign; /* of the coefficient; 0 for coupled fields */
    int degree;  /* of the polynomials; 0 for Fourier modes */
    Survey survey;
    bool stable;
    Peak growth;
    /* Set by term_complete. */
    bool energy_stable; /* the L2 norm cannot grow */
    double radius, explicit_dt;
    int accuracy_order; /* -1 if it does not apply */
    Pairing pairing;    /* without operators if there is no physical branch to tell */
} Term;

/* The verdict. `signs` replaces the spec's fluxes, unless it is NULL. */
Term term_judge(Subject subject, const char *signs);
/* Only `stable` and `growth`, from fewer waves. */
Term term_glance(Subject subject);
void term_complete(Term *term);
/* Of the branch that stands for the wave of this k h. */
Branch term_branch(Term *term, double wavenumber);

/* On the same term, over more than the waves along its axis. */
typedef struct {
    bool analysed; /* false if it does not apply, or the matrix is too large */
    bool stable, energy_stable;
    double growth, radius;
    int cells; /* between walls: along each axis */
} Verdict;

/* whole.c. `briefly` asks only for `stable`. */
Verdict judge_plane(const Term *term, bool briefly);
Verdict judge_walls(const Term *term, bool briefly);
/* For one field in the plane: the error of the eigenvalue at this |k| h, over the largest exact
 * one, for even directions from 0 to pi. */
void errors_by_direction(const Term *term, double wavenumber, int count, double *error);

/* The whole equation on one mesh, at the worst of the points at which it is frozen. */
typedef struct {
    int cells;
    bool analysed;        /* false if its matrix is too large */
    double growth;        /* per unit time, beyond the equation's own; else 0 */
    int blamed_order;     /* the highest for which the terms from that order up grow too */
    bool from_convection; /* the terms of order 2 and above alone would not grow */
    /* Only with a scheme. */
    double largest_dt; /* infinite if no step up to `searched_dt` is unstable */
    double searched_dt;
    double dt, step_growth; /* the spec's step and what it multiplies a mode by; else NaN */
} FrozenMesh;

typedef struct {
    bool convects, has_steps;
    LIST(FrozenMesh) meshes;
} Frozen;

/* Without a scheme, steps are left out. */
Frozen frozen_analysis(const Problem *problem, int axis, const Scheme *scheme);
/* The coarsest mesh on which convection turns a stable flux unstable, or NULL. */
const FrozenMesh *destabilised_mesh(const Frozen *frozen);

typedef struct {
    const char *name;
    Stepper stepper;
    int order;
    A0Range a0_range;
    double a0; /* in use: 1 where L is exact, NaN where there is no L or a1 is given */
    double convective_limit;
    double diffusive_limit; /* NaN unless the order is 2 and there is an a0 */
    bool whole;             /* every term is implicit, so there is no a0 and no such limit */
} Stepping;
Stepper stepper_of(const Scheme *scheme);

typedef struct {
    const char *name;
    Range range;
} Scan;
typedef LIST(Range) RangeList;
enum { MAP_ROWS = 32 };

/* One line of the report. */
typedef struct {
    Term term;
    Stepping *stepping;
    Frozen frozen;
    Verdict plane, walls;
    const Scan *scans;       /* NULL unless one was made */
    RangeList stable_ranges; /* of the first parameter */
    RangeList *map;          /* the same at MAP_ROWS + 1 values of a second, or NULL */
} Finding;
typedef LIST(Finding) FindingList;

/* Adds a finding for each axis and field, or with `all_fluxes` a ranking for each. */
void analyse_problem(const Problem *problem, bool all_fluxes, FindingList *findings);

/* Scans one parameter or two, if the finding's problem has them. */
void scan_finding(Finding *finding, const Scan *scans, int count);
/* Sample `index` of a range that is cut into so many parts. */
double scanned_value(Range range, int index, int samples);

bool has_cells(const Problem *problem);
/* The largest Chebyshev matrix that is analysed has this many rows. */
enum { LARGEST_MATRIX = 128 };
