/* A study as a table: one row for each field and mesh. */
#include "cli/result.h"
#include "io/words.h"

#include <stdlib.h>
#include <string.h>

/* How a number is shown to people. CSV has every digit. */
typedef enum { AS_ERROR, AS_ORDER, AS_VALUE, AS_COUNT, AS_SECONDS } Style;

/* Rows are filled one at a time, and each names the same columns. Row 0 holds their titles. */
typedef struct {
    ns_format format;
    ns_word *cell;
    size_t columns, rows;
    size_t column, row; /* being filled; while `cell` is NULL, columns are only counted */
    bool errors, plain, changes, rejections, times, failures; /* what any row has to show */
} Table;

static ns_word *cell_at(const Table *table, size_t row, size_t column) {
    return &table->cell[row * table->columns + column];
}

static const char *escape_of(ns_format format, char c) {
    if (format == NS_CSV) return c == '"' ? "\"\"" : NULL;
    if (format == NS_LATEX && c == '\\') return "\\textbackslash{}";
    if (format == NS_LATEX && c == '^') return "\\^{}";
    if (format == NS_LATEX && c == '~') return "\\~{}";
    return NULL;
}

/* A user's text, made to mean only itself. It is cut short if it is very long. */
static ns_word literal(ns_format format, const char *text) {
    const char *marks = format == NS_LATEX ? "#$%&_{}" : format == NS_MARKDOWN ? "\\|*_`<[$" : "";
    ns_word word = {""};
    for (size_t used = 0; *text && used < sizeof word.text - 20; text++) {
        const char *escape = escape_of(format, *text);
        if (strchr(marks, *text)) word.text[used++] = '\\';
        if (!escape) word.text[used++] = *text;
        while (escape && *escape) word.text[used++] = *escape++;
    }
    return format == NS_CSV && strpbrk(word.text, ",\"\n") ? ns_word_of("\"%s\"", word.text) : word;
}

static ns_word latex_number(ns_word plain) {
    const char *e = strchr(plain.text, 'e');
    if (!e) return ns_word_of("$%s$", plain.text);
    return ns_word_of("$%.*s \\times 10^{%ld}$", (int)(e - plain.text), plain.text,
                      strtol(e + 1, NULL, 10));
}

static ns_word number_text(ns_format format, Style style, double value) {
    if (!isfinite(value))
        return ns_word_of("%s", format == NS_CSV ? "" : format == NS_LATEX ? "--" : "-");
    if (format == NS_CSV) return ns_number_word(value);
    ns_word word = style == AS_ERROR   ? ns_word_of("%.2e", value)
                   : style == AS_ORDER ? ns_word_of("%.2f", value)
                   : style == AS_VALUE ? ns_word_of("%.7g", value)
                   : style == AS_COUNT ? ns_word_of("%.0f", value)
                                       : ns_word_of("%.*f", value < 1 ? 4 : 2, value);
    return format == NS_LATEX ? latex_number(word) : word;
}

static void put(Table *table, const char *title, ns_word content) {
    if (table->cell) {
        *cell_at(table, 0, table->column) = ns_word_of("%s", title);
        *cell_at(table, table->row, table->column) = content;
    }
    table->column++;
}

static void put_number(Table *table, const char *title, Style style, double value) {
    put(table, title, number_text(table->format, style, value));
}

static void put_error(Table *table, const ns_study *study, int run, int f, ns_error_kind kind) {
    static const char *const plain[] = {"L1", "L2", "Linf", "change"};
    static const char *const latex[] = {"$L^1$ error", "$L^2$ error", "$L^\\infty$ error",
                                        "change"};
    put_number(table, (table->format == NS_LATEX ? latex : plain)[kind], AS_ERROR,
               ns_study_error(study, run, f, kind));
    if (study->runs > 1)
        put_number(table,
                   table->format == NS_CSV ? ns_word_of("%s_order", plain[kind]).text : "order",
                   AS_ORDER, ns_study_order(study, run, f, kind));
}

static ns_word probe_title(const ns_model *model, const double *x) {
    ns_word place = ns_word_of("%.9g", x[0]);
    for (int axis = 1; axis < model->dimension; axis++)
        place = ns_word_of("%s,%.9g", place.text, x[axis]);
    return ns_word_of("%s(%s)", model->fields > 1 ? "at" : model->field[0].name, place.text);
}

static void put_solution(Table *table, const ns_study *study, int run, int f) {
    const ns_command *command = study->command;
    const ns_result *result = &study->run[run];
    const ns_measures *measures = &result->measures[f];
    double shown = result->status == NS_DIVERGED ? (double)NAN : 1;
    if (table->plain) {
        put_number(table, "mean", AS_VALUE, shown * measures->mean);
        put_number(table, "rms", AS_VALUE, shown * measures->rms);
        put_number(table, "min", AS_VALUE, shown * measures->min);
        put_number(table, "max", AS_VALUE, shown * measures->max);
    }
    if (table->changes) put_error(table, study, run, f, NS_CHANGE);
    for (int p = 0; p < command->probes; p++)
        put_number(table,
                   literal(table->format, probe_title(command->model, command->probe[p]).text).text,
                   AS_VALUE, shown * result->probe[p][f]);
    for (int i = 0; i < command->model->integrals; i++)
        put_number(table, literal(table->format, command->model->integral[i]).text, AS_VALUE,
                   shown * result->integral[i]);
}

static void put_row(Table *table, const ns_study *study, int run, int f) {
    const ns_model *model = study->command->model;
    const ns_result *result = &study->run[run];
    ns_format format = table->format;
    table->column = 0;
    if (format == NS_CSV && *model->variant) put(table, "variant", literal(format, model->variant));
    if (model->fields > 1)
        put(table, "field", literal(format, run && format != NS_CSV ? "" : model->field[f].name));
    ns_word cells = ns_cells_word(model->dimension, result->cells);
    if (format == NS_LATEX) {
        cells = ns_word_of("%d", result->cells[0]);
        for (int axis = 1; axis < model->dimension; axis++)
            cells = ns_word_of("%s \\times %d", cells.text, result->cells[axis]);
        cells = ns_word_of("$%s$", cells.text);
    }
    put(table, format == NS_LATEX ? "$N$" : "cells", cells);
    for (ns_error_kind kind = NS_L1; kind < NS_CHANGE && table->errors; kind++)
        put_error(table, study, run, f, kind);
    put_solution(table, study, run, f);
    if (table->times) put_number(table, format == NS_LATEX ? "$t$" : "t", AS_VALUE, result->t);
    if (format != NS_LATEX) {
        put_number(table, "steps", AS_COUNT, result->steps);
        if (table->rejections) put_number(table, "rejected", AS_COUNT, result->rejected);
        put_number(table, "seconds", AS_SECONDS, result->seconds);
    }
    if (table->failures) put(table, "status", literal(format, ns_status_name(result->status)));
}

static void choose_columns(Table *table, const ns_study *study) {
    const ns_model *model = study->command->model;
    for (int f = 0; f < model->fields; f++) {
        table->errors |= model->field[f].has_exact;
        table->plain |= !model->field[f].has_exact;
    }
    table->changes = table->plain && study->runs > 1;
    table->plain |= table->format == NS_CSV;
    table->rejections = table->failures = table->format == NS_CSV;
    for (int r = 0; r < study->runs; r++) {
        table->rejections |= study->run[r].rejected > 0;
        table->failures |= study->run[r].status != NS_OK;
    }
    table->times = table->failures || study->may_stop_early;
}

static int width_of(const Table *table, size_t column) {
    size_t width = 0;
    for (size_t row = 0; row < table->rows && table->format != NS_CSV; row++) {
        size_t length = strlen(cell_at(table, row, column)->text);
        if (length > width) width = length;
    }
    return table->format == NS_MARKDOWN && width < 3 ? 3 : (int)width;
}

static void print_row(FILE *out, const Table *table, size_t row) {
    static const struct {
        const char *start, *between, *end;
    } marks[] = {
        {"  ", "  ", "\n"}, {"", ",", "\n"}, {"| ", " | ", " |\n"}, {"  ", " & ", " \\\\\n"}};
    for (size_t column = 0; column < table->columns; column++)
        fprintf(out, "%s%*s", column ? marks[table->format].between : marks[table->format].start,
                width_of(table, column), cell_at(table, row, column)->text);
    fputs(marks[table->format].end, out);
}

static void print_markdown_rule(FILE *out, const Table *table) {
    for (size_t column = 0; column < table->columns; column++) {
        fputs("| ", out);
        for (int n = width_of(table, column); n > 1; n--) fputc('-', out);
        fputs(": ", out);
    }
    fputs("|\n", out);
}

static void print_rows(FILE *out, const Table *table, size_t runs) {
    bool latex = table->format == NS_LATEX;
    if (latex) {
        fputs("\\begin{tabular}{", out);
        for (size_t column = 0; column < table->columns; column++) fputc('r', out);
        fputs("}\n  \\hline\n", out);
    }
    for (size_t row = 0; row < table->rows; row++) {
        print_row(out, table, row);
        if (row == 0 && table->format == NS_MARKDOWN) print_markdown_rule(out, table);
        if (row % runs != 0) continue;
        if (latex) fputs("  \\hline\n", out);
        if (table->format == NS_TEXT && runs > 1 && row && row + 1 < table->rows) fputc('\n', out);
    }
    if (latex) fputs("\\end{tabular}\n", out);
}

ns_status ns_print_table(FILE *out, const ns_study *study) {
    if (!study->runs) return NS_OK;
    int fields = study->command->model->fields;
    Table table = {.format = study->command->format};
    choose_columns(&table, study);
    put_row(&table, study, 0, 0);
    table.columns = table.column;
    table.rows = 1 + (size_t)fields * (size_t)study->runs;
    table.cell = NS_NEW(study->arena, ns_word, table.rows * table.columns);
    if (!table.cell) return ns_no_memory(study->arena->fault);
    for (int f = 0; f < fields; f++)
        for (int run = 0; run < study->runs; run++) {
            table.row++;
            put_row(&table, study, run, f);
        }
    print_rows(out, &table, (size_t)study->runs);
    return NS_OK;
}
