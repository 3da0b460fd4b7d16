/* The project's includes follow the order of its folders, and check.py finds those that do not. */
#include "support/support.h"

static Outcome check(const char *root) {
    return execute(WORDS("python3", "tests/layers/check.py", root));
}

START_TEST(the_project_keeps_the_order) {
    Outcome outcome = check(".");
    ck_assert_msg(outcome.status == 0, "%.3000s", outcome.errors);
}

static const struct {
    const char *file, *line, *rule; /* NULL if the line is allowed */
} includes[] = {
    {"runtime/include/nullstep/a.h", "#include \"base/x.h\"", "runtime/base, which comes after"},
    {"runtime/base/a.c", "#include \"solve/x.h\"", "runtime/solve, which comes after"},
    {"runtime/step/a.c", "  #  include <core/x.h> /* why not */",
     "runtime/core, which comes after"},
    {"runtime/line/a.c", "#include \"step/x.h\"", "runtime/step, which comes after"},
    {"runtime/box/a.c", "#include \"line/x.h\"", "no space knows another"},
    {"runtime/step/b.c", "#include \"line/x.h\"", "only through runtime/space"},
    {"runtime/cli/a.c", "#include \"box/x.h\"", "only through runtime/space"},
    {"runtime/cli/b.c", "#include \"spec/x.h\"", "generator/spec, which comes after"},
    {"runtime/solve/a.c", "#include \"../step/x.h\"", "with no .."},
    {"runtime/solve/b.c", "#include <solve/../step/x.h>", "with no .."},
    {"runtime/solve/c.c", "#include HEADER", "name the header itself"},
    {"runtime/solve/d.c", "#include \"missing.h\"", "no such header"},
    {"runtime/solve/e.c", "#include \"tests/x.h\"", "tests is not in the order"},
    {"runtime/extra/a.c", "", "runtime/extra is not in the order"},
    {"runtime/line/inner/a.c", "", "runtime/line/inner is not in the order"},
    {"generator/base/a.c", "#include \"spec/x.h\"", "generator/spec, which comes after"},
    {"generator/base/b.c", "#include \"space/x.h\"", "generator/space, which comes after"},
    {"generator/space/box/a.c", "#include \"space/line/x.h\"", "no space knows another"},
    {"generator/space/form/a.c", "#include \"space/line/x.h\"", "space/line, which comes after"},
    {"generator/space/model.c", "#include \"line/x.h\"", "space/line, which comes after"},

    {"runtime/step/c.c", "#include \"space/x.h\""},
    {"runtime/line/b.c", "#include \"x.h\""},
    {"runtime/line/c.c", "#include <sys/stat.h>"},
    {"generator/space/program.c", "#include \"space/line/x.h\""},
    {"generator/space/line/a.c", "#include \"space/form/x.h\""},
    {"generator/base/c.c", "#include \"io/x.h\""},
    {"generator/base/d.c", "#include \"runtime/base/x.h\""},
};

static void plant(const char *file, const char *contents) {
    const char *folder = text("tree/%.*s", (int)(strrchr(file, '/') - file), file);
    ck_assert_int_eq(execute(WORDS("mkdir", "-p", scratch_path(folder))).status, 0);
    write_scratch(text("tree/%s", file), contents);
}

START_TEST(a_bad_tree_is_refused_with_file_line_and_rule) {
    for (const char *const *folder =
             WORDS("runtime/base", "runtime/solve", "runtime/space", "runtime/line", "runtime/box",
                   "runtime/step", "runtime/core", "runtime/io", "generator/spec",
                   "generator/space", "generator/space/form", "generator/space/line", "tests");
         *folder; folder++)
        plant(text("%s/x.h", *folder), "");
    for (int i = 0; i < COUNT_OF(includes); i++)
        plant(includes[i].file, text("#include <math.h>\n%s\n", includes[i].line));
    Outcome outcome = check(scratch_path("tree"));
    ck_assert_int_eq(outcome.status, 1);
    for (int i = 0; i < COUNT_OF(includes); i++) {
        const char *report = strstr(outcome.errors, includes[i].file);
        ck_assert_msg(!report == !includes[i].rule, "%s is misjudged", includes[i].file);
        if (!report) continue;
        report = text("%.*s", (int)strcspn(report, "\n"), report);
        assert_contains(report, *includes[i].line ? ":2: " : ":1: ");
        assert_contains(report, includes[i].rule);
    }
}

START_TEST(a_tree_with_no_sources_does_not_pass) {
    ck_assert_int_eq(check(scratch_path("nothing")).status, 1);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_project_keeps_the_order);
    tcase_add_test(tests, a_bad_tree_is_refused_with_file_line_and_rule);
    tcase_add_test(tests, a_tree_with_no_sources_does_not_pass);
}
