/* Conditions, systems and constraints, against exact solutions. */
#include "support/support.h"

#include <stdlib.h>

static const char line[] = "tests/chebyshev/line.lua", plane[] = "tests/chebyshev/plane.lua";
static const char systems[] = "tests/chebyshev/systems.lua";
static const char closed_box[] = "tests/chebyshev/closed_box.lua";

static const cJSON *fields_of(const Results *results) {
    const cJSON *fields = cJSON_GetObjectItem(results->row[0], "fields");
    ck_assert_int_gt(cJSON_GetArraySize(fields), 1);
    return fields;
}

static double error_in(const Results *results, int row, const char *field) {
    return result(results, row, text("fields.%s.Linf", field));
}

static const struct {
    const char *spec, *cells, *t_end;
} refined[] = {
    {line, "7,11,16", "0.002"}, {systems, "7,11,16", "0.002"}, {plane, "7x6,11x10,16x14", "2e-4"}};

/* The steps are so short that the grid's error is all there is. */
START_TEST(every_field_converges_spectrally) {
    Results results =
        solve(refined[_i].spec, NULL,
              WORDS("--cells", refined[_i].cells, "--dt", "1e-5", "--t-end", refined[_i].t_end));
    for (const cJSON *field = fields_of(&results)->child; field; field = field->next) {
        const char *name = field->string;
        ck_assert_msg(error_in(&results, 1, name) < error_in(&results, 0, name) / 200, "%s", name);
        ck_assert_msg(error_in(&results, 2, name) < 1e-9, "%s", name);
    }
}

START_TEST(the_error_falls_to_round_off) {
    Results results =
        solve(line, NULL, WORDS("--cells", "19,20", "--dt", "1e-5", "--t-end", "0.002"));
    for (const char *const *name =
             WORDS("inflow", "dirichlet2", "neumann2", "clamped3", "clamped4");
         *name; name++)
        for (int row = 0; row < results.rows; row++)
            ck_assert_msg(error_in(&results, row, *name) < 2e-13, "%s", *name);
}

static const struct {
    const char *spec, *cells, *t_end, *long_step, *short_step;
} stepped[] = {{line, "20", "1", "0.02", "0.00125"},
               {systems, "20", "1", "0.02", "0.00125"},
               {plane, "12x11", "0.2", "0.02", "0.00125"}};

/* Third and fourth derivatives at a wall keep only a few modes for the stages' data, and one more
 * mode moves the error by a jump. So the order is taken over a wide range of steps. */
START_TEST(every_field_converges_in_time) {
    Results runs[2];
    for (int k = 0; k < 2; k++)
        runs[k] = solve(stepped[_i].spec, NULL,
                        WORDS("--cells", stepped[_i].cells, "--t-end", stepped[_i].t_end, "--dt",
                              k ? stepped[_i].short_step : stepped[_i].long_step));
    for (const cJSON *field = fields_of(runs)->child; field; field = field->next) {
        const char *name = field->string;
        double order = log(error_in(&runs[0], 0, name) / error_in(&runs[1], 0, name)) / log(16);
        ck_assert_double_lt(error_in(&runs[0], 0, name), 5e-4);
        ck_assert_msg(order > (strpbrk(name, "34") ? 2 : 2.5), "%s: order %g", name, order);
    }
}

START_TEST(constraints_keep_their_digits_on_a_fine_grid) {
    Results results =
        solve(systems, NULL, WORDS("--cells", "64", "--dt", "1e-5", "--t-end", "1e-4"));
    for (const char *const *name = WORDS("phi", "psi", "chi", "w"); *name; name++)
        ck_assert_msg(error_in(&results, 0, *name) < 1e-9, "%s", *name);
}

START_TEST(a_closed_box_keeps_its_mass) {
    Results results = solve(closed_box, NULL, WORDS("--cells", "24x20"));
    ck_assert_double_eq_tol(result(&results, 0, "fields.c.mean"), 0.1, 1e-12);
    ck_assert_double_eq_tol(result(&results, 0, "fields.n.mean"), 1.5, 1e-12);
}

START_TEST(constraints_and_integrals_hold_in_a_box) {
    Results results =
        solve(closed_box, NULL, WORDS("--cells", "20x18", "--dt", "1e-4", "--t-end", "0.002"));
    ck_assert_double_lt(error_in(&results, 0, "phi"), 1e-10);
    ck_assert_double_lt(error_in(&results, 0, "psi"), 1e-10);
    double decay = 1.25 * M_PI * M_PI, square = exp(-2 * decay * 0.002) / 2;
    assert_near(result(&results, 0, "integrals.square"), square, 1e-10);
    assert_near(result(&results, 0, "integrals.energy"), decay * square, 1e-10);
    assert_near(result(&results, 0, "integrals.moment"), 2.0 / 3, 1e-14);
}

/* On this grid the products are shared between threads. */
START_TEST(threads_do_not_change_a_bit) {
    const char *fields[3];
    for (int k = 0; k < 3; k++) {
        setenv("OPENBLAS_NUM_THREADS", text("%d", k + 1), 1);
        Results results = solve(closed_box, NULL,
                                WORDS("--cells", "70x52", "--dt", "1e-5", "--t-end", "1e-5",
                                      "--probe", "0.3,0.4", "--threads", text("%d", k + 1)));
        fields[k] = strstr(results.outcome.output, "\"fields\"");
        ck_assert_str_eq(fields[k], fields[0]);
    }
}

START_TEST(a_grid_beyond_the_memory_is_refused) {
    Outcome outcome =
        run_solver(build_solver(closed_box, NULL, NULL), WORDS("--cells", "300000")).outcome;
    ck_assert_int_eq(outcome.status, 1);
    assert_contains(outcome.errors, "GiB of memory");
}

START_TEST(a_degree_too_low_for_the_conditions_is_refused) {
    Outcome outcome = run_solver(build_solver(line, NULL, NULL), WORDS("--cells", "3")).outcome;
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, "needs at least 4 along x");
}

static const char *warnings(const char *cells) {
    return solve(line, NULL, WORDS("--cells", cells, "--dt", "0.001", "--t-end", "0.01"))
        .outcome.errors;
}

START_TEST(grids_too_coarse_or_too_fine_are_warned_of) {
    assert_contains(
        solve(line, NULL, WORDS("--cells", "4", "--dt", "0.001", "--t-end", "0.3")).outcome.errors,
        "the grid is too coarse for ");
    ck_assert_str_eq(warnings("24"), "");
    const char *fine = warnings("128");
    assert_contains(fine, "of free4, as a condition takes 3 derivatives");
    ck_assert_ptr_null(strstr(fine, "clamped4"));
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, every_field_converges_spectrally, refined);
    tcase_add_test(tests, the_error_falls_to_round_off);
    ADD_LOOP(tests, every_field_converges_in_time, stepped);
    tcase_add_test(tests, constraints_keep_their_digits_on_a_fine_grid);
    tcase_add_test(tests, a_closed_box_keeps_its_mass);
    tcase_add_test(tests, constraints_and_integrals_hold_in_a_box);
    tcase_add_test(tests, threads_do_not_change_a_bit);
    tcase_add_test(tests, a_grid_beyond_the_memory_is_refused);
    tcase_add_test(tests, a_degree_too_low_for_the_conditions_is_refused);
    tcase_add_test(tests, grids_too_coarse_or_too_fine_are_warned_of);
}
