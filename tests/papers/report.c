#include "papers/report.h"

#include <math.h>
#include <string.h>

static const char *ours(Arena *arena, const Verdict *verdict) {
    Measured measured = verdict->measured;
    if (measured.status == STATUS_DIVERGED) return "diverged";
    return isnan(measured.value) ? "-" : format_text(arena, "%.4e", measured.value);
}

static const char *difference(Arena *arena, const Verdict *verdict, const char *other) {
    double ratio = verdict->measured.value / number_or_nan(other);
    if (!isfinite(ratio)) return "";
    return ratio > 3 ? format_text(arena, "%.2g times", ratio)
                     : format_text(arena, "%+.1f%%", 100 * (ratio - 1));
}

static const char *outcome(const Verdict *verdict) {
    static const char *const names[FAILED + 1] = {
        "within 0.1%", "within 1%", "within 2%",  "wider",   "below bound", "stable",
        "unstable",    "note",      "not judged", "not run", "drawn",       "FAILED"};
    return names[verdict->grade];
}

void report_line(Arena *arena, FILE *file, const Verdict *verdict) {
    const Row *row = verdict->row;
    fprintf(file, "%s:%d: %-11s %s, N = %s: ", row->place.file, row->place.line, outcome(verdict),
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
    if (row->in.reason || !(fabs(gap) > STATED_TOLERANCE)) return row->in.reason;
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
        if (row->allowance.cause)
            fprintf(file, ", allowed %s (%d)", row->allowance.bound,
                    reason_number(arena, &reasons, row->allowance.cause));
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
                verdict->grade == DRAWN ? ":" : ": FAILED");
        if (verdict->grade == DRAWN)
            fprintf(file, "\n![](%s%s)\n", paper, strrchr(verdict->figure, '/'));
    }
}

void report_summary(FILE *file, const char *paper, const Table *table, Verdicts verdicts) {
    int count[FAILED + 1] = {0};
    EACH (verdict, verdicts) count[verdict->grade]++;
    fprintf(file, "| %s ", paper);
    print_cell(file, table->title);
    for (int grade = 0; grade <= FAILED; grade++) fprintf(file, "| %d ", count[grade]);
    fputs("|\n", file);
}
