#include "command/compare.h"

#include "base/gnuplot.h"

#include <math.h>
#include <string.h>

void comparison_add(Comparison *comparison, const Problem *problem, const char *lines) {
    for (cJSON *json; (json = cJSON_ParseWithOpts(lines, &lines, false));)
        PUSH(comparison->arena, comparison->runs, (Run){problem, json});
}

void comparison_release(Comparison *comparison) {
    EACH (run, comparison->runs) cJSON_Delete(run->json);
}

static const cJSON *member(const cJSON *object, const char *key) {
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

static double number_at(const cJSON *object, const char *key) {
    return cJSON_GetNumberValue(member(object, key));
}

static const char *status_of(const Run *run) {
    const char *status = cJSON_GetStringValue(member(run->json, "status"));
    return status ? status : "";
}

/* NULL if the run did not reach its end. */
static const cJSON *field_of(const Run *run, const char *name) {
    return same_text(status_of(run), "ok") ? member(member(run->json, "fields"), name) : NULL;
}

/* A number of the JSON's `scalars` or `integrals`, say; NaN if the run did not reach its end. */
static double total_of(const Run *run, const char *object, const char *name) {
    return same_text(status_of(run), "ok") ? number_at(member(run->json, object), name) : NAN;
}

static int shown_fields(const Problem *problem) {
    int count = 0;
    EACH (field, problem->fields) count += field->kind == FIELD_SHOWN;
    return count;
}

static const char *mesh_name(Arena *arena, const Run *run) {
    const cJSON *shape = member(run->json, "shape");
    if (!shape) return format_text(arena, "%.0f", number_at(run->json, "cells"));
    Text name = {.arena = arena};
    for (const cJSON *axis = shape->child; axis; axis = axis->next)
        text_append(&name, name.length ? "x%.0f" : "%.0f", axis->valuedouble);
    return text_string(&name);
}

/* Rows are filled one at a time, and each names the same columns. */
typedef struct {
    const Comparison *comparison;
    TableStyle style;
    Table table, titles;
    LIST(const char *) parameters; /* that have columns; those of sweeps come first */
    int swept;
    bool fields, errors, values, orders, failures; /* what any row has to show */
} Layout;

static void put(Layout *layout, const char *title, const char *cell) {
    if (!layout->titles.columns) table_add(&layout->titles, title);
    table_add(&layout->table, cell);
}

static void put_number(Layout *layout, const char *title, char notation, int digits, double value) {
    Arena *arena = layout->table.arena;
    if (layout->style == TABLE_CSV)
        put(layout, title, isfinite(value) ? format_text(arena, "%.17g", value) : "");
    else if (!isfinite(value))
        put(layout, title, "-");
    else
        put(layout, title,
            format_text(arena,
                        notation == 'e'   ? "%.*e"
                        : notation == 'f' ? "%.*f"
                                          : "%.*g",
                        digits, value));
}

static void put_errors(Layout *layout, const Run *run, const Run *before, const char *field) {
    static const char *const norms[] = {"L1", "L2", "Linf"};
    for (int n = 0; n < COUNT_OF(norms); n++) {
        double error = number_at(field_of(run, field), norms[n]), order = NAN;
        if (before)
            order = log(number_at(field_of(before, field), norms[n]) / error) /
                    log(number_at(run->json, "cells") / number_at(before->json, "cells"));
        put_number(layout, norms[n], 'e', 2, error);
        const char *title = format_text(layout->table.arena, "%s_order", norms[n]);
        if (layout->orders)
            put_number(layout, layout->style == TABLE_CSV ? title : "order", 'f', 2, order);
    }
}

static void put_values(Layout *layout, const Run *run, const char *name) {
    static const char *const values[] = {"mean", "rms", "min", "max"};
    const Comparison *comparison = layout->comparison;
    const cJSON *field = field_of(run, name);
    for (int n = 0; n < COUNT_OF(values) && layout->values; n++)
        put_number(layout, values[n], 'g', 7, number_at(field, values[n]));
    for (int p = 0; p < comparison->probes.count; p++)
        put_number(layout,
                   format_text(comparison->arena, "%s(%s)", layout->fields ? "at" : name,
                               comparison->probes.item[p]),
                   'g', 7, cJSON_GetNumberValue(cJSON_GetArrayItem(member(field, "probes"), p)));
}

static void put_totals(Layout *layout, const Run *run) {
    const Comparison *comparison = layout->comparison;
    const Problem *first = comparison->runs.item[0].problem;
    EACH (field, first->fields) {
        if (field->kind != FIELD_SCALAR) continue;
        put_number(layout, field->name, 'g', 7, total_of(run, "scalars", field->name));
        bool exact = false;
        EACH (any, comparison->runs)
            exact |= member(member(any->json, "scalar_errors"), field->name) != NULL;
        const char *title = format_text(
            comparison->arena, layout->style == TABLE_CSV ? "%s_error" : "%s error", field->name);
        if (exact) put_number(layout, title, 'e', 2, total_of(run, "scalar_errors", field->name));
    }
    EACH (integral, first->integrals)
        if (integral->name)
            put_number(layout, integral->name, 'g', 7, total_of(run, "integrals", integral->name));
}

static void put_parameters(Layout *layout, const Run *run, int first, int end) {
    for (int i = first; i < end; i++)
        put_number(layout, layout->parameters.item[i], 'g', 10,
                   number_at(member(run->json, "parameters"), layout->parameters.item[i]));
}

static void add_parameter(Layout *layout, const char *name) {
    EACH (other, layout->parameters)
        if (same_text(*other, name)) return;
    PUSH(layout->table.arena, layout->parameters, name);
}

static void list_parameters(Layout *layout) {
    const Comparison *comparison = layout->comparison;
    EACH (sweep, comparison->sweeps)
        add_parameter(layout,
                      format_text(comparison->arena, "%.*s", (int)strcspn(*sweep, "="), *sweep));
    layout->swept = layout->parameters.count;
    if (layout->style != TABLE_CSV) return;
    EACH (run, comparison->runs)
        EACH (parameter, run->problem->parameters) add_parameter(layout, parameter->name);
}

/* Programs find columns by their titles, so a parameter's gains underscores until it is its own. */
static void rename_parameters(Layout *layout) {
    const char **title = layout->titles.cells.item;
    int columns = layout->titles.columns;
    for (int i = 0; i < layout->parameters.count && columns; i++) {
        int own =
            i < layout->swept ? 1 + layout->fields + i : columns - layout->parameters.count + i;
        for (int other = 0; other < columns; other++) {
            if (other == own || !same_text(title[other], title[own])) continue;
            title[own] = format_text(layout->table.arena, "%s_", title[own]);
            other = -1;
        }
    }
}

static void put_row(Layout *layout, const Run *run, const Run *before, const char *field) {
    bool named = !before || layout->style == TABLE_CSV;
    put(layout, "variant", named ? run->problem->variant : "");
    if (layout->fields) put(layout, "field", named ? field : "");
    put_parameters(layout, run, 0, layout->swept);
    put(layout, "cells", mesh_name(layout->table.arena, run));
    if (layout->errors) put_errors(layout, run, before, field);
    put_values(layout, run, field);
    put_totals(layout, run);
    put_number(layout, "steps", 'f', 0, number_at(run->json, "steps"));
    put_number(layout, "seconds", 'f', 4, number_at(run->json, "seconds"));
    if (layout->failures) put(layout, "status", status_of(run));
    put_parameters(layout, run, layout->swept, layout->parameters.count);
    table_end_row(&layout->titles);
}

/* The number of runs of one variant with the same parameters, from this one on. */
static int study_length(const Comparison *comparison, int first) {
    int end = first + 1;
    while (end < comparison->runs.count &&
           comparison->runs.item[end].problem == comparison->runs.item[first].problem &&
           cJSON_Compare(member(comparison->runs.item[end].json, "parameters"),
                         member(comparison->runs.item[first].json, "parameters"), true))
        end++;
    return end - first;
}

void comparison_print(const Comparison *comparison, TableStyle style) {
    Arena *arena = comparison->arena;
    Layout layout = {comparison, style, {arena}, {arena}};
    layout.values = layout.failures = style == TABLE_CSV;
    list_parameters(&layout);
    for (int r = 0; r < comparison->runs.count; r++) {
        const Run *run = &comparison->runs.item[r];
        layout.fields |= shown_fields(run->problem) > 1;
        layout.orders |= study_length(comparison, r) > 1;
        layout.failures |= !same_text(status_of(run), "ok");
        EACH (field, run->problem->fields)
            if (field->kind == FIELD_SHOWN)
                *(field->exact ? &layout.errors : &layout.values) = true;
    }
    for (int first = 0; first < comparison->runs.count; first += study_length(comparison, first)) {
        const Run *study = &comparison->runs.item[first];
        for (int f = 0; f < shown_fields(study->problem); f++)
            for (int r = 0; r < study_length(comparison, first); r++)
                put_row(&layout, &study[r], r ? &study[r - 1] : NULL,
                        study->problem->fields.item[f].name);
    }
    if (style == TABLE_CSV) rename_parameters(&layout);
    EACH (cell, layout.table.cells) table_add(&layout.titles, *cell);
    layout.titles.labels = 1 + layout.fields;
    if (layout.titles.columns) table_print(&layout.titles, style, "");
}

void comparison_plot(const Comparison *comparison, const char *path) {
    Arena *arena = comparison->arena;
    Text data = {.arena = arena}, curves = {.arena = arena}, ticks = {.arena = arena};
    int count = 0, longest = 0;
    double fewest = HUGE_VAL, most = 0;
    for (int first = 0; first < comparison->runs.count; first += study_length(comparison, first)) {
        const Run *study = &comparison->runs.item[first];
        EACH (field, study->problem->fields) {
            Text points = {.arena = arena};
            int found = 0;
            for (const Run *run = study; run < study + study_length(comparison, first); run++) {
                double error = number_at(field_of(run, field->name), "L2");
                if (!(error > 0)) continue;
                double cells = number_at(run->json, "cells");
                text_append(&points, "%.0f %g\n", cells, error);
                text_append(&ticks, ticks.length ? ", %.0f" : "%.0f", cells);
                fewest = fmin(fewest, cells), most = fmax(most, cells);
                found++;
            }
            if (!found) continue;
            if (found > longest) longest = found;
            count++;
            const char *name = shown_fields(study->problem) > 1 ? field->name : "";
            text_append(&data, "$study%d << END\n%sEND\n", count, text_string(&points));
            text_append(
                &curves, "$study%d with linespoints linestyle %d title %s, ", count, count,
                gnuplot_quoted(arena, format_text(arena, "%s %s", study->problem->variant, name)));
        }
    }
    if (longest < 2) return;
    Text script = {.arena = arena};
    text_append(&script,
                "%sset title %s noenhanced; set key outside right top Left reverse noenhanced\n"
                "set logscale xy; set xrange [%g:%g]; set xtics (%s); unset mxtics\n"
                "set format y '10^{%%T}'; set xlabel 'cells'; set ylabel 'L^2 error'\n"
                "plot %sNaN notitle\n",
                text_string(&data), gnuplot_quoted(arena, comparison->runs.item[0].problem->name),
                fewest / 1.1, most * 1.1, text_string(&ticks), text_string(&curves));
    gnuplot_draw(&script, path, 900, (int)fmax(520, 60 + 22 * count), count);
}
