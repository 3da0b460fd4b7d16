/* A figure, as a script that gnuplot draws. No path and no unquoted user's text enters it. */
#pragma once

#include "io/file.h"

#include <stdio.h>

typedef struct {
    FILE *script;
    const char *path;
    const ns_model *model;
} ns_figure;

/* Finds out whether the figure could be drawn, without touching the file. */
ns_status ns_figure_check(const char *path, ns_fault *fault);

/* The size is in inches. If this succeeds, draw the figure. */
ns_status ns_figure_begin(ns_figure *figure, const char *path, const ns_model *model, double width,
                          double height, ns_fault *fault);
/* On failure an earlier file is left as it was. */
ns_status ns_figure_draw(ns_figure *figure, ns_fault *fault);

/* Writes a string that means only itself. */
void ns_figure_quote(const ns_figure *figure, const char *text);
/* As in: set xlabel "text". */
void ns_figure_label(const ns_figure *figure, const char *what, const char *text);
/* The problem's name, and then `detail`, above the whole figure, which holds rows by columns plots.
 */
void ns_figure_layout(const ns_figure *figure, const char *detail, int rows, int columns);
/* Sets the range and the colours of a map. */
void ns_figure_colours(const ns_figure *figure, double low, double high);
