#include "analyze/stepper.h"

#include "analyze/spectrum.h"
#include "scheme/exponential.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

Stepper stepper_create(Arena *arena, const Tableau *tableau) {
    bool implicit = tableau->kind != TABLEAU_EXPLICIT;
    return (Stepper){arena, stages_build(arena, tableau, (StageNeeds){.implicit = implicit}),
                     tableau->leapfrog, implicit};
}

/* Of the two roots of (1 - l) g^2 = 2 (z - l) g + 1 + l. */
static double leapfrog_growth(double complex z, double complex l) {
    long double complex half = (long double complex)z - l;
    long double complex root = csqrtl(1 + z * (half - l));
    return (double)(fmaxl(cabsl(half + root), cabsl(half - root)) / cabsl(1.0L - l));
}

static double scalar_growth(const Stepper *stepper, double complex z, double complex l) {
    if (stepper->leapfrog) return leapfrog_growth(z, l);
    return cabs(stages_amplification(&stepper->stages, z, l));
}

typedef struct {
    int size;
    const double complex *rate, *stabiliser;
    double dt;
    double complex *factors;
} Matrices;

static void set_identity(int size, double complex *matrix, double diagonal) {
    for (int n = 0; n < size * size; n++) matrix[n] = n % (size + 1) ? 0 : diagonal;
}

static void add_multiple(int size, double complex *sum, double factor, const double complex *a) {
    for (int n = 0; n < size * size && factor != 0; n++) sum[n] += factor * a[n];
}

static void add_product(int size, double complex *sum, double factor, const double complex *a,
                        const double complex *b) {
    for (int j = 0; j < size; j++)
        for (int k = 0; k < size; k++) {
            double complex weight = factor * b[j * size + k];
            for (int i = 0; i < size; i++) sum[j * size + i] += a[k * size + i] * weight;
        }
}

/* Multiplies by the inverse of I - shift dt L. */
static bool solve_shifted(const Matrices *with, double shift, double complex *right, int columns) {
    int size = with->size;
    if (size < 1) return false;
    lapack_int pivots[size];
    set_identity(size, with->factors, 1);
    add_multiple(size, with->factors, -shift * with->dt, with->stabiliser);
    return shift == 0 || LAPACKE_zgesv_work(LAPACK_COL_MAJOR, size, columns, with->factors, size,
                                            pivots, right, size) == 0;
}

/* The stage program on matrices, since convection does not commute with L. */
static double staged_growth(const Stages *stages, const Matrices *with, double complex *work) {
    int size = with->size, entries = size * size;
    double complex *result = work, *state = work + entries, *registers = work + 2 * entries;
    set_identity(size, result, 1);
    for (int i = 0; i < stages->stage.count; i++) {
        const Stage *stage = &stages->stage.item[i];
        double complex *own = registers + i * entries;
        bool rate = stage->action == ACTION_RATE, applies = stage->action == ACTION_APPLY;
        set_identity(size, own, 0);
        set_identity(size, state, rate);
        for (int j = 0; j < i; j++) {
            add_multiple(size, state, stage->state[j], registers + j * entries);
            add_multiple(size, own, stage->right[j], registers + j * entries);
        }
        if (rate || applies)
            add_product(size, own, with->dt, rate ? with->rate : with->stabiliser, state);
        if (stage->action == ACTION_APPLY_TO_START)
            add_multiple(size, own, with->dt, with->stabiliser);
        if (!solve_shifted(with, stage->shift, own, size)) return HUGE_VAL;
        add_multiple(size, result, stages->result[i], own);
    }
    return spectral_radius(size, result);
}

/* Sets phi[k] to phi_k(at dt L), up to `highest`. They are the first row of blocks in the
 * exponential of a larger matrix (Sidje, 1998), which comes by scaling and squaring. */
static void find_phis(const Matrices *with, double at, int highest, double complex *phi) {
    enum { DEGREE = 16 };
    int size = with->size, large = size * (highest + 1), entries = large * large, squarings = 0;
    double complex *a = phi + entries, *next = a + entries;
    double norm = 1;
    for (int n = 0; n < size * size; n++) norm += at * with->dt * cabs(with->stabiliser[n]);
    frexp(2 * norm, &squarings);
    set_identity(large, a, 0);
    for (int n = 0; n < size * size; n++)
        a[n / size * large + n % size] = at * with->dt * with->stabiliser[n];
    for (int i = size; i < large; i++) a[i * large + i - size] = 1;
    /* The exponential less I, so that squaring keeps the digits of slow modes. */
    set_identity(large, phi, 0);
    for (int k = DEGREE + squarings; k > 0; k--) {
        bool squares = k <= squarings;
        double factor = squares ? 1 : ldexp(1, -squarings) / (k - squarings);
        set_identity(large, next, 0);
        add_multiple(large, next, squares ? 2 : factor, squares ? phi : a);
        add_product(large, next, factor, squares ? phi : a, phi);
        memcpy(phi, next, (size_t)entries * sizeof *phi);
    }
    for (int n = 0; n < size * large; n++)
        phi[n] = next[n / size * large + n % size] + (n / size == n % size);
}

/* `work` has room for the stages, and then for find_phis. */
static double exponential_growth(const Tableau *tableau, const Matrices *with,
                                 double complex *work) {
    int size = with->size, entries = size * size;
    double complex *state = work, *sum = work + entries, *remainder = sum + entries;
    double complex *phi = remainder + (tableau->stages + 1) * entries;
    for (int i = 0; i <= tableau->stages; i++) {
        find_phis(with, node_of(tableau, i), 0, phi);
        memcpy(state, phi, (size_t)entries * sizeof *phi);
        EACH (part, tableau->parts) {
            bool any = false;
            set_identity(size, sum, 0);
            for (int j = 0; j < i; j++)
                any |= part->rows[i][j] != 0,
                    add_multiple(size, sum, part->rows[i][j], remainder + j * entries);
            if (!any) continue;
            find_phis(with, part->at, part->index, phi);
            add_product(size, state, 1, phi + part->index * entries, sum);
        }
        set_identity(size, remainder + i * entries, 0);
        add_product(size, remainder + i * entries, with->dt, with->rate, state);
        add_product(size, remainder + i * entries, -with->dt, with->stabiliser, state);
    }
    return spectral_radius(size, state);
}

/* The companion matrix that takes (u^n, u^(n-1)) one step on. */
static double companion_growth(const Matrices *with, double complex *work) {
    int size = with->size, entries = size * size;
    double complex *now = work, *before = work + entries, *companion = work + 2 * entries;
    set_identity(size, now, 0);
    add_multiple(size, now, 2 * with->dt, with->rate);
    add_multiple(size, now, -2 * with->dt, with->stabiliser);
    set_identity(size, before, 1);
    add_multiple(size, before, with->dt, with->stabiliser);
    if (!solve_shifted(with, 1, work, 2 * size)) return HUGE_VAL;
    for (int j = 0; j < 2 * size; j++)
        for (int i = 0; i < size; i++) {
            companion[2 * size * j + i] = work[size * j + i];
            companion[2 * size * j + size + i] = i == j;
        }
    return spectral_radius(2 * size, companion);
}

double step_growth(Stepper *stepper, int size, const double complex *rate,
                   const double complex *stabiliser, double dt) {
    if (size == 1) return scalar_growth(stepper, dt * *rate, dt * *stabiliser);
    int entries = size * size;
    if (stepper->room < size) {
        int for_phis = stepper->stages.exponential ? 3 * (HIGHEST_PHI + 1) * (HIGHEST_PHI + 1) : 0;
        stepper->work = NEW(stepper->arena, double complex,
                            (stepper->stages.stage.count + 7 + for_phis) * entries);
        stepper->room = size;
    }
    Matrices with = {size, rate, stabiliser, dt, stepper->work};
    if (stepper->stages.exponential)
        return exponential_growth(stepper->stages.exponential, &with, stepper->work + entries);
    return stepper->leapfrog ? companion_growth(&with, stepper->work + entries)
                             : staged_growth(&stepper->stages, &with, stepper->work + entries);
}

double first_failure(Search search, Predicate *holds, void *context) {
    if (!holds(search.low, context)) return 0;
    double good = search.low, bad = good;
    while (holds(bad = fmin(good * search.ratio, search.high), context)) {
        if (bad == search.high) return HUGE_VAL;
        good = bad;
    }
    while (bad - good > search.precision * good) {
        double middle = (good + bad) / 2;
        *(holds(middle, context) ? &good : &bad) = middle;
    }
    return good;
}

typedef struct {
    const Stepper *stepper;
    double complex direction;
    double a0;
    double limit; /* the trial value of dt c^2 / d */
} Ray;

/* The slack is the rounding of the coefficients, which z magnifies. */
static bool stays_bounded(const Stepper *stepper, double complex z, double complex l) {
    return scalar_growth(stepper, z, l) <=
           1 + 5e-16 + 1e-14 * fmin(cabs(z), 1e-2) + 1e-14 * fmax(cabs(z) - 1, 0);
}

static bool ray_is_stable(double size, void *context) {
    const Ray *ray = context;
    double complex z = size * ray->direction;
    return stays_bounded(ray->stepper, z, ray->a0 * z);
}

double largest_step(const Stepper *stepper, double complex rate, double a0) {
    if (rate == 0) return HUGE_VAL;
    Ray ray = {stepper, rate / cabs(rate), a0};
    Search search =
        stepper->implicit ? (Search){1e-2, 1e8, 1.04, 1e-9} : (Search){1e-2, 1e4, 1.5, 1e-9};
    return first_failure(search, ray_is_stable, &ray) / cabs(rate);
}

static bool a0_serves(double a0, void *context) {
    Ray ray = *(Ray *)context;
    ray.a0 = a0;
    return isinf(first_failure((Search){1e-3, 1e8, 1.02, 1}, ray_is_stable, &ray));
}

static bool inverse_serves(double inverse, void *context) {
    return a0_serves(1 / inverse, context);
}

A0Range a0_range(const Stepper *stepper, bool odd_order) {
    Ray ray = {stepper, odd_order ? I : -1};
    for (int hundredths = 1; hundredths <= 1000 && stepper->implicit; hundredths++) {
        double inside = hundredths / 100.0;
        if (!isinf(largest_step(stepper, ray.direction, inside)) || !a0_serves(inside, &ray))
            continue;
        double low = 1 / first_failure((Search){1 / inside, 1e3, 1.1, 1e-7}, inverse_serves, &ray);
        double high = first_failure((Search){inside, 1e3, 1.2, 1e-7}, a0_serves, &ray);
        /* So narrow a range is one point, which only steps beyond the search would show. */
        if (high - low < 2e-3) return (A0Range){inside, inside};
        return (A0Range){round(low * 1e5) / 1e5, round(high * 1e4) / 1e4};
    }
    return (A0Range){NAN, NAN};
}

double convective_limit(const Stepper *stepper) { return largest_step(stepper, I, 0); }

/* `size` is dt d k^2. */
static bool wave_is_stable(double size, void *context) {
    const Ray *ray = context;
    return stays_bounded(ray->stepper, -size - I * sqrt(ray->limit * size), -ray->a0 * size);
}

static bool all_waves_are_stable(double limit, void *context) {
    Ray ray = *(Ray *)context;
    ray.limit = limit;
    return isinf(first_failure((Search){1e-4, 1e8, 1.01, 1}, wave_is_stable, &ray));
}

double diffusive_limit(const Stepper *stepper, double a0) {
    return first_failure((Search){1e-3, 1e4, 2, 1e-6}, all_waves_are_stable,
                         &(Ray){stepper, .a0 = a0});
}
