/* Names that a spreadsheet would compute, or that LaTeX would set as other glyphs. */
#include "cli/files.h"

#include <stdlib.h>

#define SPEC(more)                                                                                 \
    "local _, _ = field('-a'), field('|<>`') return { ['-a_t'] = param('@p', -1), cells = 2,"      \
    "['|<>`_t'] = 0, initial = { ['-a'] = 1, ['|<>`'] = 2 }, integrals = { ['+i'] = 1 }, dt = 1,"  \
    "domain = { 0, 1 }, t_end = 2, " more "}"

static const char *solver(void) { return build_solver(SPEC("degree = 0"), NULL, NULL); }

START_TEST(tables_show_them_as_text) {
    const char *program = _i ? NULL : solver(), *table[2];
    setenv("CFLAGS", "-O0", 1);
    for (int n = 0; n < 2; n++) {
        const char *form = n ? "--table=latex" : "--table=csv";
        table[n] =
            execute(program ? WORDS(program, form)
                            : WORDS(gen_path(), "run", spec_path(SPEC("degree = each { 0, 1 }")),
                                    "-o", scratch_path("each"), form))
                .output;
    }
    for (const char *const *part = WORDS("'-a,", ",'+i,", ",'@p\n", ",-1\n"); *part; part++)
        assert_contains(table[0], *part);
    assert_contains(table[1], "\\textbar{}\\textless{}\\textgreater{}\\textasciigrave{}");
}

START_TEST(an_output_shows_them_as_text_and_is_read_again) {
    const char *program = solver(), *path = fresh_path("out.csv"), *saved = fresh_path("saved");
    const char *header = "t,x,\"'-a\",|<>`,\"'+i\"\n";
    succeed(program, WORDS("--output", path, "--checkpoint", saved, "--t-end", "1"));
    assert_contains(read_file(path), header);
    /* As release 1.0.0 wrote it. */
    if (_i) write_scratch("out.csv", text("t,x,-a,|<>`,+i\n%s", read_file(path) + strlen(header)));
    int rows = read_csv(path).rows;
    succeed(program, WORDS("--output", path, "--restart", saved));
    assert_contains(read_file(path), header);
    ck_assert_int_eq(read_csv(path).rows, rows + rows);
    Results again = succeed(program, WORDS("--initial", path));
    assert_near(result(&again, 0, "fields.-a.mean"), 1 - 2 - 2, 1e-14);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, tables_show_them_as_text, 0, 2);
    tcase_add_loop_test(tests, an_output_shows_them_as_text_and_is_read_again, 0, 2);
}
