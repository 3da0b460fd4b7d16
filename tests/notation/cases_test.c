/* Problems as their owners write them, with every default. Values that are not exact come from
 * finite volumes, Chebyshev or Fourier codes that share nothing with this one. */
#include "support/support.h"

#define UNIT "domain = { 0, 1 }, "

static const struct {
    const char *spec, *probes[2];
    struct {
        const char *path;
        double value;
    } expect[3];
    double within;
    int most_steps; /* rejected ones too; zero for any number */
} cases[] = {
    {"specs/radiating_wall.lua",
     {"0", "1"},
     {{"fields.u.probes.0", 1.505031}, {"fields.u.probes.1", 1.130358}},
     2e-5},
    /* An adsorbing wall. */
    {"local g = scalar('g') local uptake = 10 * at(u, 0) * (1 - g) - g return { u_t = dxx(u),"
     "g_t = uptake, initial = { u = 1, g = 0 }, " UNIT "t_end = 0.5,"
     "boundary = { left = { u_x = uptake }, right = { u = 1 } } }",
     {"0"},
     {{"fields.u.probes.0", 0.3045925}, {"scalars.g", 0.6063436}},
     2e-5,
     200},
    {"specs/battery_particle.lua",
     {"0", "1"},
     {{"fields.u.probes.0", 0.5885122},
      {"fields.u.probes.1", 0.7420946},
      {"fields.u.mean", 0.6854813}},
     2e-5},
    /* Melting. */
    {"return { equations = { u = ddt(u + tanh(u / 0.001) / 2) - dxx(u) }, initial = -1, " UNIT
     "t_end = 0.1, boundary = { left = { u = 1 }, right = { u = -1 } } }",
     {"0.1"},
     {{"fields.u.probes.0", 0.5651}},
     1e-3},
    /* Richards' equation, with van Genuchten's curves for a loam. */
    {"local n = 1.56 local m = 1 - 1 / n local S = (1 + (0.036 * max(-u, 0))^n)^-m "
     "local K, water = 24.96 * sqrt(S) * (1 - (1 - S^(1 / m))^m)^2, 0.078 + 0.352 * S "
     "return { equations = { u = ddt(water) - dx(K * (dx(u) + 1)) }, initial = -100,"
     "domain = { 0, 100 }, t_end = 0.25, boundary = { left = { u_x = 0 }, right = { u = 1 } },"
     "integrals = { water = water } }",
     {NULL},
     {{"integrals.water", 32.02}},
     0.05},
    /* The soliton of Benjamin, Bona and Mahony. */
    {"return { equations = { u = ddt(u - dxx(u)) + dx(u + u^2 / 2) }, t_end = 20,"
     "exact = 1.5 * sech((x - 1.5 * t) / sqrt(12))^2, domain = { -40, 80 } }",
     {NULL},
     {{"fields.u.L2", 0}},
     2e-5},
    /* A string. */
    {"return { u_tt = dxx(u), initial = { u = sin(pi * x), u_t = 0 }, " UNIT "t_end = 2.25,"
     "boundary = { left = { u = 0 }, right = { u = 0 } } }",
     {"0.5"},
     {{"fields.u.probes.0", M_SQRT1_2}},
     2e-5,
     200},
    /* A bright soliton. */
    {"local psi = complex('psi') return { psi_t = im * (dxx(psi) + 2 * abs(psi)^2 * psi), initial ="
     "sech(x) * exp(im * x), domain = { -10 * pi, 10 * pi }, t_end = 1, space = 'fourier' }",
     {"2"},
     {{"fields.psi_re.probes.0", -0.4161468}, {"fields.psi_im.probes.0", 0.9092974}},
     2e-5},
    {"specs/shared_resource.lua",
     {"0"},
     {{"fields.u.probes.0", 6.309306}, {"fields.u.mean", 1.765058}},
     1e-4,
     200},
    /* An ion-acoustic wave. */
    {"local n, phi = field('n'), field('phi') return { n_t = -dx(n * u), u_t = -dx(u^2 / 2 + phi),"
     "constraints = { phi = dxx(phi) - exp(phi) + n }, initial = { n = 1 + 0.2 * cos(x), u = 0 },"
     "domain = { 0, 2 * pi }, t_end = 3 }",
     {"0", "3.141592653589793"},
     {{"fields.n.probes.0", 0.9232834}, {"fields.n.probes.1", 1.1587030}},
     2e-5},
};

START_TEST(a_case_has_its_known_values) {
    const char *options[5] = {0};
    for (size_t n = 0; n < 2 && cases[_i].probes[n]; n++)
        options[2 * n] = "--probe", options[2 * n + 1] = cases[_i].probes[n];
    Results results = solve(cases[_i].spec, NULL, options);
    for (int n = 0; n < 3 && cases[_i].expect[n].path; n++)
        ck_assert_double_eq_tol(result(&results, 0, cases[_i].expect[n].path),
                                cases[_i].expect[n].value, cases[_i].within);
    if (cases[_i].most_steps)
        ck_assert_double_le(result(&results, 0, "steps") + result(&results, 0, "rejected"),
                            cases[_i].most_steps);
}

void add_tests(TCase *tests) { ADD_LOOP(tests, a_case_has_its_known_values, cases); }
