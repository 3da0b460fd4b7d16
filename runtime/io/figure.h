/* A figure, as a script that gnuplot draws. No path and no unquoted user's text enters it. */
#pragma once

#include "io/file.h"
#include "nullstep/model.h"

#include <stdio.h>

typedef struct {
    FILE *script;
    const char *path;
    const ns_model *model;
} ns_figure;

/* Finds out whether the figure could be drawn, without touching the file. */
ns_status ns_figure_check(const char *path, ns_fault *fault);

/* Plots of one size, in rows and columns. */
typedef struct {
    int rows, columns;
    double width, height; /* of a plot's frame, in inches */
    bool bars;            /* every plot needs room for a colour bar; otherwise see `last_bar` */
    bool last_bar;        /* those of the last column do */
    bool headings;        /* each needs room above it, for a key or a title */
} ns_panels;

/* As near a square as that many plots can be. */
ns_panels ns_panels_for(int plots, double width, double height);

/* The title is the problem's name, and then `detail`. If this succeeds, draw the figure. */
ns_status ns_figure_begin(ns_figure *figure, const char *path, const ns_model *model,
                          const char *detail, ns_panels panels, ns_fault *fault);
/* On failure an earlier file is left as it was. */
ns_status ns_figure_draw(ns_figure *figure, ns_fault *fault);

/* Names the vertical axis. */
void ns_figure_ylabel(const ns_figure *figure, const char *text);
/* Sets the range and the colours of a map, and names its colour bar. */
void ns_figure_colours(const ns_figure *figure, const char *name, double low, double high);
/* Until the colours are set again. */
void ns_figure_hide_bar(const ns_figure *figure);
