#include "papers/report.h"

#include <math.h>
#include <string.h>

static const char *ours(Arena *arena, const Verdict *verdict) {
    if (verdict->diverged) return "diverged";
    return isnan(verdict->value) ? "-" : format_text(arena, "%.4e", verdict->value);
}

static const char *difference(Arena *arena, const Verdict *verdict, const char *other) {
    double ratio = verdict->value / number_or_nan(other);
    if (!isfinite(ratio)) return "";
    return ratio > 3 ? format_text(arena, "%.2g times", ratio)
                     : format_text(arena, "%+.1f%%", 100 * (ratio - 1));
}

static const char *outcome(const Verdict *verdict) {
    static const char *const names[] = {"agrees", "within bound", "unstable", "stable",
                                        "note",   "not run",      "drawn"};
    return verdict->passed ? names[verdict->row->check] : "FAILED";
}

void report_line(Arena *arena, FILE *file, const Verdict *verdict) {
    const Row *row = verdict->row;
    fprintf(file, "%s:%d: %-8s %s, N = %s: ", row->place.file, row->place.line, outcome(verdict),
            row->in.title, row->label);
    if (row->check == FIGURE)
        fprintf(file, "%s\n", verdict->figure ? verdict->figure : row->caption);
    else
        fprintf(file, "%s %s, reproduced %s %s, published %s %s\n", row->measure,
                ours(arena, verdict), row->reproduced, difference(arena, verdict, row->reproduced),
                row->published, difference(arena, verdict, row->published));
    fflush(file);
}

static const char *reason_for(const Row *row) {
    double gap = number_or_nan(row->reproduced) / number_or_nan(row->published) - 1;
    if (row->in.reason || !(fabs(gap) > 0.02)) return row->in.reason;
    return "The independent implementation differs from the paper here too.";
}

/* Reasons are numbered from 1, in the order of their first use. */
static int reason_number(Arena *arena, Words *reasons, const char *reason) {
    for (int i = 0; i < reasons->count; i++)
        if (same_text(reasons->item[i], reason)) return i + 1;
    PUSH(arena, *reasons, reason);
    return reasons->count;
}

static void print_cell(FILE *file, const char *text) {
    fputs("| ", file);
    for (; *text; text++) fprintf(file, "%s%c", strchr("|*", *text) ? "\\" : "", *text);
    fputc(' ', file);
}

static void print_rows(Arena *arena, FILE *file, Verdicts verdicts) {
    Words reasons = {0};
    const char *title = NULL;
    EACH (verdict, verdicts) {
        const Row *row = verdict->row;
        if (row->check == FIGURE) continue;
        if (!title)
            fputs(
                "\n| Case | N | Measure | Published | Ours | Difference | Reproduced | Difference "
                "| Result |\n|---|--:|---|--:|--:|--:|--:|--:|---|\n",
                file);
        print_cell(file, title == row->in.title ? "" : row->in.title);
        title = row->in.title;
        fprintf(file, "| %s | %s | %s | %s | %s | %s | %s | %s", row->label, row->measure,
                row->published, ours(arena, verdict), difference(arena, verdict, row->published),
                row->reproduced, difference(arena, verdict, row->reproduced), outcome(verdict));
        const char *reason = reason_for(row);
        if (reason) fprintf(file, " (%d)", reason_number(arena, &reasons, reason));
        fputs(" |\n", file);
    }
    for (int i = 0; i < reasons.count; i++)
        fprintf(file, "%s%d. %s\n", i ? "" : "\n", i + 1, reasons.item[i]);
}

void report_section(Arena *arena, FILE *file, const char *paper, const Table *table,
                    Verdicts verdicts) {
    fprintf(file, "\n## %s, %s\n\nSource: %s.\n", paper, table->title, table->source);
    EACH (remark, table->remarks) fprintf(file, "%s\n", *remark);
    print_rows(arena, file, verdicts);
    EACH (verdict, verdicts) {
        if (verdict->row->check != FIGURE) continue;
        fprintf(file, "\n%s (%s)%s\n", verdict->row->caption, verdict->row->in.title,
                verdict->passed ? ":" : ": FAILED");
        if (verdict->passed) fprintf(file, "\n![](%s%s)\n", paper, strrchr(verdict->figure, '/'));
    }
}

void report_summary(FILE *file, const char *paper, const Table *table, Verdicts verdicts) {
    int count[FIGURE + 1] = {0}, failed = 0;
    EACH (verdict, verdicts) verdict->passed ? count[verdict->row->check]++ : failed++;
    fprintf(file, "| %s ", paper);
    print_cell(file, table->title);
    fprintf(file, "| %d | %d | %d | %d | %d | %d |\n", count[MATCH] + count[BELOW], count[UNSTABLE],
            count[STABLE] + count[NOTE], count[SKIP], count[FIGURE], failed);
}
