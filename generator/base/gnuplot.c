#include "base/gnuplot.h"

#include "base/process.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Okabe and Ito's, which readers with any colour vision can tell apart. */
static const char *const colours[] = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                      "#E69F00", "#56B4E9", "#000000"};

static bool ends_in(const char *path, const char *suffix) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, suffix) == 0;
}

void gnuplot_check_name(const char *path) {
    if (!ends_in(path, ".png") && !ends_in(path, ".svg") && !ends_in(path, ".pdf"))
        fail_input((Place){path},
                   "--plot cannot tell the format; end the name in .png, .svg or .pdf");
}

Text gnuplot_start(Arena *arena, const char *path, int width, int height, int curves) {
    Text script = {.arena = arena};
    if (ends_in(path, ".png"))
        text_append(&script, "set terminal pngcairo size %d,%d fontscale 1.5 linewidth 1.5",
                    3 * width / 2, 3 * height / 2);
    else if (ends_in(path, ".svg"))
        text_append(&script, "set terminal svg size %d,%d fontscale 1.3 background 'white'", width,
                    height);
    else
        text_append(&script, "set terminal pdfcairo size %gin,%gin fontscale 0.7 linewidth 0.7",
                    width / 100.0, height / 100.0);
    text_append(&script, " enhanced font 'sans,11'\nset encoding utf8\n"
                         "set grid linecolor '#DDDDDD' linetype 1; set tics nomirror\n");
    for (int i = 0; i < curves; i++)
        text_append(&script,
                    "set style line %d linecolor '%s' linewidth 2 dashtype %d pointtype %d\n",
                    i + 1, colours[i % COUNT_OF(colours)], 1 + i % 5, 7 + 2 * (i % 4));
    return script;
}

/* Within single quotes gnuplot expands nothing, but it misreads some runs of doubled quotes. */
const char *gnuplot_quoted(Arena *arena, const char *text) {
    Text quoted = {.arena = arena};
    for (; *text; text++)
        if (*text == '\'')
            text_append(&quoted, "\u2019");
        else
            text_append(&quoted, "%c", (unsigned char)*text < ' ' ? ' ' : *text);
    return format_text(arena, "'%s'", text_string(&quoted));
}

void gnuplot_draw(const Text *script, const char *path) {
    Text image = {.arena = script->arena}, complaints = {.arena = script->arena};
    int status =
        process_filter((const char *[]){"gnuplot", "-d", NULL}, script, &image, &complaints);
    if (status > 128) exit(status);
    if (status != 0 || !image.length)
        fail_surroundings("gnuplot could not draw %s:\n%s", path, text_string(&complaints));
    FILE *file = fopen(path, "wb");
    bool written = file && fwrite(image.bytes, 1, image.length, file) == image.length;
    if (!file || fclose(file) != 0 || !written)
        fail_surroundings("cannot write %s: %s", path, strerror(errno));
}
