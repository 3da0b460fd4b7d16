/* Variational derivatives, against those that are worked out by hand. */
#include "expr/jets.h"
#include "expr/walk.h"
#include "spec/refusal.h"
#include "spec/symbols.h"

/* As a spec writes it, with the curvature of the coordinates still open. */
static Complex written(Graph *graph, const char *formula) {
    Sandbox sandbox;
    sandbox_open(&sandbox, graph, "formula");
    sandbox_load(
        &sandbox, (Place){"formula", 1},
        text("local v, psi, kappa = field('v'), complex('psi'), param('kappa', 1) "
             "local function H(e) return multiplier(e, function(k) return 1 + im * k end) end "
             "return %s",
             formula));
    sandbox_call(&sandbox, 0);
    Complex z = check_complex(sandbox.lua, -1);
    sandbox_close(&sandbox);
    return z;
}

typedef struct {
    const char *variation, *by_hand;
} Pair;

static const Pair same_graphs[] = {
    {"variation(u^4 / 4 + kappa / 2 * grad(u)^2, u)", "u^3 - kappa * lap(u)"},
    {"variation(cos(u) + grad(u)^2 / 2, u)", "-(sin(u) + div({ dx(u) }) + dyy(u) + dzz(u))"},
    {"variation(kappa * lap(u)^2 / 2, u)", "kappa * lap(lap(u))"},
    {"variation(exp(dx(u)) + v * dy(u), u)", "-div({ exp(dx(u)), v })"},
    {"variation(abs(grad(psi))^2, psi)", "-lap(psi)"},
    {"variation(v * H(u), u)", "multiplier(v, function(k) return 1 - im * k end)"},
    {"variation(v * integral(sin(u)), u)", "cos(u) * integral(v)"},
    {"variation(v^2 + x, u)", "0"},
};

START_TEST(it_is_written_as_by_hand) {
    Graph *graph = graph_create(test_arena());
    Complex found = written(graph, same_graphs[_i].variation);
    Complex expected = written(graph, same_graphs[_i].by_hand);
    ck_assert_ptr_eq(found.real, expected.real);
    ck_assert_ptr_eq(found.imaginary, expected.imaginary);
}

static const Pair same_values[] = {
    {"variation(sqrt(1 + grad(u)^2), u)", "-div(grad(u) / sqrt(1 + grad(u)^2))"},
    {"variation((x + u^2) * grad(u)^2 / 2 + v * u, u)",
     "u * grad(u)^2 + v - div((x + u^2) * grad(u))"},
    {"variation((u + lap(u))^2 / 2, u)", "u + 2 * lap(u) + lap(lap(u))"},
    {"variation(grad(lap(u))^2 / 2 + dy(u * v)^2 / 2, u)", "-lap(lap(lap(u))) - v * dyy(u * v)"},
    {"variation(dxx(u)^2 / 2, u)", "div({ div({ dxx(u) }) })"},
    {"variation(where(gt(u, 9), sqrt(u - 9), u^2) + max(u, 3 * u) / v, u)", "2 * u + 3 / v"},
    {"variation(abs(psi)^4 / 2 + abs(psi)^3 + real(psi^2), psi)",
     "abs(psi)^2 * psi + 1.5 * abs(psi) * psi + conj(psi)"},
    {"variation(conj(psi) * (im * dy(psi) - lap(psi)), psi)", "im * dy(psi) - lap(psi)"},
};

static double arbitrary(const Expr *symbol, void *context) {
    (void)context;
    return random_between(&(uint64_t){symbol->hash}, 0.5, 1.5);
}

static double in_a_sphere(Expr *e) {
    Expr *curvature = divide(number(e->graph, 2), symbol(e->graph, SYM_COORDINATE, 0));
    return evaluate(expand(substitute(e, symbol(e->graph, SYM_CURVATURE, 0), curvature)), arbitrary,
                    NULL);
}

START_TEST(it_has_the_value_that_is_found_by_hand) {
    Graph *graph = graph_create(test_arena());
    Complex found = written(graph, same_values[_i].variation);
    Complex expected = written(graph, same_values[_i].by_hand);
    ck_assert_double_eq_tol(in_a_sphere(found.real), in_a_sphere(expected.real), 1e-11);
    ck_assert_double_eq_tol(in_a_sphere(found.imaginary), in_a_sphere(expected.imaginary), 1e-11);
}

/* The value is that of an exponential integrator. */
START_TEST(a_free_energy_gives_the_cahn_hilliard_equation) {
    Results results = solve("local energy = (u^2 - 1)^2 / 4 + 0.0005 * grad(u)^2 "
                            "return { u_t = 0.01 * lap(variation(energy, u)), domain = { -1, 1 }, "
                            "initial = sin(4 * pi * x)^5 / 5 - 0.8 * sin(pi * x), t_end = 100, "
                            "cells = 512 }",
                            NULL, NULL);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.rms"), 0.95404924, 2e-5);
}

START_TEST(a_flux_at_a_wall_is_that_of_the_energy) {
    Results results = solve_quietly(
        "return { u_t = -variation(1.5 * grad(u)^2, u), exact = x^2 + 6 * t, domain = { 0, 1 }, "
        "t_end = 1, boundary = { left = { flux = 0 }, right = { flux = 6 } } }",
        NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.Linf"), 1e-9);
}

static const Refusal refusals[] = {
    {"return {\n u_t = variation(u^2, dx(u)),\n" REST, 2, "variation(F, u)", "u is a field"},
    {"return {\n u_t = variation(u^2, conj(complex('psi'))),\n" REST, 2, "conj(psi)", "write"},
    {"return {\n u_t = variation(u * at(u, 1), u),\n" REST, 2, "inside at()", "yourself"},
};

START_TEST(mistakes_are_refused) { assert_refused(refusals[_i]); }

void add_tests(TCase *tests) {
    ADD_LOOP(tests, it_is_written_as_by_hand, same_graphs);
    ADD_LOOP(tests, it_has_the_value_that_is_found_by_hand, same_values);
    tcase_add_test(tests, a_free_energy_gives_the_cahn_hilliard_equation);
    tcase_add_test(tests, a_flux_at_a_wall_is_that_of_the_energy);
    ADD_LOOP(tests, mistakes_are_refused, refusals);
}
