/* Distributed runs against the serial solver, which the other suites hold to exact solutions. */
#include "launch.h"

static const struct {
    const char *spec, *cells;
    int fewest, most;   /* ranks */
    const char *solver; /* that the row is there for */
} problems[] = {
    /* Moving walls, a varying a1 and an integral. */
    {"local g = 2 + sin(x + 2 * y + t) return { u_t = div((1 + u^2) * grad(u)) - dy(u^2 / 2) +"
     " integral(u), initial = g, domain = { { 0, 1 }, { 0, 2 } }, boundary = { left = { u = g "
     "}, right = { u_x = dx(g) }, bottom = { u_y = dy(g) }, top = { u = g } }, a1 = "
     "'pointwise', integrals = { square = u^2 }, dt = 0.002, t_end = 0.01 }",
     "9x7", 1, 4, ""},
    {"return { space = 'fourier', u_t = lap(u^3) - u * dz(u) + integral(u^2) / 500 + sin(x) * "
     "u, initial = 1 + sin(x + z) * cos(2 * y - 1) / 2 + sin(2 * z) / 4, domain = { { 0, 2 * "
     "pi }, { 0, 2 * pi }, { 0, 2 * pi } }, dealias = 3 / 2, integrals = { square = u^2 }, dt "
     "= 0.002, t_end = 0.01 }",
     "10x9x7", 1, 4, "symbol"},
    {"return { u_t = div((1 + u^2) * grad(u)), initial = 1 + sin(x + z) * cos(2 * y - 1) / 2 +"
     " sin(2 * z) / 4, domain = { { 0, 2 * pi }, { 0, 2 * pi }, { 0, 2 * pi } }, a1 = "
     "'envelope', degree = 1, dt = 0.002, t_end = 0.01 }",
     "5x3x7", 3, 3, "circulant"},
    {"return { u_t = -lap(lap(u)) - dx(u^2), initial = 1 + sin(x + 1) * cos(2 * y - 1) / 2 + "
     "sin(y) / 4, domain = { { 0, 2 * pi }, { 0, 2 * pi } }, flux = '-+-+', degree = 1, dt = "
     "0.002, t_end = 0.01 }",
     "19x5", 4, 4, "circulant"},
    /* Walls across the slabs; and along them, with a period across. */
    {"local g = 2 + sin(x + 2 * y - z + t) return { u_t = lap(u), initial = g, domain = { { 0,"
     " 1 }, { 0, 2 }, { 0, 1 } }, boundary = { back = { u = g }, front = { u = g } }, basis = "
     "'total', degree = 1, dt = 0.002, t_end = 0.01 }",
     "4x3x7", 3, 3, ""},
    {"return { u_t = lap(u), initial = 1 + sin(x + 1) * cos(2 * y - 1) / 2 + sin(y) / 4, "
     "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, boundary = { left = { u = 1 }, right = { u_x "
     "= 0 } }, a1 = 'jacobian', degree = 1, dt = 0.002, t_end = 0.01 }",
     "9x7", 3, 3, "cosine"},
    {"return { u_t = lap(u), initial = 1 + sin(x + 1) * cos(2 * y - 1) / 2 + sin(y) / 4, "
     "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, boundary = { bottom = { u = 1 }, top = { u = "
     "t } }, a1 = 'jacobian', degree = 1, dt = 0.002, t_end = 0.01 }",
     "9x7", 3, 3, "cosine"},
    {"local g = 2 + sin(x + 2 * y + t) return { u_t = -lap(lap(u)), initial = g, domain = { { "
     "0, 1 }, { 0, 2 } }, mesh = { 1, 1.5, 1.2 }, boundary = { bottom = { u = g, u_y = dy(g) "
     "}, top = { u = g, u_y = dy(g) } }, basis = 'total', dt = 0.002, t_end = 0.01 }",
     "6x7", 3, 3, "smoothed"},
    /* A system with a constraint whose coefficient varies, and which leaves a constant open. */
    {"local phi = field('phi') return { u_t = lap(u) + div(u * grad(phi)), constraints = { phi"
     " = div((2 + sin(x + y)) * grad(phi)) + u - 1 }, initial = 1 + sin(x + 1) * cos(2 * y - "
     "1) / 2 + sin(y) / 4, domain = { { 0, 2 * pi }, { 0, 2 * pi } }, degree = 1, dt = 0.002, "
     "t_end = 0.01 }",
     "8x7", 3, 3, "MUMPS"},
    {"return { u_t = -dxxx(u) - dyyy(u), initial = 1 + sin(x + 1) * cos(2 * y - 1) / 2 + "
     "sin(y) / 4, domain = { { 0, 2 * pi }, { 0, 2 * pi } }, mesh = { 1, 1.5 }, degree = 1, dt"
     " = 0.002, t_end = 0.01 }",
     "6x7", 3, 3, "MUMPS"},
    {"local g = 2 + sin(x + 2 * y + t) local v = field('v') return { u_t = div((1 + v^2) * "
     "grad(u)), v_t = lap(v) + u * v, initial = { u = g, v = cos(pi * y) }, domain = { { 0, 1 "
     "}, { 0, 2 } }, boundary = { left = { u = g }, right = { u_x = dx(g) }, bottom = { u_y = "
     "dy(g) }, top = { u = g } }, a1 = 'jacobian', degree = 1, dt = 0.002, t_end = 0.01 }",
     "6x7", 3, 3, ""},
    {"return { equations = { u = ddt(u + u^3) - lap(u) }, initial = 1 + sin(x + 1) * cos(2 * y"
     " - 1) / 2 + sin(y) / 4, domain = { { 0, 2 * pi }, { 0, 2 * pi } }, degree = 1, dt = "
     "0.002, t_end = 0.01 }",
     "6x7", 2, 2, ""},
    {"return { u_t = lap(u^2), initial = max(0, 1 - (x - 3)^2 - (y - 2.8)^2), domain = { { 0, "
     "2 * pi }, { 0, 2 * pi } }, limiter = 'positive', a1 = 'constant', degree = 1, dt = "
     "0.002, t_end = 0.01 }",
     "8x9", 4, 4, ""},
    /* Some ranks have no mode, or no row. */
    {"return { space = 'fourier', u_t = lap(u) + u - u^3, initial = 1 + sin(x + 1) * cos(2 * y"
     " - 1) / 2 + sin(y) / 4, domain = { { 0, 2 * pi }, { 0, 2 * pi } }, tableau = 'etdrk4', "
     "dt = 0.002, t_end = 0.01 }",
     "5x6", 4, 4, ""},
    {"local phi = field('phi') return { space = 'fourier', u_t = div(u^2 * grad(u)) + div(u * "
     "grad(phi)), constraints = { phi = div((2 + sin(x + y)) * grad(phi)) + u - 1 }, initial ="
     " 1 + sin(x + 1) * cos(2 * y - 1) / 2 + sin(y) / 4, domain = { { 0, 2 * pi }, { 0, 2 * pi"
     " } }, a1 = 'jacobian', dt = 0.002, t_end = 0.01 }",
     "16x14", 3, 3, ""},
};

static const char *probe_for(const char *cells) {
    /* It lies on the seam of a period. */
    return strchr(strchr(cells, 'x') + 1, 'x') ? "--probe=0.3,0.9,0" : "--probe=0.3,0";
}

static void assert_alike(const Results *ours, const Results *theirs, double share) {
    static const char *const paths[] = {"fields.u.mean",
                                        "fields.u.rms",
                                        "fields.u.min",
                                        "fields.u.max",
                                        "fields.u.space_error",
                                        "fields.u.probes.0",
                                        "t",
                                        "steps"};
    double size = result(theirs, 0, "fields.u.rms");
    for (int i = 0; i < COUNT_OF(paths); i++)
        ck_assert_msg(fabs(result(ours, 0, paths[i]) - result(theirs, 0, paths[i])) <
                          10 * share * size,
                      "%s is %.15g, not %.15g", paths[i], result(ours, 0, paths[i]),
                      result(theirs, 0, paths[i]));
    if (strstr(theirs->outcome.output, "square"))
        assert_near(result(ours, 0, "integrals.square"), result(theirs, 0, "integrals.square"),
                    share);
}

START_TEST(fixed_steps_give_the_serial_result) {
    Programs programs = build_both(problems[_i].spec);
    const char *expected = fresh_path("serial.nc"), *found = fresh_path("ranks.nc");
    const char *const *options =
        WORDS("--cells", problems[_i].cells, probe_for(problems[_i].cells), "--output");
    Results serial = succeed(programs.serial, joined(options, WORDS(expected)));
    for (int ranks = problems[_i].fewest; ranks <= problems[_i].most; ranks++) {
        Results results = succeed_on(ranks, programs.distributed, joined(options, WORDS(found)));
        assert_alike_outputs(found, expected, 1e-9);
        assert_alike(&results, &serial, 1e-9);
        assert_contains(results.outcome.output, problems[_i].solver);
        ck_assert_str_eq(results.outcome.errors, serial.outcome.errors);
    }
}

/* The first two problems serve from here on: cells, and a Fourier grid. */
static const char *const *options_for(int problem, const char *const *more) {
    return joined(WORDS("--cells", problems[problem].cells, probe_for(problems[problem].cells)),
                  more);
}

START_TEST(a_checkpoint_moves_between_counts_and_to_the_serial_solver) {
    Programs programs = build_both(problems[_i].spec);
    const char *state = fresh_path("state"), *expected = fresh_path("serial.nc"),
               *found = fresh_path("ranks.nc");
    succeed(programs.serial, options_for(_i, WORDS("--every=0.002", "--output", expected)));
    const char *const *files =
        options_for(_i, WORDS("--every=0.002", "--output", found, "--checkpoint", state));
    succeed(programs.serial, joined(files, WORDS("--t-end=0.002")));
    succeed_on(3, programs.distributed, joined(files, WORDS("--t-end=0.004", "--restart", state)));
    succeed_on(2, programs.distributed, joined(files, WORDS("--t-end=0.008", "--restart", state)));
    succeed(programs.serial, joined(files, WORDS("--restart", state)));
    assert_alike_outputs(found, expected, 1e-9);
}

START_TEST(adaptive_steps_and_threads_give_the_serial_result) {
    Programs programs = build_both(problems[_i].spec);
    const char *const *options =
        WORDS(_i ? "--cells=32" : "--cells=48x25", probe_for(problems[_i].cells),
              "--tolerance=1e-5", "--t-end=0.002");
    Results serial = succeed(programs.serial, options);
    Results results = succeed_on(2, programs.distributed, joined(options, WORDS("--threads=2")));
    assert_alike(&results, &serial, 1e-6);
}

/* Smooth data that roughen, so that the mesh must change on the way. */
static const char *const adapting[] = {
    "return { u_t = lap(u) / 10 - dy(u^2) - dx(u^2) / 2, initial = sin(y) + cos(x) / 4, degree = "
    "3, "
    "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, cells = 'auto', tolerance = 3e-3, t_end = 0.4 }",
    "return { u_t = lap(u) / 10 - dy(u^2) - dx(u^2) / 2, initial = sin(y + z) / 2 + cos(x) / 2, "
    "space = 'fourier', "
    "domain = { { 0, 2 * pi }, { 0, 2 * pi }, { 0, 2 * pi } }, cells = 'auto', tolerance = 1e-3, "
    "t_end = 0.5 }",
};

START_TEST(a_mesh_that_adapts_gives_the_serial_result) {
    Programs programs = build_both(adapting[_i]);
    const char *expected = fresh_path("serial.nc"), *found = fresh_path("ranks.nc");
    Results serial = succeed(programs.serial, WORDS("--points=1", "--output", expected));
    Results results = succeed_on(3, programs.distributed, WORDS("--points=1", "--output", found));
    ck_assert_double_gt(result(&serial, 0, "work.meshes"), 1);
    ck_assert_double_eq(result(&results, 0, "work.meshes"), result(&serial, 0, "work.meshes"));
    assert_alike_outputs(found, expected, 1e-6);
}

START_TEST(files_are_laid_out_as_the_serial_ones) {
    Programs programs = build_both(problems[_i].spec);
    const char *expected = fresh_path("serial.csv"), *found = fresh_path("ranks.csv"),
               *plot = fresh_path("plot.png");
    succeed(programs.serial,
            options_for(_i, WORDS("--points=2", "--every=0.004", "--output", expected)));
    succeed_on(
        3, programs.distributed,
        options_for(_i, WORDS("--points=2", "--every=0.004", "--output", found, "--plot", plot)));
    Csv ours = read_csv(found), theirs = read_csv(expected);
    ck_assert_str_eq(ours.header, theirs.header);
    ck_assert_int_eq(ours.rows, theirs.rows);
    double gap = 0;
    for (int i = 0; i < ours.rows * ours.columns; i++)
        gap += fabs(ours.value[i] - theirs.value[i]) / (1 + fabs(theirs.value[i])) / ours.rows;
    ck_assert_double_lt(gap, 1e-9);
    assert_contains(read_file(plot), "PNG");
}

START_TEST(samples_start_a_run_on_another_mesh) {
    Programs programs = build_both(problems[_i].spec);
    const char *samples = fresh_path("samples.nc"), *expected = fresh_path("serial.nc"),
               *found = fresh_path("ranks.nc");
    succeed(programs.serial, options_for(_i, WORDS("--points=4", "--output", samples)));
    const char *const *options = WORDS("--cells=11", "--initial", samples, "--output");
    succeed(programs.serial, joined(options, WORDS(expected)));
    succeed_on(3, programs.distributed, joined(options, WORDS(found)));
    assert_alike_outputs(found, expected, 1e-9);
    ck_assert_str_eq(read_attribute(found, "spec"), read_attribute(expected, "spec"));
}

START_TEST(options_reach_petsc) {
    Programs programs = build_both(problems[0].spec);
    Results serial = succeed(programs.serial, options_for(0, NULL));
    Results results =
        succeed_on(2, programs.distributed,
                   options_for(0, WORDS("-ksp_type", "gmres", "-pc_type", "gamg", "-ksp_view",
                                        text(":%s", fresh_path("view")), "-no_such")));
    assert_alike(&results, &serial, 1e-9);
    assert_contains(read_file(scratch_path("view")), "type: gmres");
    assert_contains(results.outcome.errors, "warning: PETSc had no use for -no_such");
    assert_contains(results.outcome.output, "PETSc's multigrid");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, fixed_steps_give_the_serial_result, problems);
    tcase_add_loop_test(tests, a_checkpoint_moves_between_counts_and_to_the_serial_solver, 0, 2);
    tcase_add_loop_test(tests, adaptive_steps_and_threads_give_the_serial_result, 0, 2);
    tcase_add_loop_test(tests, files_are_laid_out_as_the_serial_ones, 0, 2);
    tcase_add_loop_test(tests, samples_start_a_run_on_another_mesh, 0, 2);
    ADD_LOOP(tests, a_mesh_that_adapts_gives_the_serial_result, adapting);
    tcase_add_test(tests, options_reach_petsc);
}
