#include "papers/quick.h"

#include "papers/table.h"
#include "support/support.h"

#include <glob.h>

static Words files;

const char *reproduce_path(void) { return scratch_path("../reproduce"); }

START_TEST(quick_rows_hold) {
    Outcome outcome =
        execute(WORDS(reproduce_path(), "quick", files.item[_i], scratch_path("tables")));
    const char *failure = strstr(outcome.output, "FAILED");
    ck_assert_msg(outcome.status == 0, "%s: %.1000s\n%.1000s", files.item[_i],
                  failure ? failure : "", outcome.errors);
}

static bool has_quick_rows(const char *path) {
    Table table = table_read(test_arena(), path);
    EACH (row, table.rows)
        if (row->quick) return true;
    return false;
}

void add_quick_tables(TCase *tests, const char *paper) {
    glob_t found = {0};
    glob(text("tests/papers/%s/*.table", paper), 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        if (has_quick_rows(found.gl_pathv[i]))
            PUSH(test_arena(), files, text("%s", found.gl_pathv[i]));
    globfree(&found);
    tcase_add_loop_test(tests, quick_rows_hold, 0, files.count);
}
