#include "base/budget.h"
#include "base/text.h"
#include "base/wide.h"
#include "support/support.h"

#include <stdio.h>
#include <stdlib.h>

START_TEST(literals_read_back_as_the_same_double) {
    uint64_t seed = 1;
    for (int n = 0; n < 20000; n++) {
        double value = random_between(&seed, -1, 1);
        value = ldexp(value, (int)random_between(&seed, -1074, 1023));
        const char *literal = number_literal(test_arena(), value);
        if (strtod(literal, NULL) != value || !strpbrk(literal, ".e")) ck_abort_msg("%s", literal);
    }
    ck_assert_str_eq(number_literal(test_arena(), 2), "2.0");
    ck_assert_str_eq(number_literal(test_arena(), 0.1), "0.1");
    ck_assert_str_eq(number_literal(test_arena(), -HUGE_VAL), "-HUGE_VAL");
}

START_TEST(lists_and_texts_grow_past_a_block) {
    enum { COUNT = 300000 };
    Arena arena = {0};
    LIST(int) list = {0};
    Text letters = {.arena = &arena};
    for (int n = 0; n < COUNT; n++) {
        PUSH(&arena, list, n);
        text_append(&letters, "%c", 'a' + n % 26);
    }
    int wrong = 0;
    EACH (n, list) wrong += *n != n - list.item || letters.bytes[*n] != 'a' + *n % 26;
    ck_assert_int_eq(wrong, 0);
    ck_assert_int_eq(list.count, COUNT);
    ck_assert_uint_eq(strlen(text_string(&letters)), COUNT);
    ck_assert_uint_eq((uintptr_t)NEW(&arena, Wide, 1) % _Alignof(Wide), 0);
    arena_release(&arena);
}

START_TEST(the_nearest_word_is_the_likeliest) {
    const char *const *known = WORDS("sign", "sinh", "sin", "degree", "t_end");
    ck_assert_str_eq(nearest_word("sinn", known), "sin");
    ck_assert_str_eq(nearest_word("DEGRE", known), "degree");
    ck_assert_str_eq(nearest_word("tend", known), "t_end");
}

/* Hilbert's matrix of order 8 has a condition number of 1.5e10, and an inverse of whole numbers. */
START_TEST(wide_inverses_round_to_the_exact_ones) {
    Matrix hilbert = matrix_zero(test_arena(), 8, 8), inverse;
    ck_assert(!matrix_invert(test_arena(), hilbert, &inverse));
    for (int i = 0; i < 8; i++)
        for (int j = 0; j < 8; j++) AT(hilbert, i, j) = (Wide)1 / (i + j + 1);
    ck_assert(matrix_invert(test_arena(), hilbert, &inverse));
    ck_assert_double_eq(matrix_row(test_arena(), inverse, 0)[0], 64);
    ck_assert_double_eq(matrix_row(test_arena(), inverse, 7)[7], 176679360);
}

START_TEST(an_outer_budget_still_holds) {
    Budget outer = {"", "", 100, 8}, inner = {"", "", 100, 1000};
    ck_assert_ptr_nonnull(freopen(scratch_path("errors"), "w", stderr));
    budget_open(&outer);
    budget_open(&inner);
    arena_allocate(test_arena(), 9, 1 << 20);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, literals_read_back_as_the_same_double);
    tcase_add_test(tests, lists_and_texts_grow_past_a_block);
    tcase_add_test(tests, the_nearest_word_is_the_likeliest);
    tcase_add_test(tests, wide_inverses_round_to_the_exact_ones);
    tcase_add_exit_test(tests, an_outer_budget_still_holds, STATUS_BAD_INPUT);
}
