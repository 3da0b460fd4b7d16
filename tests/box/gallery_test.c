/* The gallery's specs in 2D and 3D. */
#include "support/support.h"

#define ONE_THREAD "--threads", "1"

static const char *const spinodal[] = {"specs/spinodal_no_flux.lua", "specs/spinodal.lua"};

/* The benchmark's data are not periodic, so the periodic energy starts higher. */
START_TEST(spinodal_decomposition_keeps_its_mass_and_loses_energy) {
    double energy = HUGE_VAL;
    for (const char *const *end = WORDS("0", "2", "15"); *end; end++) {
        Results results =
            solve(spinodal[_i], NULL, WORDS("--cells", "48", "--t-end", *end, ONE_THREAD));
        ck_assert_double_eq_tol(result(&results, 0, "integrals.mass"), 20100.911, 5e-4);
        if (_i == 0 && isinf(energy))
            ck_assert_double_eq_tol(result(&results, 0, "integrals.energy"), 319.043, 1e-3);
        ck_assert_double_lt(result(&results, 0, "integrals.energy"), energy);
        energy = result(&results, 0, "integrals.energy");
    }
    ck_assert_double_lt(energy, 260);
}

/* For m = 2 Barenblatt's mass is 8 pi. */
START_TEST(the_porous_front_converges_and_stays_positive) {
    Results results =
        solve("specs/porous_front_2d.lua", NULL, WORDS("--cells", "20,40", ONE_THREAD));
    ck_assert_double_lt(result(&results, 1, "fields.u.L1"), result(&results, 0, "fields.u.L1") / 3);
    ck_assert_double_ge(result(&results, 1, "fields.u.min"), 0);
    assert_near(144 * result(&results, 1, "fields.u.mean"), 8 * M_PI, 1e-5);
}

/* The layer tanh(s / 2w) adds pi^2 w^2 r to r^3, and the law holds up to terms in (w / r)^2. */
START_TEST(the_sphere_shrinks_by_its_curvature) {
    Results results = solve("specs/shrinking_sphere.lua", NULL, WORDS(ONE_THREAD));
    double radius = sqrt(0.6 * 0.6 - 4 * 0.04), layer = M_PI * 0.05;
    assert_near(result(&results, 0, "integrals.volume"),
                4 * M_PI / 3 * radius * (radius * radius + layer * layer), 0.03);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, spinodal_decomposition_keeps_its_mass_and_loses_energy, spinodal);
    tcase_add_test(tests, the_porous_front_converges_and_stays_positive);
    tcase_add_test(tests, the_sphere_shrinks_by_its_curvature);
}
