/* Energy, the plane, walls and scans, against closed forms. */
#include "analyze/analyse.h"

#define HEAT                                                                                       \
    "return { u_t = dxx(u), initial = sin(x), domain = { 0, 2 * pi }, cells = 16, t_end = 1, "
#define SQUARE HEAT "u_t = lap(u), domain = { { 0, 1 }, { 0, 1 } }, "

static bool holds_in(const Results *results, const char *part, const char *key) {
    const cJSON *item = cJSON_GetObjectItem(cJSON_GetObjectItem(results->row[0], part), key);
    ck_assert(cJSON_IsBool(item));
    return cJSON_IsTrue(item);
}

static const struct {
    const char *spec;
    bool stable, energy_stable;
} energies[] = {
    {HEAT "degree = 5 }", true, true},
    {HEAT "u_t = dx(u, '0') }", true, true},
    {HEAT "u_t = dx(u, 0.3), degree = 8 }", true, true},
    {HEAT "u_t = dx(u, 0.7) }", false, false},
    {HEAT "u_t = dxxx(u), space = 'fourier' }", true, true},
    /* Both eigenvalues are -k^2, but v feeds u faster than that. */
    {"local v = field('v') " HEAT "u_t = dxx(u) + 3 * dxxx(v), v_t = dxx(v), initial = { u = 0, v "
     "= sin(x) }, space = 'fourier' }",
     true, false},
    /* Spectral volumes test against steps, and so keep no L2 norm. */
    {HEAT "u_t = dx(u, '0'), space = 'sv', degree = 2 }", true, false},
};

START_TEST(energy_is_judged_apart_from_the_eigenvalues) {
    Results found = analyse(energies[_i].spec, NULL);
    ck_assert(is_true(&found, found.rows - 1, "stable") == energies[_i].stable);
    ck_assert(is_true(&found, found.rows - 1, "energy_stable") == energies[_i].energy_stable);
}

/* At degree 0 these are finite differences. */
static const struct {
    const char *keys;
    double growth, radius;
} planes[] = {
    {"degree = 0", 0, 8},
    {"degree = 0, u_t = 4 * dxx(u) + dyy(u)", 0, 5},
    {"degree = 0, u_t = -dx(u) - dy(u)", 0, 4},
    {"degree = 0, u_t = -lap(lap(u))", 0, 64},
    /* Twice the 36 of a line. */
    {"degree = 1, basis = 'tensor'", 0, 72},
    /* Stable along each axis, but nothing damps the chessboard that the cross term raises. */
    {"degree = 0, u_t = dx(dx(u, '0'), '0') + dy(dy(u, '0'), '0') + dx(dy(u, '-'), '-')", 4, 4},
};

START_TEST(waves_in_the_plane_have_their_spectra) {
    Results found = analyse(text(SQUARE "%s }", planes[_i].keys), NULL);
    ck_assert(is_true(&found, 0, "stable"));
    ck_assert(holds_in(&found, "plane", "stable") == (planes[_i].growth == 0));
    ck_assert_double_eq_tol(result(&found, 0, "plane.max_real"), planes[_i].growth, 1e-9);
    assert_near(result(&found, 0, "plane.spectral_radius"), planes[_i].radius, 1e-6);
}

/* The slowest mode is exp(-(root / length)^order t) along each axis. */
static const struct {
    const char *spec;
    double root, order, axes;
} walled[] = {
    {HEAT "boundary = 'dirichlet' }", M_PI, 2, 1},
    {HEAT "boundary = { left = { u = t }, right = { robin = { 1, 1, 0 } } }, flux = 'ddg' }",
     M_PI / 2, 2, 1},
    {HEAT "boundary = 'neumann', space = 'sv' }", 0, 2, 1},
    {HEAT "u_t = -dxxxx(u), boundary = { left = { u = 0, u_x = 0 }, right = { u = 0, u_x = 0 } } }",
     4.7300407, 4, 1},
    {SQUARE "boundary = 'dirichlet', flux = 'ip' }", M_PI, 2, 2},
};

START_TEST(the_whole_matrix_has_the_slowest_mode) {
    Results found = analyse(walled[_i].spec, WORDS("degree=3"));
    double decay =
        walled[_i].axes * pow(walled[_i].root / result(&found, 0, "walls.cells"), walled[_i].order);
    ck_assert_double_eq_tol(result(&found, 0, "walls.max_real"), -decay, 1e-4 * decay + 1e-12);
    ck_assert(holds_in(&found, "walls", "stable"));
}

START_TEST(only_what_applies_is_reported) {
    Results found = analyse(HEAT "}", NULL);
    for (const char *const *key = WORDS("plane", "walls", "stable_ranges", "stable_map"); *key;
         key++)
        ck_assert_ptr_null(cJSON_GetObjectItem(found.row[0], *key));
}

START_TEST(a_scan_finds_every_range) {
    Results found =
        analyse(HEAT "u_t = dx(u, 0.5 + sin(param('p', 4)) / 2) }", WORDS("--scan=p=1:12"));
    const double ends[] = {M_PI, 2 * M_PI, 3 * M_PI, 12};
    for (int n = 0; n < 4; n++)
        assert_near(result(&found, 0, text("stable_ranges.%d.%d", n / 2, n % 2)), ends[n], 1e-5);
}

/* The cross term makes the equation itself ill-posed beyond 2, which no axis shows. */
START_TEST(a_scan_looks_in_every_direction) {
    Results found = analyse(SQUARE "u_t = lap(u) + param('c', 1) * dx(dy(u)), degree = 1 }",
                            WORDS("--scan=c=0:5"));
    assert_near(result(&found, 0, "stable_ranges.0.1"), 2, 2e-3);
}

/* The least b0 are those of flux/penalty_test.c. */
START_TEST(two_scans_give_a_map) {
    const char *spec = HEAT "flux = 'ddg' }", *picture = scratch_path("map.svg");
    Results found = analyse(
        spec, WORDS("--scan=ddg_penalty=0:2", "--scan=ddg_curvature=0:2", "--plot", picture));
    /* The family's own b0 and b1 are 6 and 1 / 12. */
    assert_near(6 * result(&found, 0, "stable_map.0.stable_ranges.0.0"), 3, 3e-3);
    ck_assert_double_eq(result(&found, 0, "stable_map.16.value"), 1);
    assert_near(6 * result(&found, 0, "stable_map.16.stable_ranges.0.0"), 2, 3e-3);
    assert_contains(read_file(picture), "ddg_curvature");
    assert_contains(
        invoke("analyze", spec, WORDS("--scan=ddg_penalty=0:2", "--scan=ddg_curvature=0:2")).output,
        ".....#####");
}

START_TEST(the_picture_of_a_plane_shows_its_anisotropy) {
    const char *picture = scratch_path("plane.svg");
    analyse(SQUARE "}", WORDS("--plot", picture));
    assert_contains(read_file(picture), "Anisotropy");
}

static const struct {
    const char *first, *second, *message;
} refused[] = {
    {"--scan=b=0:1", NULL, "use one of ip_penalty"},
    {"--scan=ip_penalty=1", NULL, "a rising range"},
    {"--scan=ip_penalty=2:1", NULL, "a rising range"},
    {"--scan=ip_penalty=0:inf", NULL, "a rising range"},
    {"--scan=ip_penalty=0:1", "--scan=ip_penalty=0:2", "two different ones"},
    {"--scan=ip_penalty=0:1", "--all-fluxes", "leave out --all-fluxes"},
};

START_TEST(bad_scans_are_refused) {
    Outcome outcome =
        invoke("analyze", HEAT "flux = 'ip' }", WORDS(refused[_i].first, refused[_i].second));
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, refused[_i].message);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, energy_is_judged_apart_from_the_eigenvalues, energies);
    ADD_LOOP(tests, waves_in_the_plane_have_their_spectra, planes);
    ADD_LOOP(tests, the_whole_matrix_has_the_slowest_mode, walled);
    tcase_add_test(tests, only_what_applies_is_reported);
    tcase_add_test(tests, a_scan_finds_every_range);
    tcase_add_test(tests, a_scan_looks_in_every_direction);
    tcase_add_test(tests, two_scans_give_a_map);
    tcase_add_test(tests, the_picture_of_a_plane_shows_its_anisotropy);
    ADD_LOOP(tests, bad_scans_are_refused, refused);
}
