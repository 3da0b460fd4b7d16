/* Figures, as scripts that gnuplot 5 or 6 draws. No path and no unquoted user's text enters one.
 * gen draws its own through these calls too. */
#pragma once

#include "io/file.h"
#include "nullstep/model.h"

#include <stdio.h>

/* Whether the name ends in .png, .svg or .pdf. */
bool ns_is_figure_name(const char *path);
/* Whether it ends in .gif. */
bool ns_is_animation_name(const char *path);
/* Finds out whether the figure could be drawn, without touching the file. */
ns_status ns_figure_check(const char *path, ns_fault *fault);
/* Starts a script, for a size in inches. If this succeeds, draw the figure. */
ns_status ns_figure_open(FILE **opened, const char *path, double width, double height,
                         ns_fault *fault);
/* Writes a string that means only itself, given noenhanced. */
void ns_figure_quote(FILE *script, const char *text);
/* Closes the script. On failure an earlier file is left as it was. */
ns_status ns_figure_draw(FILE *script, const char *path, ns_fault *fault);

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

/* Opens a figure of panels. The title is the problem's name, and then `detail`. */
ns_status ns_figure_begin(FILE **script, const char *path, const ns_model *model,
                          const char *detail, ns_panels panels, ns_fault *fault);

/* Starts the next frame of an animation. */
void ns_figure_next(FILE *script, const ns_model *model, const char *detail, ns_panels panels);

/* Names the vertical axis. */
void ns_figure_ylabel(FILE *script, const char *text);
