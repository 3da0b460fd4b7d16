/* A drawn problem with a manufactured solution converges at the order of its space. */
#include "drawn/drawn.h"

/* What steps with a tolerance of 1e-9 may leave. */
static const double error_in_time = 1e-6;

START_TEST(a_drawn_problem_converges) {
    const char *story;
    Results results = solve_drawn(text("manufactured(%d)", _i), &story);
    int last = results.rows - 1;
    const cJSON *field;
    cJSON_ArrayForEach(field, cJSON_GetObjectItem(results.row[last], "fields")) {
        const char *path = text("fields.%s.L2", field->string);
        double error = result(&results, last, path);
        double order = last ? observed_order(&results, path) : 0;
        /* The error of the initial projection oscillates at the mesh's frequencies. */
        double expected = result(&results, 0, "degree") + (strcmp(field->string, "velocity") != 0);
        ck_assert_msg(error < error_in_time || (last && order > expected - 0.5),
                      "%s: %s is %.3g, at order %.2f", story, path, error, order);
    }
}

void add_tests(TCase *tests) { add_seeds(tests, a_drawn_problem_converges, 24); }
