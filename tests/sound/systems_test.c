/* Coupled fields and Hamilton-Jacobi terms, with nothing tuned. */
#include "support/answers.h"

#define SV "space=sv"
#define EXACT                                                                                      \
    { "fields.u.L2", 0, 1e-4 }

static const char boussinesq[] =
    "local v, phase = field('v'), x - sqrt(2) * t return { u_t = -dx(v), v_t = -dx(u) + dxxx(u),"
    "exact = { u = sin(phase), v = sqrt(2) * sin(phase) }, domain = { 0, 2 * pi }, t_end = 2 }";

static const char three_speeds[] =
    "local v, w, wave = field('v'), field('w'), sin(x - 3 * t) "
    "return { u_t = -dx(v), v_t = -dx(w), w_t = -dx(6 * u - 11 * v + 6 * w), t_end = 0.5,"
    "exact = { u = wave, v = 3 * wave, w = 9 * wave }, domain = { 0, 2 * pi } }";

/* Euler's equations carry a wave of density along unchanged. */
static const char euler[] =
    "local m, E, wave = field('m'), field('E'), 1 + sin(x - t) / 5 "
    "local p = 0.4 * (E - m^2 / (2 * u)) "
    "return { u_t = -dx(m), m_t = -dx(m^2 / u + p), E_t = -dx((E + p) * m / u), t_end = 2,"
    "exact = { u = wave, m = wave, E = 2.5 + wave / 2 }, domain = { 0, 2 * pi } }";

static const char airy_pair[] =
    "local v = field('v') return { u_t = -dxxx(v), v_t = -dxxx(u), t_end = 1,"
    "exact = { u = sin(x + t), v = sin(x + t) }, domain = { 0, 2 * pi } }";

static const char mixed_pair[] =
    "local v = field('v') return { u_t = -dxxx(u + 2 * v), v_t = -dxxx(2 * u + v), t_end = 0.3,"
    "exact = { u = sin(x + 3 * t), v = sin(x + 3 * t) }, domain = { 0, 2 * pi }, tolerance = 1e-8 "
    "}";

/* The matrix has the eigenvalues 1 and 2, though u alone would diffuse backwards. */
static const char backward_field[] =
    "local v, held = field('v'), { u = 0, v = 0 } "
    "return { u_t = dxx(2 * v - u), v_t = dxx(4 * v - 3 * u), domain = { 0, pi }, t_end = 1,"
    "exact = { u = exp(-t) * sin(x), v = exp(-t) * sin(x) },"
    "boundary = { left = held, right = held } }";

/* The values of these three are from Fourier grids that resolve them. */
static const char chemotaxis[] =
    "local c, shut = field('c'), { u_x = 0, c_x = 0 } "
    "return { u_t = dxx(u) - dx(u * dx(c)), c_t = dxx(c) - c + u, domain = { -0.5, 0.5 },"
    "initial = { u = 1000 * exp(-100 * x^2), c = 500 * exp(-50 * x^2) },"
    "boundary = { left = shut, right = shut }, t_end = 1e-5, cells = 64 }";

static const char schrodinger[] =
    "local v = field('v') local r = u^2 + v^2 "
    "return { u_t = -dxx(v) - r * v, v_t = dxx(u) + r * u, domain = { -pi, pi }, t_end = 2,"
    "initial = { u = 2 * (2 / (2 - sqrt(2) * cos(2 * x)) - 1), v = 0 }, cells = 96 }";

static const char surface[] =
    "local Q = sqrt(1 + grad(u)^2) local H = div(grad(u) / Q) "
    "local along = dot(grad(u), grad(H)) / Q "
    "return { u_t = -dx(Q * dx(H) - along * dx(u)) - dy(Q * dy(H) - along * dy(u)),"
    "initial = sin(x) * sin(y) + cos(2 * x + y) / 2, domain = { { 0, 2 * pi }, { 0, 2 * pi } },"
    "integrals = { area = Q }, cells = 32, t_end = 0.2 }";

static const KnownProblem systems[] = {
    {boussinesq, EXACT, .most_steps = 1000},
    {boussinesq, EXACT, {"dt=1e-2"}},
    {boussinesq, EXACT, {SV}},
    {boussinesq, EXACT, {"domain={ { 0, 2 * pi }, { 0, 1 } }", "cells=32x2", "t_end=0.2"}},
    {three_speeds, EXACT},
    {three_speeds, EXACT, {SV}},
    {three_speeds, EXACT, {"domain={ { 0, 2 * pi }, { 0, 1 } }", "cells=48x2"}},
    {euler, EXACT},
    {airy_pair, EXACT, .most_steps = 1000},
    {backward_field, EXACT},
    {mixed_pair, EXACT, .most_steps = 1000},
    {chemotaxis, {"fields.u.rms", 432.0745, 0.5}},
    {chemotaxis, {"fields.u.rms", 432.0745, 0.5}, {SV}},
    {schrodinger, {"u", -1.979793, 2e-2, "0"}, .most_steps = 3000},
    {surface, {"integrals.area", 43.31596, 5e-3}},
};

/* By the Hopf-Lax formula, the kink opens into x^2 / (2 t). */
static const char kink[] =
    "return { u_t = -dx(u)^2 / 2, initial = abs(x), domain = { -2, 2 }, t_end = 1, cells = 64 }";

static const KnownProblem kinks[] = {
    {kink, {"u", 0, 0.03, "0"}},
    {kink, {"u", 0, 0.03, "0"}, {SV}},
    {kink, {"u", 0, 0.03, "0"}, {"dt=2e-3"}},
    {kink, {"u", 0, 0.03, "0"}, {"u_t=dx(u)^2 / 2", "initial=-abs(x)"}},
    {kink,
     {"u", 0, 0.03, "0.3,0"},
     {"u_t=-dy(u)^2 / 2", "initial=abs(y)", "domain={ { 0, 1 }, { -2, 2 } }", "cells=2x64"}},
};

START_TEST(coupled_fields_get_stable_traces) { assert_answer(&systems[_i]); }
START_TEST(a_kink_opens_into_the_viscosity_solution) { assert_answer(&kinks[_i]); }

START_TEST(traces_that_make_a_system_grow_are_blamed) {
    Outcome outcome =
        generate_only(boussinesq, WORDS("u_t=-dx(field('v'), '-')", "v_t=dx(dxx(u), '-')"));
    assert_contains(outcome.errors, "unstable");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, coupled_fields_get_stable_traces, systems);
    ADD_LOOP(tests, a_kink_opens_into_the_viscosity_solution, kinks);
    tcase_add_test(tests, traces_that_make_a_system_grow_are_blamed);
}
