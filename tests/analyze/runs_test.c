/* What the analysis predicts, against what generated solvers do. */
#include "analyze/analyse.h"
#include "analyze/analysis.h"

/* Three cells of width 1 hold one wave, and the constant. They start small, as a run ends once
 * they have blown up. */
#define WEIGHTS                                                                                    \
    "local a, b, c, d = param('a', 1), param('b', 0), param('c', 0), param('d', 0) return { "      \
    "domain = { 0, 3 }, cells = 3, "                                                               \
    "initial = 1e-9 * (cos(2 * pi * x / 3) + sin(4 * pi * x / 3 + 1)), "                           \
    "tableau = 'ssprk3', dt = 1, t_end = 1, "

static const char *const families[] = {
    WEIGHTS "u_t = dxx(u), flux = { a, function(l, r) "
            "return b * l[2] + (1 - b) * r[2] + 3 * c * (r[1] - l[1]) / h end } }",
    WEIGHTS "u_t = -dx(dx(dx(u, a), b), c), degree = 1 }",
    WEIGHTS
    "u_t = -dxxx(u), space = 'sv', flux = { faces = { a, b, c }, inner = '+0', weight = d } }",
    WEIGHTS "u_t = -dxxxx(u), degree = 1, flux = { a, b, c, function(l, r) "
            "return r[4] + d * (r[2] - l[2]) / h^2 end } }",
};

typedef struct {
    double rate, gap, radius, of_constants;
} Prediction;

static Prediction predict(const Problem *problem) {
    Term term = term_judge(whole_system(problem, 0), NULL);
    Spectrum *spectrum = &term.survey.spectrum;
    Prediction found = {-HUGE_VAL, .radius = survey_peak(&term.survey, measure_size, NULL).value,
                        .of_constants = survey_at(&term.survey, 0, measure_growth, NULL)};
    double second = -HUGE_VAL;
    spectrum_compute(spectrum, 2 * M_PI / 3);
    for (int i = 0; i < spectrum->size; i++) {
        second = fmax(second, fmin(found.rate, creal(spectrum->value[i])));
        found.rate = fmax(found.rate, creal(spectrum->value[i]));
    }
    found.gap = found.rate - second;
    return found;
}

static double rms_at(const char *program, const Problem *problem, double dt, double t) {
    const char *options[16] = {text("--dt=%.17g", dt), text("--t-end=%.17g", t)};
    for (int i = 0; i < problem->parameters.count; i++)
        options[2 + i] = text("--param=%s=%.17g", problem->parameters.item[i].name,
                              problem->parameters.item[i].value);
    Results results = run_solver(program, options);
    return result(&results, 0, "fields.u.rms");
}

START_TEST(random_fluxes_grow_or_decay_as_predicted) {
    const char *program = build_solver(families[_i], NULL, NULL);
    Problem *problem = read_problem(families[_i], NULL);
    uint64_t seed = 2012 + (uint64_t)_i;
    int grew = 0, decayed = 0;
    for (int draw = 0; draw < 300 && (grew < 3 || decayed < 3); draw++) {
        EACH (parameter, problem->parameters) parameter->value = random_between(&seed, -0.5, 1.5);
        Prediction expected = predict(problem);
        /* By this time one branch is left. The draw is of use if that is soon, and before round-off
         * or overflow takes over. */
        double t = 12 / expected.gap, dt = 0.02 / expected.radius;
        int *count = expected.rate > 0 ? &grew : &decayed;
        if (*count == 3 || t > 3e5 * dt || expected.rate * t > 15 ||
            (expected.of_constants - expected.rate) * t > 15)
            continue;
        double gain = rms_at(program, problem, dt, 1.25 * t) / rms_at(program, problem, dt, t);
        ck_assert_double_eq_tol(log(gain) / (0.25 * t), expected.rate,
                                1e-5 * expected.gap + 1e-4 * fabs(expected.rate));
        ++*count;
    }
    ck_assert_int_eq(grew, 3);
    ck_assert_int_eq(decayed, 3);
}

/* Rough data excite every mode. */
#define ROUGH                                                                                      \
    "initial = where(lt(x, 2.1), sin(x), 0), domain = { 0, 2 * pi }, dt = 0.01, t_end = 1 }"

static const char *const limited[] = {
    "return { u_t = -dxxx(u), space = 'sv', flux = 'ldg2', tableau = 'ssprk3', cells = 8, " ROUGH,
    "return { u_t = 0.002 * dxx(u) - dx(u), a0 = 0.54, mesh = { 1, 2 }, cells = 12, " ROUGH,
    "return { u_t = 0.3 * dxx(u), a1 = 0.1, cells = 8, " ROUGH,
    "return { u_t = -0.01 * dxxx(u) + dx(u), convection = 'central', flux = '000', degree = 1, "
    "tableau = 'cnlf', a0 = 0.6, cells = 12, " ROUGH,
    "return { u_t = dx(u) - 0.0126 * dxxx(u), space = 'fourier', a0 = 0.54, cells = 32, " ROUGH,
    "return { u_t = 0.01 * dxx(u) - dx(u), space = 'chebyshev', a0 = 0.54, cells = 16, "
    "boundary = { left = { u = 0 }, right = { u_x = 0 } }, " ROUGH,
};

START_TEST(runs_are_stable_up_to_the_predicted_step) {
    Results found = analyse(limited[_i], NULL);
    const char *program = build_solver(limited[_i], NULL, NULL);
    for (int beyond = 0; beyond < 2; beyond++) {
        double dt = result(&found, 0, "frozen.0.largest_dt") * (beyond ? 1.03 : 0.97);
        Results run =
            run_solver(program, WORDS(text("--dt=%.17g", dt), text("--t-end=%.17g", 5000 * dt)));
        bool bounded = run.outcome.status == 0 && result(&run, 0, "fields.u.rms") < 2;
        ck_assert_msg(bounded != beyond, "dt = %g: %s", dt, run.outcome.output);
        ck_assert(run.outcome.status == 0 || run.outcome.status == STATUS_DIVERGED);
    }
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, random_fluxes_grow_or_decay_as_predicted, families);
    ADD_LOOP(tests, runs_are_stable_up_to_the_predicted_step, limited);
}
