/* With no `cells`, the whole error stays within 10 times the tolerance, and the estimate of the
 * error in space within a factor of 5 of the truth. */
#include "support/support.h"

#define WALLS "boundary = { left = { u = 'exact' }, right = { u = 'exact' } }"
#define CLAMPED                                                                                    \
    "boundary = { left = { u = 'exact', u_x = 'exact' }, right = { u = 'exact', u_x = 'exact' } }"

static const char *const problems[] = {
    /* A viscous shock. */
    "local e = 2e-3 return { u_t = e * dxx(u) - dx(u^2 / 2), exact = (1 - tanh((x - t / 2 - "
    "0.25) / (4 * e))) / 2, domain = { 0, 1 }, t_end = 1, " WALLS " }",
    /* The same on spectral volumes. */
    "local e = 2e-3 return { u_t = e * dxx(u) - dx(u^2 / 2), exact = (1 - tanh((x - t / 2 - "
    "0.25) / (4 * e))) / 2, domain = { 0, 1 }, t_end = 1, space = 'sv', " WALLS " }",
    /* A front of the Nagumo equation. */
    "return { u_t = dxx(u) + 2 * u^2 * (1 - u), exact = 1 / (1 + exp(x - t)), domain = { -30, "
    "70 }, t_end = 40, " WALLS " }",
    /* Burgers' equation, by Cole and Hopf. */
    "local phi = 1.01 + exp(-t / 50) * cos(x) return { u_t = -u * dx(u) + dxx(u) / 50, exact "
    "= -dx(phi) / phi / 25, domain = { 0, 2 * pi }, t_end = 2 }",
    /* A boundary layer. */
    "local e = 1e-4 return { u_t = e * dxx(u) - dx(u), exact = cos(t) * (x - exp((x - 1) / "
    "e)), source = 'manufactured', domain = { 0, 1 }, t_end = 2, " WALLS " }",
    /* A wall that is suddenly hot. */
    "return { u_t = dxx(u), initial = 0, exact = 1 - erf(x / (2 * sqrt(t))), domain = { 0, 1 "
    "}, t_end = 0.002, boundary = { left = { u = 1 }, right = { u = 0 } } }",
    /* A step that diffuses as it moves. */
    "return { u_t = 0.01 * dxx(u) - dx(u), initial = lt(x, 0.3), exact = (1 - erf((x - 0.3 - "
    "t) / (0.2 * sqrt(t)))) / 2, domain = { -1, 2 }, t_end = 0.5, boundary = { left = { u = 1 "
    "}, right = { u = 0 } } }",
    /* A flux into an empty medium. */
    "local z = x / (2 * sqrt(t)) return { u_t = dxx(u), initial = 0, exact = 2 * sqrt(t / pi) "
    "* exp(-z^2) - x * (1 - erf(z)), domain = { 0, 1 }, t_end = 0.004, boundary = { left = { "
    "u_x = -1 }, right = { u = 0 } } }",
    /* A spike in a long box. */
    "local s = 1e-6 + 2 * t return { u_t = dxx(u), exact = exp(-(x - 0.7)^2 / (2 * s)) / "
    "sqrt(s), domain = { -10, 10 }, t_end = 0.5 }",
    /* A narrow source that moves. */
    "return { u_t = dxx(u) / 100, exact = sin(3 * t) * exp(-((x - 0.2 - 0.6 * t) / 0.004)^2), "
    "source = 'manufactured', domain = { 0, 1 }, t_end = 1, " WALLS " }",
    /* A KdV soliton. */
    "return { u_t = -6 * u * dx(u) - dxxx(u), exact = 2 * sech(x + 10 - 4 * t)^2, domain = { "
    "-30, 30 }, t_end = 5 }",
    /* Two solitons that collide. */
    "local a, b = exp(x - t + 2), exp(2 * x - 8 * t + 12) return { u_t = -6 * u * dx(u) - "
    "dxxx(u), exact = 2 * dxx(log(1 + a + b + a * b / 9)), domain = { -30, 30 }, t_end = 3 }",
    /* A solitary wave of fifth order. */
    "return { u_t = -u * dx(u) - dxxx(u) + dxxxxx(u), exact = 105 / 169 * sech((x - 36 * t / "
    "169) / (2 * sqrt(13)))^4, domain = { -60, 60 }, t_end = 20 }",
    /* A Schrodinger soliton. */
    "local v, s, p = field('v'), sech(x - 2 * t), 2 * x - 1.5 * t local m = u^2 + v^2 return "
    "{ u_t = -dxx(v) / 2 - m * v, v_t = dxx(u) / 2 + m * u, exact = { u = s * cos(p), v = s * "
    "sin(p) }, domain = { -25, 30 }, t_end = 2 }",
    /* A Cahn-Hilliard interface. */
    "local e = 0.02 return { u_t = dxx(u^3 - u - e^2 * dxx(u)), exact = tanh((x - 0.3 - 0.4 * "
    "t) / (sqrt(2) * e)), source = 'manufactured', domain = { 0, 1 }, t_end = 1, " CLAMPED " }",
    /* A front of the Kuramoto-Sivashinsky equation. */
    "local k = sqrt(11 / 19) / 2 local z = tanh(k * (x - 3 * t + 10)) return { u_t = -u * "
    "dx(u) - dxx(u) - dxxxx(u), exact = 3 + 30 * k / 19 * (11 * z^3 - 9 * z), domain = { -30, "
    "30 }, t_end = 4, " CLAMPED " }",
    /* A thin film. */
    "return { u_t = -dx(u^3 * dxxx(u)), exact = 1 + 0.2 * exp(-20 * sin((x - t) / 2)^2), "
    "source = 'manufactured', domain = { 0, 2 * pi }, t_end = 1 }",
    /* Sound pulses, whose velocity starts from zero and returns to it. */
    "local v = field('v') local function f(s) return exp(-50 * sin(s / 2)^2) end return { u_t "
    "= -dx(v), v_t = -dx(u), exact = { u = f(x - t) + f(x + t), v = f(x - t) - f(x + t) }, "
    "domain = { 0, 2 * pi }, t_end = 5 }",
    /* A trace species beside a bulk one. */
    "local v = field('v') return { u_t = dxx(u), v_t = dxx(v) / 100 - u * v, exact = { u = "
    "1000 + exp(-t) * sin(x), v = 1e-9 * exp(-80 * sin((x - t) / 2)^2) }, source = "
    "'manufactured', domain = { 0, 2 * pi }, t_end = 1 }",
    /* Cross-diffusion. */
    "local v = field('v') return { u_t = dxx((0.1 + v) * u), v_t = dxx((0.1 + u) * v) - u * "
    "v, exact = { u = 2 + tanh(8 * sin(x + t)), v = 2 + cos(x - t) }, source = "
    "'manufactured', domain = { 0, 2 * pi }, t_end = 1 }",
    /* Drift in a potential with a layer. */
    "local v = field('v') return { u_t = dxx(u) - dx(u * dx(v)), constraints = { v = dxx(v) / "
    "100 - v + u }, exact = { u = 1 + sech(20 * (x - 0.3 - t / 3)), v = exp(-60 * x) + sin(x "
    "+ t) }, source = 'manufactured', domain = { 0, 1 }, t_end = 1, boundary = { left = { u = "
    "'exact', v = 'exact' }, right = { u = 'exact', v = 'exact' } } }",
    /* A mode that fades to a ten-thousandth. */
    "return { u_t = dxx(u), exact = exp(-9 * t) * sin(3 * x), domain = { 0, 2 * pi }, t_end = "
    "1 }",
    /* A soliton on Fourier modes. */
    "return { u_t = -6 * u * dx(u) - dxxx(u), exact = 2 * sech(x + 10 - 4 * t)^2, domain = { "
    "-30, 30 }, t_end = 5, space = 'fourier' }",
    /* A front on a Chebyshev grid. */
    "return { u_t = dxx(u) + 2 * u^2 * (1 - u), exact = 1 / (1 + exp(x - t)), domain = { -10, "
    "20 }, t_end = 10, space = 'chebyshev', " WALLS " }",
    /* A hot wall on a Chebyshev grid. */
    "return { u_t = dxx(u), initial = 0, exact = 1 - erf(x / (2 * sqrt(t))), domain = { 0, 1 "
    "}, t_end = 0.002, space = 'chebyshev', boundary = { left = { u = 1 }, right = { u = 0 } "
    "} }",
};

START_TEST(the_error_follows_the_tolerance) {
    for (int digits = 3; digits <= 8; digits++) {
        Results results = solve(problems[_i], NULL, WORDS("--tolerance", text("1e-%d", digits)));
        ck_assert_str_eq(results.outcome.errors, "");
        const cJSON *field;
        cJSON_ArrayForEach(field, cJSON_GetObjectItem(results.row[0], "fields")) {
            double error = result(&results, 0, text("fields.%s.L2", field->string));
            double size = result(&results, 0, text("fields.%s.rms", field->string));
            double estimate = result(&results, 0, text("fields.%s.space_error", field->string));
            double times = error / size * pow(10, digits);
            ck_assert_msg(times < 10, "%s: %.3g times the tolerance of 1e-%d", field->string, times,
                          digits);
            /* The rest of the error is that of the steps. */
            ck_assert_msg(estimate < 5 * error, "%s at 1e-%d: an estimate of %.3g for %.3g",
                          field->string, digits, estimate, error);
        }
    }
}

/* Steps that are far too short to err leave the error in space alone. What lies wholly within a
 * cell cannot be told. */
START_TEST(the_estimate_is_not_too_low) {
    Results adapted = solve(problems[_i], NULL, WORDS("--tolerance", "1e-5"));
    const char *cells = text("%.0f", 2 * result(&adapted, 0, "cells"));
    Results fixed = solve(problems[_i], NULL, WORDS("--tolerance", "1e-9", "--cells", cells));
    double error = result(&fixed, 0, "fields.u.L2"), size = result(&fixed, 0, "fields.u.rms");
    double estimate = result(&fixed, 0, "fields.u.space_error");
    if (result(&fixed, 0, "fields.u.Linf") < 0.1 * size)
        ck_assert_msg(error < 5 * estimate + 1e-8 * size, "an estimate of %.3g for %.3g", estimate,
                      error);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, the_error_follows_the_tolerance, problems);
    ADD_LOOP(tests, the_estimate_is_not_too_low, problems);
}
