/* A drawn problem with a manufactured solution converges at the order of its space. */
#include "drawn/drawn.h"

START_TEST(a_drawn_problem_converges) {
    const char *story;
    Results results = solve_drawn(text("manufactured(%d)", _i), &story);
    assert_converges(&results, "L2", story);
}

void add_tests(TCase *tests) { add_seeds(tests, a_drawn_problem_converges, 24); }
