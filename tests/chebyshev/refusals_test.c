/* What a Chebyshev grid cannot do is refused with the reason. */
#include "support/support.h"

static const char spec[] =
    "return { u_t = dx((1 + u^2) * dx(u)), initial = sin(x), domain = { 0, pi }, "
    "boundary = { left = { u = 0 }, right = { u = 0 } }, space = 'chebyshev', dt = 0.1, t_end = 1 "
    "}";

static const struct {
    const char *message, *settings[3];
} refused[] = {
    {"needs it to be constant", {"a1=pointwise"}},
    {"needs it to be constant", {"a1=envelope"}},
    {"needs it to be constant", {"a1=mollified { c0 = 1.2, delta = 0.5 }"}},
    {"needs it to be constant", {"a1=2 + x"}},

    {"v is periodic along x, but other fields end in walls",
     {"v_t=dxx(field('v'))", "initial={ u = 0, v = 0 }"}},
    {"has no cells", {"limiter=positive"}},
    {"cannot be graded", {"mesh={ 0.9, 1.1 }"}},
    {"choose a point within", {"u_t=dxx(u) + at(u, 4)"}},
    {"needs 1 condition at the left end and 2 at the right end", {"u_t=-dxxx(u)"}},
};

START_TEST(the_reason_is_given) {
    Outcome outcome = generate_only(spec, refused[_i].settings);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, refused[_i].message);
}

void add_tests(TCase *tests) { ADD_LOOP(tests, the_reason_is_given, refused); }
