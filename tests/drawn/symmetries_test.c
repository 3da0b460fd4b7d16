/* A drawn problem has the same answer in a mirror, with its axes swapped, in other units, at
 * another time, under other names and in another space. */
#include "drawn/drawn.h"

/* The integrals are of order 1, and the meshes are coarse. */
static const double error_in_space = 1e-3;

START_TEST(a_disguise_leaves_the_answer_alone) {
    const char *story, *other_story;
    Results plain = solve_drawn(text("unforced(%d)", _i), &story);
    Results disguised = solve_drawn(text("unforced(%d, true)", _i), &other_story);
    const cJSON *integral;
    cJSON_ArrayForEach(integral, cJSON_GetObjectItem(plain.row[0], "integrals")) {
        double other = result(&disguised, 0, text("integrals.%s", integral->string));
        ck_assert_msg(fabs(other - integral->valuedouble) < error_in_space,
                      "%s gives %.7g, but %s gives %.7g", story, integral->valuedouble, other_story,
                      other);
    }
    ck_assert_ptr_nonnull(cJSON_GetObjectItem(plain.row[0], "integrals"));
}

void add_tests(TCase *tests) { add_seeds(tests, a_disguise_leaves_the_answer_alone, 12); }
