/* A sweep's results against its first parameter, with a curve for each value of the others. */
#include "cli/result.h"
#include "io/plot.h"

enum { MOST_IN_KEY = 8 };
static const double wide_ratio = 100; /* values that span it get a logarithmic axis */

/* Of a field; those from PROBE on are its probes. */
enum { RMS, MAX, ERROR, PROBE };

typedef struct {
    const ns_study *study;
    int meshes;
    int field; /* -1 for a total */
    int quantity;
} Panel;

/* On the last mesh. NaN if the run did not end. */
static double value_at(Panel panel, int point) {
    const ns_result *result = &panel.study->run[(point + 1) * panel.meshes - 1];
    if (result->status != NS_OK) return (double)NAN;
    if (panel.field < 0) return result->total[panel.quantity];
    if (panel.quantity >= PROBE) return result->probe[panel.quantity - PROBE][panel.field];
    const ns_measures *measures = &result->measures[panel.field];
    return (double[]){measures->rms, measures->max, measures->l2}[panel.quantity];
}

static ns_word label_of(Panel panel) {
    const ns_command *command = panel.study->command;
    if (panel.field < 0) return ns_word_of("%s", ns_total_name(command->model, panel.quantity));
    const char *name = command->model->field[panel.field].name;
    if (panel.quantity < PROBE)
        return ns_word_of(
            "%s %s", (const char *[]){"rms of", "max of", "L2 error in"}[panel.quantity], name);
    const double *x = command->probe[panel.quantity - PROBE];
    return ns_word_of("%s at %s", name, ns_place_word(command->model->dimension, x).text);
}

/* Returns whether they are in order, so that lines may join them. */
static bool set_parameter_axis(FILE *script, const ns_command *command) {
    const ns_sweep_axis *axis = command->sweep.axis;
    ns_range range = {HUGE_VAL, -HUGE_VAL};
    bool rises = false, falls = false;
    for (int i = 0; i < axis->count; i++) {
        range = (ns_range){fmin(range.low, axis->value[i]), fmax(range.high, axis->value[i])};
        rises |= i && axis->value[i] > axis->value[i - 1];
        falls |= i && axis->value[i] < axis->value[i - 1];
    }
    int crowded = 0;
    for (int i = 0; i < axis->count; i++) crowded += axis->value[i] < range.high / 4;
    if (range.low > 0 && range.high >= wide_ratio * range.low && 2 * crowded > axis->count)
        fprintf(script, "set logscale x\nset xrange [%.17g:%.17g]\n", range.low / 1.3,
                range.high * 1.3);
    else
        ns_plot_range(script, "x", range, 0.04);
    fputs("set grid ls 100\nset key top right\nset xlabel ", script);
    ns_figure_quote(script, command->model->parameter[axis->parameter].name);
    fputc('\n', script);
    return !(rises && falls);
}

static void plot_panel(FILE *script, Panel panel, bool joined) {
    const ns_command *command = panel.study->command;
    const ns_sweep *sweep = &command->sweep;
    int curves = sweep->points / sweep->axis->count;
    ns_range range = {HUGE_VAL, -HUGE_VAL};
    fputs("$sweep << END\n", script);
    for (int curve = 0; curve < curves; curve++) {
        for (int point = curve; point < sweep->points; point += curves) {
            double value = value_at(panel, point);
            fprintf(script, "%.17g %.17g\n", ns_sweep_value(sweep, point, 0),
                    isfinite(value) ? value : (double)NAN);
            if (isfinite(value))
                range = (ns_range){fmin(range.low, value), fmax(range.high, value)};
        }
        fputs("\n\n", script);
    }
    fputs("END\nunset logscale y\n", script);
    if (range.low > range.high) range = (ns_range){0, 0};
    if (panel.field >= 0 && panel.quantity == ERROR && range.low > 0 &&
        range.high >= wide_ratio * range.low)
        fprintf(script, "set logscale y\nset yrange [%.17g:%.17g]\n", range.low / 2,
                range.high * 2);
    else
        ns_plot_range(script, "y", range, 0.08);
    ns_figure_ylabel(script, label_of(panel).text);
    for (int curve = 0; curve < curves; curve++) {
        fprintf(script, "%s$sweep index %d using 1:2 with %s lt %d title ", curve ? ", " : "plot ",
                curve, joined ? "linespoints" : "points", curve + 1);
        bool named = curves <= MOST_IN_KEY || curve == 0 || curve + 1 == curves;
        ns_figure_quote(script, named ? ns_sweep_word(sweep, command->model, curve, 1).text : "");
    }
    fputc('\n', script);
}

ns_status ns_plot_sweep(const char *path, const ns_study *study, int meshes) {
    const ns_command *command = study->command;
    const ns_model *model = command->model;
    int count = 0, of_field = PROBE + command->probes;
    Panel *panel =
        NS_NEW(study->arena, Panel, model->shown_fields * of_field + ns_total_count(model));
    if (!panel) return ns_no_memory(study->arena->fault);
    for (int f = 0; f < model->shown_fields; f++)
        for (int quantity = 0; quantity < of_field; quantity++)
            if (quantity != ERROR || model->field[f].has_exact)
                panel[count++] = (Panel){study, meshes, f, quantity};
    for (int i = 0; i < ns_total_count(model); i++) panel[count++] = (Panel){study, meshes, -1, i};
    FILE *script = NULL;
    NS_TRY(ns_figure_begin(&script, path, model, "at the end of each run",
                           ns_panels_for(count, 3.6, 2.6), study->arena->fault));
    bool joined = set_parameter_axis(script, command);
    for (int i = 0; i < count; i++) plot_panel(script, panel[i], joined);
    return ns_figure_draw(script, path, study->arena->fault);
}
