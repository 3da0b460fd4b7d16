#include "papers/judge.h"
#include "papers/quick.h"
#include "support/support.h"

/* A heat equation whose data are `share` times the exact solution's. With a0 = 0.1 it diverges. */
static const char *const heat =
    "return { u_t = dxx(u), exact = exp(-t) * sin(x), initial = param('share', 1) * sin(x),"
    " domain = { 0, 2 * pi }, space = 'fourier', a1 = 'constant', a0 = param('a0', 1),"
    " cells = 16, dt = 0.005, t_end = 1 }";

static const char *table_of(const char *lines) {
    return write_scratch("1.table", text("title T\nsource S\nspec %s\ncause coarse Too coarse.\n"
                                         "case C\n%s\n",
                                         spec_path(heat), lines));
}

static Outcome reproduce(const char *lines) {
    return execute(WORDS(reproduce_path(), "quick", table_of(lines), scratch_path("tables")));
}

static const struct {
    const char *lines;
    Measured measured;
    Grade grade;
} gradings[] = {
    {"8 L2 - 2 match", {0, 2.001}, WITHIN_A_THOUSANDTH},
    {"8 L2 2 - match", {0, 1.99}, WITHIN_A_HUNDREDTH},
    {"8 L2 9 2 match", {0, 2.03}, WITHIN_TOLERANCE},
    {"8 L2 - 2 match", {0, 2.05}, FAILED},
    {"8 L2 - 2 match", {0, (double)NAN}, FAILED},
    {"tolerance 0.001\n8 L2 - 2 match", {0, 2.01}, FAILED},
    {"8 L2 - 2 match within 5% coarse", {0, 2.001}, WITHIN_A_THOUSANDTH},
    {"8 L2 - 2 match quick within 5% coarse", {0, 1.91}, WITHIN_ALLOWANCE},
    {"8 L2 - 2 match within 5% coarse", {0, 1.89}, FAILED},
    {"8 L2 - 2 match within 5% coarse\n16 L2 - 2 match", {0, 1.91}, FAILED},
    {"8 L2 - 2 match within 0.5 coarse", {0, 2.53}, WITHIN_ALLOWANCE},
    {"8 L2 - 2 match within 0.5 coarse", {0, 2.55}, FAILED},
    {"8 L2 - 2 below", {0, 1}, BELOW_BOUND},
    {"8 L2 - 2 below", {0, 2.05}, FAILED},
    {"8 L2 - 2 below within 5% coarse", {0, 2.05}, WITHIN_ALLOWANCE},
    {"8 L2 - - stable", {0, 0.05, 0.7}, FOUND_STABLE},
    {"8 L2 - - stable", {0, 0.08, 0.7}, FAILED},
    {"8 L2 - - stable", {STATUS_DIVERGED, (double)NAN, (double)NAN}, FAILED},
    {"8 L2 NaN - unstable", {STATUS_DIVERGED}, FOUND_UNSTABLE},
    {"8 L2 NaN - unstable", {0, 5}, FOUND_UNSTABLE},
    {"8 L2 NaN - unstable", {0, 0.5}, FAILED},
    {"8 L2 NaN - unstable", {STATUS_BAD_INPUT}, FAILED},
    {"8 L2 2 - note Why.", {0, 3}, NOTED},
    {"8 L2 2 - note Why.", {0, (double)NAN}, FAILED},
    {"8 L2 2 - marginal Why.", {0, 3}, NOT_JUDGED},
    {"8 L2 2 - marginal Why.", {STATUS_DIVERGED}, NOT_JUDGED},
    {"8 L2 2 - marginal Why.", {STATUS_SURROUNDINGS}, FAILED},
};

START_TEST(the_last_row_earns_its_grade) {
    Table table = table_read(test_arena(), table_of(gradings[_i].lines));
    ck_assert_int_eq(judge(&table.rows.item[table.rows.count - 1], gradings[_i].measured),
                     gradings[_i].grade);
}

static const struct {
    const char *lines, *message;
} refusals[] = {
    {"tolerance 0.05", "at most 0.02"},
    {"reason Why.\n8 L2 - 2 match within 5%", "needs a cause"},
    {"8 L2 - 2 match within 5% unheard", "needs a cause"},
    {"cause empty", "has no text"},
    {"8 L2 - 2 match within coarse", "not a positive number"},
    {"8 L2 - - stable within 5% coarse", "only match and below"},
    {"8 L2 - - note Why.", "no number to compare with"},
    {"8 L2 2 - marginal", "give the reason"},
};

START_TEST(a_loose_table_is_refused) {
    Outcome outcome = reproduce(refusals[_i].lines);
    ck_assert_int_eq(outcome.status, STATUS_BAD_INPUT);
    assert_contains(outcome.errors, refusals[_i].message);
}

START_TEST(zero_is_not_stable_and_divergence_is_no_note) {
    Outcome outcome = reproduce("16 L2 - - stable quick\n"
                                "case zero\noptions --param share=0\n16 L2 - - stable quick\n"
                                "case low\noptions --param a0=0.1\nreason Why.\n"
                                "256 L2 1 - note quick\n256 L1 1 - marginal quick");
    ck_assert_int_eq(outcome.status, 1);
    assert_contains(outcome.output, "stable      C,");
    assert_contains(outcome.output, "FAILED      zero,");
    assert_contains(outcome.output, "FAILED      low, N = 256: L2 diverged");
    assert_contains(outcome.output, "not judged  low, N = 256: L1 diverged");
}

static Outcome total(const char *summary) {
    return execute(WORDS("awk", "-f", "tests/papers/total.awk", "tests/papers/preface.md",
                         write_scratch("1.summary", summary)));
}

START_TEST(the_report_adds_up_its_tables_and_fails_with_a_row) {
    const char *sound = "| p | a \\| b | 1 | 2 | 3 | 4 | 0 | 0 | 0 | 0 | 5 | 0 | 0 | 0 |\n";
    Outcome outcome = total(text("%s%s", sound, sound));
    ck_assert_int_eq(outcome.status, 0);
    assert_contains(outcome.output, "| **All** | | **2** | **4** | **6** | **8** | **0** |");
    assert_contains(outcome.errors, "10  Not judged");
    ck_assert_int_eq(total("| p | did not finish | | | | | | | | | | | | 1 |\n").status, 1);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, the_last_row_earns_its_grade, gradings);
    ADD_LOOP(tests, a_loose_table_is_refused, refusals);
    tcase_add_test(tests, zero_is_not_stable_and_divergence_is_no_note);
    tcase_add_test(tests, the_report_adds_up_its_tables_and_fails_with_a_row);
}
