/* reproduce quick|all FILE.table FOLDER [CASE]
 *
 * Runs one table file. Prints a line for each row, and leaves in FOLDER/PAPER/ the
 * figures, the table's section of the report (.md) and its row of the summary (.summary). */
#include "papers/report.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static FILE *create(Arena *arena, const char *stem, const char *ending) {
    FILE *file = fopen(format_text(arena, "%s%s", stem, ending), "w");
    if (!file) fail_surroundings("cannot write %s%s", stem, ending);
    return file;
}

static void write_report(const Runner *runner, const char *paper, const Table *table,
                         Verdicts verdicts) {
    FILE *section = create(runner->arena, runner->stem, ".md");
    FILE *summary = create(runner->arena, runner->stem, ".summary");
    report_section(runner->arena, section, paper, table, verdicts);
    report_summary(summary, paper, table, verdicts);
    if (fclose(section) | fclose(summary)) fail_surroundings("cannot write the report");
}

int main(int argc, char **argv) {
    if (argc < 4 || argc > 5 || !(same_text(argv[1], "quick") || same_text(argv[1], "all")))
        fail_input((Place){0}, "usage: reproduce quick|all FILE.table FOLDER [CASE]");
    /* Tables run side by side, one on each core. */
    setenv("OMP_NUM_THREADS", "1", 0);
    setenv("OPENBLAS_NUM_THREADS", "1", 0);
    unsetenv("MAKEFLAGS");
    static Arena arena;
    Table table = table_read(&arena, argv[2]);
    const char *paper = basename(dirname(format_text(&arena, "%s", argv[2])));
    char *name = basename(format_text(&arena, "%s", argv[2])), *ending = strrchr(name, '.');
    if (ending) *ending = '\0';
    mkdir(argv[3], 0777);
    mkdir(format_text(&arena, "%s/%s", argv[3], paper), 0777);

    Runner runner = {&arena, format_text(&arena, "%s/%s/%s", argv[3], paper, name),
                     format_text(&arena, "%s/solvers", argv[3]), same_text(argv[1], "quick")};
    Verdicts verdicts = {0};
    bool passed = true;
    EACH (row, table.rows) {
        if ((runner.quick && !row->quick) || (argc == 5 && !strstr(row->in.title, argv[4])))
            continue;
        Verdict verdict = run_row(&runner, row);
        report_line(&arena, stdout, &verdict);
        PUSH(&arena, verdicts, verdict);
        passed = passed && verdict.grade != FAILED;
    }
    write_report(&runner, paper, &table, verdicts);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
