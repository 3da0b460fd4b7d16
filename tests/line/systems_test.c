/* Several fields, constraints and at(). */
#include "support/support.h"

#define MANUFACTURED                                                                               \
    "source = 'manufactured', domain = { 0, 2 * pi }, cells = { 16, 64 }, t_end = 0.2 }"

static const struct {
    const char *spec, *other;
} systems[] = {
    /* Each field has a stabiliser of its own. */
    {"local v = field('v') return { u_t = dx((1 + v^2) * dx(u)) + v, v_t = -dxxxx(v) - dx(u * v), "
     "a1 = { u = 'envelope', v = 1 }, exact = { u = sin(x + t), v = cos(x - t) }, dt = h / "
     "100, " MANUFACTURED,
     "v"},
    /* Waves, whose upwinding comes from the coupling alone. */
    {"local v = field('v') return { u_t = dx(v), v_t = 4 * dx(u), exact = { u = sin(x + t), v = "
     "cos(x - t) }, "
     "dt = h / 100, " MANUFACTURED,
     "v"},
    /* Schroedinger's equation. */
    {"local v = field('v') return { u_t = -dxx(v), v_t = dxx(u), exact = { u = sin(x + t), v = "
     "cos(x - t) }, "
     "tolerance = 1e-9, " MANUFACTURED,
     "v"},
    /* A periodic potential, fixed only up to a constant. */
    {"local phi = field('phi') return { u_t = dxx(u) - dx(u * dx(phi)), constraints = { phi = "
     "dxx(phi) + u - 2 }, "
     "exact = { u = 2 + sin(x + t), phi = sin(x + t) }, dt = h / 100, " MANUFACTURED,
     "phi"},
    /* A constraint whose coefficient follows the solution, within the exact linearisation. */
    {"local phi = field('phi') return { u_t = dxx(u) + phi * u, constraints = { phi = dx(u * "
     "dx(phi)) - u }, "
     "boundary = { left = { phi = 'exact' }, right = { phi_x = 'exact' } }, a1 = 'jacobian', "
     "exact = { u = 2 + sin(x + t), phi = cos(x - t) }, dt = h / 10, " MANUFACTURED,
     "phi"},
    /* A point value. */
    {"local v = field('v') return { u_t = dxx(u) + at(v^2, 0) * u, v_t = dxx(v), "
     "exact = { u = sin(x + t), v = cos(x - t + 1) }, dt = h / 100, " MANUFACTURED,
     "v"},
};

START_TEST(every_field_has_third_order) {
    Results results = solve(systems[_i].spec, NULL, NULL);
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 2.8);
    ck_assert_double_gt(observed_order(&results, text("fields.%s.L2", systems[_i].other)), 2.8);
}

/* The values are those on which two independent methods agree to 1e-5. E is a difference of phi. */
START_TEST(the_high_field_model_reaches_its_steady_state) {
    static const double n[] = {14184.5, 6960.95, 3586.46}, field[] = {-3.42481, -4.62628, -5.12347},
                        phi[] = {0.635410, 1.04672, 1.53850};
    const char *options[19] = {0};
    for (size_t p = 0; p < 9; p++) {
        options[2 * p] = "--probe";
        options[2 * p + 1] =
            text("%.17g", 0.2 + 0.1 * floor((double)p / 3) + 0.003 * ((double)(p % 3) - 1));
    }
    Results results = solve("specs/high_field.lua", NULL, options);
    ck_assert_double_lt(result(&results, 0, "t"), 2);
    for (int p = 0; p < 3; p++) {
        assert_near(result(&results, 0, text("fields.n.probes.%d", 3 * p + 1)), n[p], 1e-3);
        assert_near(result(&results, 0, text("fields.phi.probes.%d", 3 * p + 1)), phi[p], 1e-3);
        double drop = result(&results, 0, text("fields.phi.probes.%d", 3 * p)) -
                      result(&results, 0, text("fields.phi.probes.%d", 3 * p + 2));
        assert_near(drop / 0.006, field[p], 1e-3);
    }
}

START_TEST(phases_separate_with_constant_mass_and_falling_energy) {
    Results start = solve("specs/phase_separation.lua", NULL, WORDS("--t-end", "0"));
    Results end = solve("specs/phase_separation.lua", NULL, NULL);
    assert_near(result(&end, 0, "fields.u.mean"), 0.1, 1e-11);
    ck_assert_double_lt(result(&end, 0, "integrals.energy"),
                        0.7 * result(&start, 0, "integrals.energy"));
    assert_near(result(&end, 0, "fields.u.max"), 1, 0.05);
}

/* Smyth and Hill's solution has the height 81 / (120 t^(1/5)). */
START_TEST(the_drop_spreads_at_the_self_similar_rate) {
    Results results = solve("specs/spreading_drop.lua", NULL, WORDS("--probe", "0"));
    assert_near(result(&results, 0, "fields.u.probes.0"), 81 / (120 * pow(10, 0.2)), 1e-3);
    ck_assert_double_ge(result(&results, 0, "fields.u.min"), 0);
}

/* The data are even, and u = 1, v = 0 is the state that no pulse has reached. */
START_TEST(gray_scott_pulses_spread_symmetrically) {
    Results results = solve("specs/gray_scott.lua", NULL,
                            WORDS("--t-end", "200", "--probe", "-7.1", "--probe", "7.1"));
    assert_near(result(&results, 0, "fields.u.probes.0"), result(&results, 0, "fields.u.probes.1"),
                1e-2);
    ck_assert_double_lt(result(&results, 0, "fields.u.probes.0"), 0.9);
    ck_assert_double_gt(result(&results, 0, "fields.v.max"), 0.2);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, every_field_has_third_order, systems);
    tcase_add_test(tests, the_high_field_model_reaches_its_steady_state);
    tcase_add_test(tests, phases_separate_with_constant_mass_and_falling_energy);
    tcase_add_test(tests, the_drop_spreads_at_the_self_similar_rate);
    tcase_add_test(tests, gray_scott_pulses_spread_symmetrically);
}
