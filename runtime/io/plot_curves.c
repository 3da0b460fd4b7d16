#include "io/plot_curves.h"

#include "io/words.h"

#include <stdlib.h>
#include <string.h>

enum { CURVE_POINTS = 2000, COLUMNS = 800, MOST_TIMES = 600, ROWS = 600, SNAPSHOTS = 3 };

static double position(const ns_solver *solver, double share) {
    const ns_box *domain = &solver->space->domain;
    return domain->low[0] + share * (domain->high[0] - domain->low[0]);
}

static float *row_of(const ns_history *history, const ns_model *model, int time, int f) {
    return history->value + ((size_t)time * (size_t)model->fields + (size_t)f) * COLUMNS;
}

ns_status ns_history_add(ns_history *history, ns_solver *solver, ns_fault *fault) {
    const ns_model *model = solver->space->model;
    size_t bytes = (size_t)model->fields * COLUMNS * sizeof(float);
    if (!history->seen) {
        *history = (ns_history){.stride = 1,
                                .time = calloc(MOST_TIMES + 1, sizeof(double)),
                                .value = calloc(MOST_TIMES + 1, bytes)};
    } else if (ns_time(solver) <= history->time[history->kept - 1]) {
        return NS_OK;
    }
    if (!history->time || !history->value) return ns_no_memory(fault);
    /* The latest is always kept, but gives way to the next unless it falls on the stride. */
    if (history->seen && (history->seen - 1) % history->stride) history->kept--;
    if (history->kept > MOST_TIMES) {
        history->kept = MOST_TIMES / 2 + 1;
        history->stride *= 2;
        for (int n = 1; n < history->kept; n++) {
            history->time[n] = history->time[(ptrdiff_t)2 * n];
            memcpy(row_of(history, model, n, 0), row_of(history, model, 2 * n, 0), bytes);
        }
    }
    for (int i = 0; i < COLUMNS; i++) {
        double values[NS_MAX_FIELDS] = {0};
        ns_evaluate(solver, (double[NS_AXES]){position(solver, (i + 0.5) / COLUMNS)}, values);
        for (int f = 0; f < model->fields; f++)
            row_of(history, model, history->kept, f)[i] = (float)values[f];
    }
    history->time[history->kept++] = ns_time(solver);
    history->seen++;
    return NS_OK;
}

void ns_history_release(ns_history *history) {
    free(history->time);
    free(history->value);
}

/* Leaves room around the data, also if they are constant. */
static void set_ranges(FILE *script, const ns_solver *solver, double low, double high) {
    double size = fmax(-low, high);
    double room = high - low > 1e-9 * size ? 0.06 * (high - low) : (size > 0 ? size : 1) / 2;
    fprintf(script,
            "set grid ls 100\nset xlabel 'x'\nset xrange [%.17g:%.17g]\nset yrange [%.17g:%.17g]\n"
            "set key at graph 0.5,1.01 center bottom horizontal\n",
            position(solver, 0), position(solver, 1), low - room, high + room);
}

/* The exact solution is at column 3. */
static void put_curve(FILE *script, ns_solver *solver, int f) {
    const ns_model *model = solver->space->model;
    ns_point at = solver->space->at;
    at.t = ns_time(solver);
    double low = HUGE_VAL, high = -HUGE_VAL;
    fputs("$curve << END\n", script);
    for (int i = 0; i < CURVE_POINTS; i++) {
        double values[NS_MAX_FIELDS] = {0}, exact[NS_MAX_FIELDS] = {0};
        at.x[0] = position(solver, (i + 0.5) / CURVE_POINTS);
        ns_evaluate(solver, at.x, values);
        if (model->field[f].has_exact) model->exact(&at, exact);
        fprintf(script, "%.12g %.12g %.12g\n", at.x[0], values[f], exact[f]);
        double other = model->field[f].has_exact && isfinite(exact[f]) ? exact[f] : values[f];
        low = fmin(low, fmin(values[f], other)), high = fmax(high, fmax(values[f], other));
    }
    fputs("END\n", script);
    set_ranges(script, solver, low, high);
}

void ns_plot_curves(FILE *script, ns_solver *solver) {
    for (int f = 0; f < solver->space->model->fields; f++) {
        const ns_field *field = &solver->space->model->field[f];
        put_curve(script, solver, f);
        ns_figure_ylabel(script, field->name);
        fputs(field->has_exact
                  ? "plot $curve using 1:2 with lines lt 6 lw 3 title 'computed', "
                    "$curve using 1:3 with lines lc rgb 'black' lw 1 dt (10,8) title 'exact'\n"
                  : "plot $curve using 1:2 with lines lt 1 notitle\n",
              script);
    }
}

/* The first output, the middle one and the last, each darker than the one before. */
static void plot_snapshots(FILE *script, const ns_solver *solver, const ns_history *history,
                           int f) {
    static const char *const colours[SNAPSHOTS] = {"#b0b0b0", "#56B4E9", "#08306b"};
    int time[SNAPSHOTS] = {0, (history->kept - 1) / 2, history->kept - 1};
    fputs("$snapshots << END\n", script);
    for (int i = 0; i < COLUMNS; i++) {
        fprintf(script, "%.12g", position(solver, (i + 0.5) / COLUMNS));
        for (int n = 0; n < SNAPSHOTS; n++)
            fprintf(script, " %.8g", (double)row_of(history, solver->space->model, time[n], f)[i]);
        fputc('\n', script);
    }
    fputs("END\nset key samplen 1 width -1\nplot ", script);
    for (int n = 0; n < SNAPSHOTS; n++)
        if (n == 0 || time[n] > 0)
            fprintf(script,
                    "%s$snapshots using 1:%d with lines lw 1.4 lc rgb '%s' title 't = %.4g'",
                    n ? ", " : "", n + 2, colours[n], history->time[time[n]]);
    fputc('\n', script);
}

/* Each row of the map blends the outputs on either side of it. */
static void plot_map(FILE *script, const ns_solver *solver, const ns_history *history, int f) {
    double start = history->time[0], span = history->time[history->kept - 1] - start;
    double left = position(solver, 0), length = position(solver, 1) - left;
    ns_figure_ylabel(script, "t");
    fprintf(script,
            "unset grid\nset yrange [%.17g:%.17g]\nplot '-' binary array=(%d,%d) "
            "format='%%float' origin=(%.17g,%.17g) dx=%.17g dy=%.17g with image notitle\n",
            start, start + span, COLUMNS, ROWS, left + length / COLUMNS / 2,
            start + span / ROWS / 2, length / COLUMNS, span / ROWS);
    for (int row = 0, n = 0; row < ROWS; row++) {
        double t = start + span * (row + 0.5) / ROWS;
        while (n + 2 < history->kept && history->time[n + 1] < t) n++;
        float share = (float)((t - history->time[n]) / (history->time[n + 1] - history->time[n]));
        const float *before = row_of(history, solver->space->model, n, f);
        const float *after = row_of(history, solver->space->model, n + 1, f);
        float blend[COLUMNS];
        for (int i = 0; i < COLUMNS; i++) blend[i] = before[i] + share * (after[i] - before[i]);
        fwrite(blend, sizeof(float), COLUMNS, script);
    }
    fputc('\n', script);
}

void ns_plot_history(FILE *script, ns_solver *solver, const ns_history *history) {
    for (int f = 0; f < solver->space->model->fields; f++) {
        double low = HUGE_VAL, high = -HUGE_VAL;
        for (int n = 0; n < history->kept; n++)
            for (int i = 0; i < COLUMNS; i++) {
                double value = row_of(history, solver->space->model, n, f)[i];
                low = fmin(low, value), high = fmax(high, value);
            }
        set_ranges(script, solver, low, high);
        ns_figure_ylabel(script, solver->space->model->field[f].name);
        ns_figure_hide_bar(script);
        plot_snapshots(script, solver, history, f);
        ns_figure_colours(script, solver->space->model->field[f].name, low, high);
        plot_map(script, solver, history, f);
    }
}
