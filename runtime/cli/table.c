/* A study as a table: one row for each field and run. */
#include "cli/result.h"
#include "io/words.h"

#include <stdlib.h>
#include <string.h>

/* How a number is shown to people. CSV has every digit. */
typedef enum { AS_ERROR, AS_ORDER, AS_VALUE, AS_COUNT, AS_SECONDS } Style;

/* Besides those of parameters, probes and totals. Each total may have an error and its order. */
enum { MOST_COLUMNS = 20, COLUMNS_OF_TOTAL = 3 };

typedef struct {
    ns_word *cell; /* the first is the title */
    int width;
    bool wanted; /* by any row */
    bool of_parameter;
} Column;

/* Rows are filled one at a time, and each names every column. */
typedef struct {
    const ns_study *study;
    ns_format format;
    Column *column, *next;
    int row, run, field;
    bool refined; /* there are several meshes */
} Table;

static const char *escape_of(ns_format format, const char *text) {
    char c = *text;
    if (format == NS_CSV) return c == '"' ? "\"\"" : NULL;
    if (format == NS_LATEX && c == '\\') return "\\textbackslash{}";
    if (format == NS_LATEX && c == '^') return "\\^{}";
    if (format == NS_LATEX && c == '~') return "\\~{}";
    if (format == NS_LATEX && c == '|') return "\\textbar{}";
    if (format == NS_LATEX && c == '<') return "\\textless{}";
    if (format == NS_LATEX && c == '>') return "\\textgreater{}";
    if (format == NS_LATEX && c == '`') return "\\textasciigrave{}";
    if (format == NS_LATEX && c == '-' && text[1] == '-') return "-{}";
    return NULL;
}

/* A user's text, made to mean only itself. It is cut short if it is very long. */
static ns_word literal(ns_format format, const char *text) {
    const char *marks = format == NS_LATEX ? "#$%&_{}" : format == NS_MARKDOWN ? "\\|*_`<[$" : "";
    ns_word word = {""};
    if (format == NS_CSV && ns_is_like_formula(text)) word = (ns_word){"'"};
    /* The end of the row above would take these for its own. */
    if (format == NS_LATEX && (*text == '[' || *text == '*')) word = (ns_word){"{}"};
    for (size_t used = strlen(word.text); *text && used < sizeof word.text - 22; text++) {
        const char *escape = escape_of(format, text);
        if (strchr(marks, *text)) word.text[used++] = '\\';
        if (!escape) word.text[used++] = *text;
        while (escape && *escape) word.text[used++] = *escape++;
    }
    return format == NS_CSV && strpbrk(word.text, ",\"\r\n") ? ns_word_of("\"%s\"", word.text)
                                                             : word;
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

static void put(Table *table, bool wanted, const char *title, ns_word content) {
    Column *column = table->next++;
    column->wanted |= wanted;
    column->cell[0] = ns_word_of("%s", title);
    column->cell[table->row] = content;
    column->width = (int)fmax(
        column->width, (double)strlen(strlen(title) > strlen(content.text) ? title : content.text));
}

static void put_number(Table *table, bool wanted, const char *title, Style style, double value) {
    put(table, wanted, title, number_text(table->format, style, value));
}

static void put_error(Table *table, bool wanted, ns_error_kind kind) {
    static const char *const plain[] = {"L1", "L2", "Linf", "change"};
    static const char *const latex[] = {"$L^1$ error", "$L^2$ error", "$L^\\infty$ error",
                                        "change"};
    put_number(table, wanted, (table->format == NS_LATEX ? latex : plain)[kind], AS_ERROR,
               ns_study_error(table->study, table->run, table->field, kind));
    ns_word title = ns_word_of(table->format == NS_CSV ? "%s_order" : "order", plain[kind]);
    put_number(table, wanted && table->refined, title.text, AS_ORDER,
               ns_study_order(table->study, table->run, table->field, kind));
}

static void put_scalar_error(Table *table, int f) {
    const ns_study *study = table->study;
    const ns_field *scalar = &study->command->model->field[f];
    bool csv = table->format == NS_CSV;
    ns_word error = ns_word_of(csv ? "%s_error" : "%s error", scalar->name);
    ns_word order = ns_word_of(csv ? "%s_order" : "order", scalar->name);
    put_number(table, scalar->has_exact, literal(table->format, error.text).text, AS_ERROR,
               ns_study_error(study, table->run, f, NS_L1));
    put_number(table, scalar->has_exact && table->refined, literal(table->format, order.text).text,
               AS_ORDER, ns_study_order(study, table->run, f, NS_L1));
}

static ns_word probe_title(const ns_model *model, const double *x) {
    ns_word place = ns_word_of("%.9g", x[0]);
    for (int axis = 1; axis < model->dimension; axis++)
        place = ns_word_of("%s,%.9g", place.text, x[axis]);
    return ns_word_of("%s(%s)", model->shown_fields > 1 ? "at" : model->field[0].name, place.text);
}

static void put_solution(Table *table, const ns_result *result) {
    const ns_command *command = table->study->command;
    const ns_model *model = command->model;
    const ns_measures *measures = &result->measures[table->field];
    bool exact = model->field[table->field].has_exact, plain = !exact || table->format == NS_CSV;
    double shown = result->status == NS_DIVERGED ? (double)NAN : 1;
    for (ns_error_kind kind = NS_L1; kind < NS_CHANGE; kind++) put_error(table, exact, kind);
    put_number(table, plain, "mean", AS_VALUE, shown * measures->mean);
    put_number(table, plain, "rms", AS_VALUE, shown * measures->rms);
    put_number(table, plain, "min", AS_VALUE, shown * measures->min);
    put_number(table, plain, "max", AS_VALUE, shown * measures->max);
    put_error(table, !exact && table->refined, NS_CHANGE);
    for (int p = 0; p < command->probes; p++)
        put_number(table, true,
                   literal(table->format, probe_title(model, command->probe[p]).text).text,
                   AS_VALUE, shown * result->probe[p][table->field]);
    for (int i = 0; i < ns_total_count(model); i++) {
        put_number(table, true, literal(table->format, ns_total_name(model, i)).text, AS_VALUE,
                   shown * result->total[i]);
        if (i < model->scalars) put_scalar_error(table, model->shown_fields + i);
    }
}

static void put_parameter(Table *table, bool wanted, int i) {
    const char *name = table->study->command->model->parameter[i].name;
    double value = table->study->run[table->run].parameter[i];
    ns_word word = table->format == NS_CSV ? ns_number_word(value) : ns_word_of("%.10g", value);
    table->next->of_parameter = true;
    put(table, wanted, literal(table->format, name).text,
        table->format == NS_LATEX ? latex_number(word) : word);
}

/* Programs find columns by their titles, so a parameter's gains underscores until it is its own. */
static void rename_parameter(const Table *table, Column *column) {
    char *title = column->cell->text;
    for (const Column *other = table->column; other < table->next;) {
        size_t length = strlen(title), end = length - (*title == '"');
        bool clashes = other != column && other->wanted && strcmp(other->cell->text, title) == 0 &&
                       length + 1 < sizeof *column->cell;
        if (clashes) *column->cell = ns_word_of("%.*s_%s", (int)end, title, title + end);
        other = clashes ? table->column : other + 1;
    }
}

static void put_row(Table *table) {
    const ns_model *model = table->study->command->model;
    const ns_result *result = &table->study->run[table->run];
    ns_format format = table->format;
    bool csv = format == NS_CSV, latex = format == NS_LATEX, failed = result->status != NS_OK;
    table->next = table->column;
    put(table, csv && *model->variant, "variant", literal(format, model->variant));
    put(table, model->shown_fields > 1, "field",
        literal(format, table->run && !csv ? "" : model->field[table->field].name));
    const ns_sweep *sweep = &table->study->command->sweep;
    for (int axis = 0; axis < sweep->axes; axis++)
        put_parameter(table, true, sweep->axis[axis].parameter);
    ns_word cells = ns_word_of("%d", result->cells[0]);
    for (int axis = 1; axis < model->dimension; axis++)
        cells = ns_word_of("%s%s%d", cells.text, latex ? " \\times " : "x", result->cells[axis]);
    put(table, true, latex ? "$N$" : "cells", latex ? ns_word_of("$%s$", cells.text) : cells);
    put_solution(table, result);
    put_number(table, csv || failed || table->study->may_stop_early, latex ? "$t$" : "t", AS_VALUE,
               result->t);
    put_number(table, !latex, "steps", AS_COUNT, result->steps);
    put_number(table, csv || (!latex && result->rejected > 0), "rejected", AS_COUNT,
               result->rejected);
    put_number(table, !latex, "seconds", AS_SECONDS, result->seconds);
    put(table, csv || failed, "status", literal(format, ns_status_name(result->status)));
    for (int i = 0; i < model->parameters; i++)
        if (!ns_is_swept(sweep, i)) put_parameter(table, csv, i);
}

/* Row -1 is Markdown's rule. */
static void print_row(FILE *out, const Table *table, int row) {
    static const struct {
        const char *start, *between, *end;
    } marks[] = {
        {"  ", "  ", "\n"}, {"", ",", "\n"}, {"| ", " | ", " |\n"}, {"  ", " & ", " \\\\\n"}};
    const char *before = marks[table->format].start;
    for (const Column *column = table->column; column < table->next; column++) {
        if (!column->wanted) continue;
        int width = table->format == NS_CSV                             ? 0
                    : table->format == NS_MARKDOWN && column->width < 3 ? 3
                                                                        : column->width;
        fputs(before, out);
        for (int n = 1; row < 0 && n <= width; n++) fputc(n < width ? '-' : ':', out);
        if (row >= 0) fprintf(out, "%*s", width, column->cell[row].text);
        before = marks[table->format].between;
    }
    fputs(marks[table->format].end, out);
}

static void print_rows(FILE *out, const Table *table, int runs) {
    bool latex = table->format == NS_LATEX;
    if (latex) {
        fputs("\\begin{tabular}{", out);
        for (const Column *column = table->column; column < table->next; column++)
            if (column->wanted) fputc('r', out);
        fputs("}\n  \\hline\n", out);
    }
    for (int row = 0; row <= table->row; row++) {
        print_row(out, table, row);
        if (row == 0 && table->format == NS_MARKDOWN) print_row(out, table, -1);
        if (row % runs != 0) continue;
        if (latex) fputs("  \\hline\n", out);
        if (table->format == NS_TEXT && runs > 1 && row && row < table->row) fputc('\n', out);
    }
    if (latex) fputs("\\end{tabular}\n", out);
}

ns_status ns_print_table(FILE *out, const ns_study *study) {
    if (!study->runs) return NS_OK;
    const ns_model *model = study->command->model;
    int columns = MOST_COLUMNS + model->parameters + study->command->probes +
                  COLUMNS_OF_TOTAL * ns_total_count(model);
    Table table = {study, study->command->format, NS_NEW(study->arena, Column, columns)};
    for (int c = 0; c < columns && table.column; c++)
        table.column[c].cell = NS_NEW(study->arena, ns_word, 1 + model->shown_fields * study->runs);
    if (!table.column || study->arena->exhausted) return ns_no_memory(study->arena->fault);
    for (int run = 0; run < study->runs; run++) table.refined |= study->run[run].mesh > 0;
    for (table.field = 0; table.field < model->shown_fields; table.field++)
        for (table.run = 0; table.run < study->runs; table.run++) {
            table.row++;
            put_row(&table);
        }
    for (Column *column = table.column; column < table.next && table.format == NS_CSV; column++)
        if (column->of_parameter) rename_parameter(&table, column);
    print_rows(out, &table, study->runs);
    return NS_OK;
}
