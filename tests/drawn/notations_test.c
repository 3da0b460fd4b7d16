/* A drawn problem in each notation converges at the order of its space, and of its tableau. */
#include "drawn/drawn.h"

enum { NOTATIONS = 13 };

static const char *build_written(int seed, const char *given, const char **story) {
    return build_drawn(text("require('written')(%d, { %s })", seed, given), story);
}

/* Between two runs on one mesh, so that the error in space drops out. */
static double distance(const Results *a, const Results *b) {
    const char *name = cJSON_GetObjectItem(a->row[0], "fields")->child->string;
    double sum = 0;
    for (int n = 0; n < 3; n++) {
        const char *path = text("fields.%s.probes.%d", name, n);
        sum = hypot(sum, result(a, 0, path) - result(b, 0, path));
    }
    return sum;
}

/* On a mesh so fine that the projected data start no transient of their own. */
static void assert_order_in_time(const char *program, const Results *study, const char *story) {
    const double round_off = 1e-10;
    bool plane = strstr(story, "in 2D");
    /* Moving walls cost order where part of the rate is explicit; see docs/methods.md. A capacity
     * that holds a slope feels the projection of degree 1 on any mesh. */
    if ((strstr(story, "walled") && result(study, 0, "work.jacobians") == 0) ||
        (strstr(story, "capacity") && result(study, 0, "degree") == 1))
        return;
    double finer = study->rows > 1 ? 64 / pow(4, result(study, 0, "degree")) : 1;
    const char *cells = text("%g", finer * result(study, 0, "cells"));
    Results run[3];
    for (int n = 0; n < 3; n++)
        run[n] = run_drawn(program,
                           WORDS("--threads=1", "--cells", cells, text("--dt=%g", 0.05 / (1 << n)),
                                 "--probe", plane ? "0.6,1" : "0.6", "--probe",
                                 plane ? "1.2,0.4" : "1.2", "--probe", plane ? "1.9,1.7" : "1.9"),
                           story);
    const char *tableau = cJSON_GetObjectItem(run[0].row[0], "tableau")->valuestring;
    double last = distance(&run[1], &run[2]), order = log2(distance(&run[0], &run[1]) / last);
    double expected = !strcmp(tableau, "rodas5p") ? 5 : !strcmp(tableau, "ros34pw2") ? 3 : 4;
    ck_assert_msg(last < round_off || order > expected - 0.5, "%s: %s has order %.2f, at %.2g",
                  story, tableau, order, last);
}

START_TEST(a_drawn_problem_converges) {
    const char *story, *program = build_written(_i, "", &story);
    Results results = run_drawn(program, WORDS("--threads=1"), story);
    assert_converges(&results, "L2", story);
    if (strstr(story, "radius")) assert_converges(&results, "Linf", story);
    assert_order_in_time(program, &results, story);
    unlink(program);
}

static const char *const on_boxes[] = {"mass", "radius", "nonlinear_wall", "constraint",
                                       "capacity"};

START_TEST(so_does_one_on_a_box_of_cells) {
    const char *given = text("notation = '%s', space = 'ldg', dimension = 2", on_boxes[_i]);
    const char *story, *program = build_written(1, given, &story);
    Results results =
        run_drawn(program, WORDS("--threads=1", "--cells=6,12", "--dt=0.05", "--t-end=0.2"), story);
    assert_converges(&results, "L2", story);
}

void add_tests(TCase *tests) {
    add_seeds(tests, a_drawn_problem_converges, NOTATIONS);
    if (!getenv("SEEDS")) ADD_LOOP(tests, so_does_one_on_a_box_of_cells, on_boxes);
}
