/* Order k + 1 at degrees 0 to 4, with the fluxes and the stabiliser that gen chooses. Each equation
 * gets the same manufactured solution, and a step that leaves only the error in space. */
#include "support/support.h"

#define FAMILY(rate) "return { u_t = " rate " }"
#define WAVE "1 + sin(x + t) / 2"

enum { DEGREES = 5 };

static const char *const equations[] = {
    FAMILY("dx((1 + u^2) * dx(u))"),
    FAMILY("-dxx(dx(u) + dx(u)^3)"),
    FAMILY("-dxx((1 + dx(u)^2) * dxx(u))"),
    "specs/burgers.lua",
    "specs/kdv.lua",
    "specs/kuramoto_sivashinsky.lua",
    "specs/cahn_hilliard.lua",
    "specs/thin_film.lua",
    "specs/kawahara.lua",
};

START_TEST(order_is_one_above_the_degree) {
    const char *equation = equations[_i / DEGREES];
    int degree = _i % DEGREES;
    Results results = solve(equation,
                            WORDS(text("degree=%d", degree), "domain={ 0, 2 * pi }", "exact=" WAVE,
                                  "initial=" WAVE, "source=manufactured", "dt=1e-4", "t_end=0.5"),
                            WORDS("--cells", degree == 0 ? "80,160" : "20,40"));
    double order = observed_order(&results, "fields.u.L2");
    ck_assert_msg(order > degree + 0.9, "%s has order %.2f at degree %d", equation, order, degree);
    ck_assert_double_eq_tol(result(&results, 1, "fields.u.mean"), 1, 1e-13);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, order_is_one_above_the_degree, 0, DEGREES * COUNT_OF(equations));
}
