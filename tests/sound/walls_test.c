/* Conditions at walls that a scheme can miss without a sign of it. */
#include "support/answers.h"

#define SV "space=sv"
#define CHEBYSHEV "space=chebyshev"
#define STRIP "domain={ { 0, 1 }, { 0, 1 } }", "cells=32x2"

/* Until the front arrives, the mean is 0.88749 sqrt(t): by finite volumes, as is the hot wall's. */
static const char wet[] = "return { u_t = div(u * grad(u)), initial = 0, domain = { 0, 1 },"
                          "t_end = 0.1, boundary = { left = { u = 1 }, right = { u = 0 } } }";
#define WET                                                                                        \
    { "fields.u.mean", 0.28065, 2e-3 }
#define HOT                                                                                        \
    { "fields.u.mean", 0.28880, 2e-3 }
#define WET_RIGHT "boundary={ left = { u = 0 }, right = { u = 1 } }"

static const KnownProblem fronts[] = {
    {wet, WET, .singular = true},
    {wet, WET, {WET_RIGHT}, .singular = true},
    {wet, WET, {SV}, .singular = true},
    {wet, WET, {SV, WET_RIGHT}, .singular = true},
    {wet, WET, {STRIP}},
    {wet, WET, {STRIP, "cells=2x32", "boundary={ bottom = { u = 0 }, top = { u = 1 } }"}},
    {wet, HOT, {"initial=0.01", "boundary={ left = { u = 0.01 }, right = { u = 1 } }"}},
    {wet, HOT, {"initial=0.01", "boundary={ left = { u = 1 }, right = { u = 0.01 } }"}},
};

/* The steady state is exp(-x), unless v wraps around. */
static const char still[] =
    "local v = field('v') return { u_t = dx(dx(u) + u * dx(v)), v_t = 0, t_end = 10,"
    "initial = { u = 1, v = x }, domain = { 0, 1 },"
    "boundary = { left = { u = 1 }, right = { u = exp(-1) } } }";
#define STILL                                                                                      \
    { "u", 0.6065307, 1e-4, "0.5" }

/* By d'Alembert, v = sin(pi (t - x))^2 behind the front. */
static const char string[] =
    "local v = field('v') return { u_t = v, v_t = dxx(u), initial = { u = 0, v = 0 },"
    "domain = { 0, 1 }, t_end = 0.75, boundary = { left = { v = sin(pi * t)^2 }, right = { v = 0 } "
    "} }";

static const char free_string[] =
    "local v = field('v') return { u_t = v, v_t = dxx(u), domain = { 0, pi }, t_end = 2,"
    "exact = { u = cos(x) * cos(t) + x, v = -cos(x) * sin(t) },"
    "boundary = { left = { v_x = 0 }, right = { v_x = 0 } } }";

/* Neither diffusion nor drift crosses these walls. */
static const char shut_in[] =
    "local v, shut = field('v'), { u_x = 0, v_x = 0 } return { u_t = dx(dx(u) + u * dx(v)),"
    "constraints = { v = dxx(v) - v + u }, initial = { u = 2 * x }, domain = { 0, 1 }, cells = 8,"
    "t_end = 0.1, boundary = { left = shut, right = shut } }";

static const char sound[] =
    "local v = field('v') return { u_t = -dx(v), v_t = -dx(u), domain = { 0, 1 }, t_end = 1.3,"
    "exact = { u = cos(pi * x) * cos(pi * t), v = sin(pi * x) * sin(pi * t) },"
    "boundary = { left = { v = 0 }, right = { v = 0 } } }";

static const char hinged[] =
    "local v, held = field('v'), { u = 0, v = 0 } return { u_t = -dxx(v), v_t = dxx(u),"
    "exact = { u = sin(x) * cos(t), v = -sin(x) * sin(t) }, domain = { 0, pi }, t_end = 1,"
    "cells = 32, boundary = { left = held, right = held } }";

/* The first mode of a beam that is clamped at both ends. */
static const char clamped[] =
    "local v, held, k = field('v'), { u = 0, u_x = 0 }, 4.730040744862704 "
    "local mode = cosh(k * x) - cos(k * x) - 0.9825022145762381 * (sinh(k * x) - sin(k * x)) "
    "return { u_t = v, v_t = -dxxxx(u), domain = { 0, 1 }, t_end = 0.1, cells = 32, degree = 3,"
    "exact = { u = mode * cos(k^2 * t), v = -k^2 * mode * sin(k^2 * t) },"
    "boundary = { left = held, right = held } }";
#define EXACT                                                                                      \
    { "fields.u.L2", 0, 1e-4 }

static const KnownProblem pairs[] = {
    {still, STILL},
    {still, {"v", 1, 1e-4, "1"}},
    {still, STILL, {SV}},
    {still, STILL, {CHEBYSHEV}},
    {still, {"u", 0.6065307, 1e-4, "0.5,0.3"}, {STRIP}},
    {string, {"u", 0.25, 2e-3, "0.25"}},
    {string, {"v", 1, 2e-3, "0.25"}},
    {string, {"u", 0.25, 2e-3, "0.25"}, {SV}},
    {string, {"u", 0.25, 2e-3, "0.25"}, {CHEBYSHEV}, .singular = true},
    {string, {"u", 0.25, 2e-3, "0.25,0.3"}, {STRIP}},
    {sound, EXACT},
    {sound, EXACT, {SV}},
    {sound, EXACT, {CHEBYSHEV}},
    {sound, EXACT, {STRIP}},
    {sound, EXACT, {"boundary={ left = { u = 'exact' }, right = { v = 0 } }"}},
    {hinged, EXACT},
    {hinged, EXACT, {CHEBYSHEV}},
    {clamped, EXACT},
    {clamped, EXACT, {"boundary={ left = { v = 0, v_x = 0 }, right = { u = 0, v_x = 0 } }"}},
    {free_string, EXACT},
    {free_string, EXACT, {CHEBYSHEV}},
    {free_string,
     EXACT,
     {"domain={ 0, 2 }", "boundary={ left = { v_x = 0 }, right = { v_x = 'exact' } }"}},
    {shut_in, {"fields.u.mean", 1, 1e-12}},
};

static const char spreading[] = "return { u_t = -dx((x - 0.5) * u), initial = 1, t_end = 1,"
                                "domain = { 0, 1 }, boundary = { left = {}, right = {} } }";
#define SPREAD                                                                                     \
    { "fields.u.rms", 0.3678794, 1e-4 }

static const char burgers[] = "return { u_t = -dx(u^2 / 2), initial = 0, domain = { 0, 1 },"
                              "t_end = 1, boundary = { left = { u = 1 } } }";

/* In these three, the values are wrong wherever and whenever the flow leaves. */
static const char tide[] =
    "local wave = sin(x - sin(t)) return { u_t = -cos(t) * dx(u), exact = wave, t_end = 3,"
    "domain = { 0, 1 }, boundary = { left = { u = wave + max(-cos(t), 0)^4 },"
    "right = { u = wave + max(cos(t), 0)^4 } } }";
static const char passing[] =
    "local v, wave = field('v'), sin(x - t) return { u_t = -dx(v), v_t = -dx(u), t_end = 6,"
    "exact = { u = wave, v = wave }, domain = { 0, 2 },"
    "boundary = { left = { u = wave, v = wave }, right = { u = 1, v = 1 } } }";
static const char rotation[] =
    "local wave = sin(x * cos(t) + y * sin(t)) "
    "local function wall(out) return { u = wave + max(out, 0)^4 } end "
    "return { u_t = y * dx(u) - x * dy(u), exact = wave, domain = { { -1, 1 }, { -1, 1 } },"
    "cells = 16, degree = 3, t_end = 1,"
    "boundary = { left = wall(y), right = wall(-y), bottom = wall(-x), top = wall(x) } }";

static const KnownProblem flows[] = {
    {spreading, SPREAD},
    {spreading, SPREAD, {SV}},
    {spreading, SPREAD, {CHEBYSHEV}},
    {spreading, SPREAD, {STRIP}},
    {burgers, {"fields.u.mean", 0.5, 1e-2}, .singular = true},
    {burgers, {"fields.u.mean", -0.5, 1e-2}, {"boundary={ right = { u = -1 } }"}, .singular = true},
    {tide, EXACT},
    {tide, EXACT, {SV}},
    {tide, EXACT, {CHEBYSHEV, "cells=16"}},
    {tide, EXACT, {CHEBYSHEV}},
    {passing, EXACT},
    {passing, EXACT, {CHEBYSHEV, "cells=24"}},
    {rotation, EXACT},
    {rotation, EXACT, {CHEBYSHEV}},
};

/* The flow leaves on the right. Along the characteristics, u = (x - t)^2 / (8 + 2 t). */
static const char sloping[] =
    "local wave = (x - t)^2 / (8 + 2 * t) return { u_t = -dx(u) - dx(u)^2 / 2, exact = wave,"
    "domain = { 0, 1 }, t_end = 1, cells = 32,"
    "boundary = { left = { u = wave }, right = { u = wave - t } } }";
#define SLOPING_LEFT                                                                               \
    "u_t=dx(u) - dx(u)^2 / 2", "exact=(x + t)^2 / (8 + 2 * t)",                                    \
        "boundary={ left = { u = -t }, right = { u = 'exact' } }"

/* The wall can rise at 1/2 at most. By the Hopf-Lax formula, u = (t - x)^2 / (2 t) for x < t. */
static const char sonic[] =
    "return { u_t = -dx(u) - dx(u)^2 / 2, initial = 0, domain = { 0, 1 }, t_end = 0.6, cells = 64,"
    "boundary = { left = { u = 2 * t }, right = { u = 0 } } }";
#define FAN                                                                                        \
    { "fields.u.mean", 0.06, 5e-4 }

static const KnownProblem hamiltonians[] = {
    {sloping, EXACT},
    {sloping, EXACT, {SLOPING_LEFT}},
    {sloping, EXACT, {SV}},
    {sloping, EXACT, {CHEBYSHEV}},
    {sloping, EXACT, {STRIP}},
    {sloping, EXACT, {"dt=1e-3"}},
    {sonic, FAN},
    {sonic, FAN, {CHEBYSHEV}},
    {sonic, FAN, {"dt=2e-4"}},
};

/* No mass crosses the walls, as the flux is u_x + x^2. */
static const char known[] =
    "return { u_t = dxx(u) + dx(x^2), initial = 0, domain = { 0, 1 }, t_end = 1,"
    "boundary = { left = { flux = 0 }, right = { flux = 0 } } }";
#define KEPT                                                                                       \
    { "fields.u.mean", 0, 1e-6 }

/* The steady state has K (u_x + 1) = 4 / 3. */
static const char step[] =
    "local K = where(lt(x, 0.5), 1, 2) return { u_t = dx(K * dx(u)) + dx(K), initial = 0,"
    "domain = { 0, 1 }, t_end = 10, boundary = { left = { u = 0 }, right = { u = 0 } } }";

/* The steady state is 1 - x. */
static const char robin[] =
    "return { u_t = lap(u), initial = 0, domain = { 0, 1 }, t_end = 5,"
    "boundary = { left = { robin = { 2, -param('b', 1), 2 } }, right = { u = 0 } } }";
#define HALF                                                                                       \
    { "fields.u.mean", 0.5, 1e-5 }

static const KnownProblem data[] = {
    {known, KEPT},
    {known, KEPT, {SV}},
    {known, KEPT, {CHEBYSHEV}},
    {known, KEPT, {STRIP}},
    {step, {"u", 1.0 / 6, 1e-3, "0.5"}},
    {step, {"u", 1.0 / 6, 1e-3, "0.5"}, {SV}},
    {step, {"u", 1.0 / 6, 1e-3, "0.5,0.3"}, {STRIP}},
    {robin, HALF, {NULL}, {"--param", "b=0"}},
    {robin, HALF, {SV}, {"--param", "b=0"}},
    {robin, HALF, {CHEBYSHEV}, {"--param", "b=0"}},
    {robin, HALF, {STRIP}, {"--param", "b=0"}},
};

START_TEST(a_value_enters_a_degenerate_medium_from_either_end) { assert_answer(&fronts[_i]); }
START_TEST(conditions_on_coupled_fields_hold) { assert_answer(&pairs[_i]); }
START_TEST(a_value_counts_only_where_the_flow_enters) { assert_answer(&flows[_i]); }
START_TEST(a_hamilton_jacobi_equation_takes_what_flows_in) { assert_answer(&hamiltonians[_i]); }
START_TEST(known_terms_and_parameters_reach_the_walls) { assert_answer(&data[_i]); }

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_value_enters_a_degenerate_medium_from_either_end, fronts);
    ADD_LOOP(tests, conditions_on_coupled_fields_hold, pairs);
    ADD_LOOP(tests, a_value_counts_only_where_the_flow_enters, flows);
    ADD_LOOP(tests, a_hamilton_jacobi_equation_takes_what_flows_in, hamiltonians);
    ADD_LOOP(tests, known_terms_and_parameters_reach_the_walls, data);
}
