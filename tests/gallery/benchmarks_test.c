/* The specs of docs/benchmarks.md, on small meshes. box/gallery_test.c has PFHub's benchmark 1. */
#include "support/support.h"

#define ONE_THREAD "--threads", "1"

START_TEST(ripening_keeps_its_mass_and_loses_energy) {
    const char *spec = "specs/ostwald_ripening.lua";
    Results start = solve(spec, NULL, WORDS("--cells", "64", "--t-end", "0", ONE_THREAD));
    double energy = result(&start, 0, "integrals.energy");
    for (const char *const *end = WORDS("0.2", "1"); *end; end++) {
        Results results = solve(spec, NULL, WORDS("--cells", "64", "--t-end", *end, ONE_THREAD));
        assert_near(result(&results, 0, "integrals.mass"), result(&start, 0, "integrals.mass"),
                    1e-12);
        ck_assert_double_lt(result(&results, 0, "integrals.energy"), energy);
        energy = result(&results, 0, "integrals.energy");
    }
}

/* The area under (1 - tanh((r - radius) / sqrt(2))) / 2. */
static double seed_area(double radius) { return M_PI * (radius * radius + M_PI * M_PI / 6); }

/* The area at the end is from finite volumes, extrapolated. */
START_TEST(the_dendrite_grows_and_keeps_its_heat) {
    Results results =
        solve("specs/dendrite.lua", WORDS("tolerance=1e-3"), WORDS("--cells", "48", ONE_THREAD));
    assert_near(result(&results, 0, "integrals.solid"), 258.14, 5e-3);
    assert_near(result(&results, 0, "integrals.heat"), 0.2 * 64 * 64 - seed_area(8) / 4, 1e-6);
}

/* The energy is from cosine and sine transforms, extrapolated. */
START_TEST(the_charged_mixture_has_the_right_energy) {
    Results results = solve("specs/charged_mixture.lua", NULL,
                            WORDS("--cells", "48", "--t-end", "2", ONE_THREAD));
    ck_assert_double_eq_tol(result(&results, 0, "integrals.energy"), 180.517, 0.01);
}

START_TEST(the_wavy_interface_converges) {
    Results results = solve("specs/wavy_interface.lua", NULL,
                            WORDS("--cells", "64x32,128x64", "--t-end", "0.5", ONE_THREAD));
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 2.6);
    ck_assert_double_lt(result(&results, 1, "fields.u.L2"), 1e-3);
}

static const double ratios[] = {0.99, 1.01};

START_TEST(a_seed_grows_only_above_the_critical_radius) {
    Results results = solve("specs/nucleation.lua", NULL,
                            WORDS("--cells", "128", "--param", text("ratio=%g", ratios[_i]),
                                  "--t-end", "100", ONE_THREAD));
    double growth = 1e4 * result(&results, 0, "integrals.fraction") / seed_area(5 * ratios[_i]);
    ck_assert(ratios[_i] > 1 ? growth > 1.1 : growth < 0.9);
}

/* The enstrophy is from the vorticity form. */
START_TEST(the_shear_layers_roll_up) {
    Results results = solve("specs/shear_layer.lua", NULL, WORDS("--cells", "64x128", ONE_THREAD));
    assert_near(result(&results, 0, "integrals.enstrophy"), 3.1973374, 1e-4);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, ripening_keeps_its_mass_and_loses_energy);
    tcase_add_test(tests, the_dendrite_grows_and_keeps_its_heat);
    tcase_add_test(tests, the_charged_mixture_has_the_right_energy);
    tcase_add_test(tests, the_wavy_interface_converges);
    ADD_LOOP(tests, a_seed_grows_only_above_the_critical_radius, ratios);
    tcase_add_test(tests, the_shear_layers_roll_up);
}
