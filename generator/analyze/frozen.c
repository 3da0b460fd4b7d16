/* The whole equation, frozen at its initial data, on each of the spec's meshes. */
#include "analyze/analysis.h"

#include "expr/walk.h"
#include "scheme/system.h"

#include <math.h>

enum { SAMPLES = 64, CELL_WAVES = 48, FOURIER_WAVES = 2048, LARGEST_PERIOD = 36, FITS = 32 };

/* One mesh and one point. */
typedef struct {
    Subject subject;
    Arena *arena;
    int cells;
    double length;
    Period period;
    Probe point;
} Setting;

/* A pattern repeats as it is. A mapped mesh, or a long pattern, counts as its smallest cell. */
static Period period_of(const Setting *setting) {
    const Problem *problem = setting->subject.problem;
    const Mesh *mesh = &problem->mesh[setting->subject.axis];
    int count = has_cells(problem) && mesh->pattern.count ? mesh->pattern.count : 1;
    double *width = NEW(setting->arena, double, count), total = 0, smallest = HUGE_VAL;
    for (int i = 0; i < count; i++)
        total += width[i] = count > 1 ? default_value(problem, mesh->pattern.item[i]) : 1;
    for (int i = 0; i < count; i++)
        smallest = fmin(smallest, width[i] *= count * setting->length / (total * setting->cells));
    if (mesh->mapping && has_cells(problem)) {
        Tape tape = tape_record(&mesh->mapping, 1);
        int stride = 1 + setting->cells / 100000;
        for (int i = 0; i < setting->cells; i += stride) {
            double face[2];
            for (int end = 0; end < 2; end++)
                tape_play(&tape, probe_value, &(Probe){problem, {(i + end + 0.0) / setting->cells}},
                          &face[end]);
            smallest = fmin(smallest, face[1] - face[0]);
        }
    }
    int size = count * (problem->degree + 1) * __builtin_popcount(setting->subject.fields);
    if (count > 1 && size <= LARGEST_PERIOD) return (Period){count, width};
    *width = smallest;
    return (Period){1, width};
}

/* The h of a spec. */
static double spacing_of(const Setting *setting) {
    if (setting->subject.problem->space == SPACE_CHEBYSHEV)
        return setting->length * (1 - cos(M_PI / setting->cells)) / 2;
    double smallest = HUGE_VAL;
    for (int i = 0; i < setting->period.count; i++)
        smallest = fmin(smallest, setting->period.width[i]);
    return smallest;
}

static const Operator *operator_of(const Setting *setting, const Problem *frozen,
                                   Expr *const *stabiliser) {
    Subject subject = setting->subject;
    if (has_cells(frozen)) return bloch_operator(subject, frozen, stabiliser, setting->period);
    if (frozen->space == SPACE_FOURIER)
        return exact_operator(subject, frozen, stabiliser, setting->point.h);
    if (setting->cells * __builtin_popcount(subject.fields) > LARGEST_MATRIX) return NULL;
    return collocation_operator(subject, exact_operator(subject, frozen, stabiliser, 1),
                                setting->cells, setting->length);
}

static double growth_of(const Setting *setting, const Operator *op) {
    Survey survey = survey_create(setting->arena, op, SAMPLES);
    double growth = survey_peak(&survey, measure_growth, NULL).value;
    return growth > 1e-18 * survey_at(&survey, survey.count - 1, measure_size, NULL) ? growth : 0;
}

/* Of the equation itself, over the waves that the mesh can hold. */
static double true_growth(const Setting *setting, const Problem *frozen) {
    double finest = setting->point.h / (has_cells(frozen) ? frozen->degree + 1 : 1), growth = 0;
    for (int scale = 0; scale < 3; scale++) {
        double spacing = finest * pow(setting->length / finest, scale / 3.0);
        const Operator *exact = exact_operator(setting->subject, frozen, NULL, spacing);
        growth = fmax(growth, growth_of(setting, exact));
    }
    return growth;
}

static double a1_at(const Stabiliser *stabiliser, Probe point) {
    const Problem *problem = point.problem;
    if (stabiliser->a1.form == A1_LINEAR) return 1;
    if (stabiliser->a1.form == A1_GIVEN) return initial_value(stabiliser->a1.given, point);
    double a0 = initial_value(stabiliser->a0, point);
    if (stabiliser->a1.form == A1_MOLLIFIED) a0 *= initial_value(stabiliser->a1.c0, point);
    double here = initial_value(stabiliser->coefficient, point);
    if (stabiliser->varies) return a0 * here;
    return a0 * fmax(here, initial_range(problem, stabiliser->coefficient).high);
}

static Expr *insert_a1(Expr *e, void *a1) {
    return is_symbol(e, SYM_LEVEL) || is_symbol(e, SYM_COEFFICIENT) ? a1 : NULL;
}

static const Operator *stabiliser_of(const Setting *setting, const Scheme *scheme,
                                     Problem *frozen) {
    Expr *terms[MAX_FIELDS] = {0};
    for (int f = 0; f < frozen->fields.count; f++) {
        const Stabiliser *own = &scheme->stabiliser[f];
        if (!own->term) continue;
        Expr *a1 = number(frozen->graph, a1_at(own, setting->point));
        terms[f] = freeze_term(setting->subject, setting->point, rewrite(own->term, insert_a1, a1),
                               frozen);
    }
    return operator_of(setting, frozen, terms);
}

/* The rate and the stabiliser for waves that fit the mesh. */
typedef struct {
    Stepper *stepper;
    int size, count;
    double complex *rate, *stabiliser;
    double radius, true_growth, duration;
    int suspect; /* the wave that last grew */
} Waves;

/* All of them if they are few; else each of the longest, and ever fewer of the shorter. */
static Waves waves_of(const Setting *setting, const Operator *rate, const Operator *stabiliser) {
    bool fourier = setting->subject.problem->space == SPACE_FOURIER;
    double periods = (double)setting->cells / setting->period.count;
    int highest = fourier ? (setting->cells - 1) / 2 : (int)ceil(periods / 2);
    int most = fourier ? FOURIER_WAVES / rate->size : CELL_WAVES, entries = rate->size * rate->size;
    Waves waves = {.size = rate->size, .count = 1 + (highest < most ? highest : most)};
    if (rate->count == 1) waves.count = 1;
    waves.rate = NEW(setting->arena, double complex, waves.count *entries);
    waves.stabiliser = NEW(setting->arena, double complex, waves.count *entries);
    for (int n = 0; n < waves.count; n++) {
        double wave = n + (highest > most ? round((highest - most) * pow((double)n / most, 3)) : 0);
        double theta = 2 * M_PI * wave / periods;
        operator_at(rate, theta, waves.rate + n * entries);
        waves.radius = fmax(waves.radius, spectral_radius(rate->size, waves.rate + n * entries));
        operator_at(rate, theta, waves.rate + n * entries);
        operator_at(stabiliser, theta, waves.stabiliser + n * entries);
    }
    return waves;
}

static double wave_growth(Waves *waves, int n, double dt) {
    int first = n * waves->size * waves->size;
    return step_growth(waves->stepper, waves->size, waves->rate + first, waves->stabiliser + first,
                       dt);
}

/* A step may grow by its round-off, as the equation does with room for its error, and by what would
 * come to a thousandth over the whole run. */
static bool step_is_stable(double dt, void *context) {
    Waves *waves = context;
    double rounding = waves->size > 1 ? 1e-7 * waves->stepper->leapfrog + 1e-11 : 1e-13;
    double allowed = 1 + rounding + dt * (2 * waves->true_growth + 1e-14 * waves->radius);
    if (waves->duration > 0) allowed += 1e-3 * fmin(1, dt / waves->duration);
    for (int tried = 0; tried < waves->count; tried++) {
        if (!(wave_growth(waves, waves->suspect, dt) <= allowed)) return false;
        waves->suspect = (waves->suspect + 1) % waves->count;
    }
    return true;
}

static void limit_step(Waves *waves, FrozenMesh *mesh) {
    for (int n = 0; n < waves->count && !isnan(mesh->dt); n++)
        mesh->step_growth = fmax(mesh->step_growth, wave_growth(waves, n, mesh->dt));
    if (waves->radius == 0 || mesh->largest_dt == 0) return;
    /* Beyond this, doubles cannot hold the slow modes beside the fast ones. */
    double reach = 1e12 / waves->radius;
    mesh->searched_dt = fmin(mesh->searched_dt, reach);
    Search search = {fmin(1e-3 / waves->radius, mesh->largest_dt), fmin(reach, mesh->largest_dt),
                     waves->size > 1 ? 2.5 : 1.2, waves->size > FITS ? 1e-3 : 1e-5};
    mesh->largest_dt = fmin(mesh->largest_dt, first_failure(search, step_is_stable, waves));
}

static bool convects(const Problem *frozen) {
    for (int rate = 0; rate < frozen->fields.count; rate++)
        for (int field = 0; field < frozen->fields.count; field++)
            if (frozen_coefficient(frozen, rate, field, 1) != 0) return true;
    return false;
}

static int blamed_order(const Setting *setting, double allowed) {
    int order = MAX_ORDER;
    for (; order > 0; order--) {
        const Problem *higher = freeze_at(setting->subject, setting->point, order);
        bool any = false;
        EACH (field, higher->fields) any |= field->order >= order;
        if (any && growth_of(setting, operator_of(setting, higher, NULL)) > allowed) break;
    }
    return order;
}

static void analyse_point(const Setting *setting, const Scheme *scheme, Stepper *stepper,
                          Frozen *result, FrozenMesh *mesh) {
    Problem *frozen = freeze_at(setting->subject, setting->point, 0);
    result->convects |= convects(frozen);
    if (!scheme && !convects(frozen) && !is_system(frozen)) return;
    const Operator *rate = operator_of(setting, frozen, NULL);
    if (!rate) return;
    mesh->analysed = true;
    double allowed = true_growth(setting, frozen), growth = growth_of(setting, rate);
    if (growth > 2 * allowed && growth > mesh->growth) {
        mesh->growth = growth;
        mesh->blamed_order = blamed_order(setting, 2 * allowed);
        mesh->from_convection = convects(frozen) && mesh->blamed_order < 2;
        mesh->largest_dt = 0;
    }
    if (!scheme) return;
    const Operator *stabiliser = scheme->jacobian ? rate : stabiliser_of(setting, scheme, frozen);
    if (!stabiliser)
        stabiliser = operator_round(setting->arena,
                                    operator_create(setting->arena, WEIGHTS_POWERS, rate->size, 1));
    Waves waves = waves_of(setting, rate, stabiliser);
    waves.stepper = stepper;
    waves.true_growth = allowed;
    waves.duration = initial_value(subtract(frozen->t_end, frozen->t_start), setting->point);
    limit_step(&waves, mesh);
}

Frozen frozen_analysis(const Problem *problem, int axis, const Scheme *scheme) {
    Arena *arena = problem->graph->arena;
    Interval span = problem->domain.along[axis];
    ProbeList points = extreme_points(whole_system(problem, axis));
    Stepper stepper = scheme ? stepper_of(scheme) : (Stepper){0};
    Frozen result = {.has_steps = scheme != NULL};
    for (int m = 0; m < problem->cells.count; m++) {
        Problem *on_mesh = NEW(arena, Problem, 1);
        *on_mesh = *problem;
        on_mesh->cells.item += m, on_mesh->cells.count = 1;
        Setting setting = {whole_system(on_mesh, axis), arena, on_mesh->cells.item->along[axis],
                           default_value(problem, subtract(span.high, span.low))};
        setting.period = period_of(&setting);
        FrozenMesh mesh = {setting.cells, .largest_dt = HUGE_VAL, .searched_dt = HUGE_VAL,
                           .step_growth = NAN};
        EACH (point, points) {
            setting.point = *point;
            setting.point.problem = on_mesh, setting.point.h = spacing_of(&setting);
            mesh.dt = problem->dt ? initial_value(problem->dt, setting.point) : (double)NAN;
            analyse_point(&setting, scheme, &stepper, &result, &mesh);
        }
        PUSH(arena, result.meshes, mesh);
    }
    return result;
}

const FrozenMesh *destabilised_mesh(const Frozen *frozen) {
    EACH (mesh, frozen->meshes)
        if (mesh->from_convection) return mesh;
    return NULL;
}
