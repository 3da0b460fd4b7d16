/* A study's errors against the number of cells, with the slope that they approach. */
#include "cli/result.h"
#include "io/figure.h"
#include "io/words.h"

#include <string.h>

static bool can_show(double error) { return error > 0 && isfinite(error); }

static ns_error_kind main_kind(const ns_study *study, int f) {
    return study->command->model->field[f].has_exact ? NS_L2 : NS_CHANGE;
}

static int points_of(const ns_study *study, int f) {
    int points = 0;
    for (int run = 0; run < study->runs; run++)
        points += can_show(ns_study_error(study, run, f, main_kind(study, f)));
    return points;
}

int ns_error_plots(const ns_study *study) {
    int plots = 0;
    for (int f = 0; f < study->command->model->shown_fields; f++) plots += points_of(study, f) > 1;
    return plots;
}

/* Column 1 has the cells, and then comes each kind of error. Returns the smallest. */
static double put_errors(FILE *script, const ns_study *study, int f) {
    double least = HUGE_VAL, most = 0;
    fputs("$errors << END\n", script);
    for (int run = 0; run < study->runs; run++) {
        fprintf(script, "%.9g", ns_study_resolution(study, run));
        for (ns_error_kind kind = NS_L1; kind <= NS_CHANGE; kind++) {
            double error = ns_study_error(study, run, f, kind);
            fprintf(script, " %.9g", can_show(error) ? error : (double)NAN);
            if (can_show(error)) least = fmin(least, error), most = fmax(most, error);
        }
        fputc('\n', script);
    }
    fprintf(script, "END\nset yrange [%.9g:%.9g]\n", fmin(least / 3, most / 10), 3 * most);
    return least;
}

/* A mesh too close to the last one named gets a tic with no label. */
static void set_cells_axis(FILE *script, const ns_study *study, bool logarithmic) {
    double least = HUGE_VAL, most = 0, named = HUGE_VAL;
    for (int run = 0; run < study->runs; run++) {
        least = fmin(least, ns_study_resolution(study, run));
        most = fmax(most, ns_study_resolution(study, run));
    }
    fputs("set xtics (", script);
    for (int run = 0; run < study->runs; run++) {
        double cells = ns_study_resolution(study, run);
        double share = logarithmic ? log(cells) / log(most / least) : cells / (most - least);
        ns_word label = ns_word_of("%.0f", cells);
        bool fits = fabs(share - named) > 0.03 * (double)(strlen(label.text) + 1);
        if (fits) named = share;
        fprintf(script, "%s'%s' %.9g", run ? ", " : "", fits ? label.text : "", cells);
    }
    double room = 0.06 * (most - least) + 0.5;
    fprintf(script, ")\nset xrange [%.9g:%.9g]\n", logarithmic ? least / 1.2 : least - room,
            logarithmic ? most * 1.2 : most + room);
}

/* The whole order nearest the last one observed, drawn just below the errors. */
static void plot_slope(FILE *script, const ns_study *study, int f, double least) {
    int run = study->runs - 1;
    while (run > 0 && isnan(ns_study_order(study, run, f, main_kind(study, f)))) run--;
    double order = round(ns_study_order(study, run, f, main_kind(study, f))), finest = 0;
    for (run = 0; run < study->runs; run++)
        if (study->run[run].status == NS_OK) finest = fmax(finest, ns_study_resolution(study, run));
    if (order >= 1)
        fprintf(script,
                ", $errors using 1:(%.9g * ($1 / %.9g)**-%.1f) with lines lc rgb '#555555' lw 1 "
                "dt (10,8) title 'order %.0f'",
                least / 2, finest, order, order);
}

static void plot_field(FILE *script, const ns_study *study, int f) {
    const ns_field *field = &study->command->model->field[f];
    bool algebraic = !study->command->model->spectral;
    fprintf(script, "set logscale %s\nset grid ls 100\nset xlabel '%s'\n", algebraic ? "xy" : "y",
            !algebraic                             ? "N"
            : study->command->model->dimension > 1 ? "cells along an axis"
                                                   : "cells");
    fputs("set ytics enhanced format '10^{%T}'\nset key top right enhanced opaque\n", script);
    double least = put_errors(script, study, f);
    set_cells_axis(script, study, algebraic);
    ns_figure_ylabel(script, ns_word_of(field->has_exact ? "error in %s"
                                                         : "rms change in %s from the mesh before",
                                        field->name)
                                 .text);
    fputs(field->has_exact ? "plot $errors using 1:4 with linespoints lt 3 title 'L^\u221e', "
                             "$errors using 1:3 with linespoints lt 1 title 'L^2', "
                             "$errors using 1:2 with linespoints lt 2 title 'L^1'"
                           : "plot $errors using 1:5 with linespoints lt 1 notitle",
          script);
    if (algebraic) plot_slope(script, study, f, least);
    fputc('\n', script);
}

ns_status ns_plot_errors(const char *path, const ns_study *study) {
    const ns_model *model = study->command->model;
    ns_panels panels = ns_panels_for(ns_error_plots(study), 3.7, 3.08);
    ns_word detail =
        model->spectral ? ns_word_of("%s", model->space) : ns_word_of("degree %d", model->degree);
    FILE *script = NULL;
    NS_TRY(ns_figure_begin(&script, path, model, detail.text, panels, study->arena->fault));
    /* The tics need markup, which only a terminal that allows it shows. */
    fputs("set termoption enhanced\n", script);
    for (int f = 0; f < model->shown_fields; f++)
        if (points_of(study, f) > 1) plot_field(script, study, f);
    return ns_figure_draw(script, path, study->arena->fault);
}
