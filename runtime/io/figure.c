#include "io/figure.h"

#include "io/decode.h"
#include "io/words.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { DOTS_PER_INCH = 200 };

/* The lines' colours are Okabe and Ito's, which the colour-blind can tell apart. */
static const char style[] = "set encoding utf8\n"
                            "set border lw 0.8 lc rgb '#333333'\n"
                            "set tics out nomirror scale 0.6,0.3\n"
                            "set key Left reverse samplen 2 spacing 1.15\n"
                            "set style line 100 lc rgb '#e4e4e4' lw 0.6 dt solid\n"
                            "set linetype 1 lw 1.6 ps 0.8 pt 7 lc rgb '#0072B2'\n"
                            "set linetype 2 lw 1.6 ps 0.8 pt 5 lc rgb '#D55E00'\n"
                            "set linetype 3 lw 1.6 ps 0.8 pt 9 lc rgb '#009E73'\n"
                            "set linetype 4 lw 1.6 ps 0.8 pt 13 lc rgb '#CC79A7'\n"
                            "set linetype 5 lw 1.6 ps 0.8 pt 11 lc rgb '#E69F00'\n"
                            "set linetype 6 lw 1.6 ps 0.8 pt 15 lc rgb '#56B4E9'\n"
                            "set linetype cycle 6\n";

/* Runs gnuplot without the user's settings, on a script or on none. */
static ns_status run_gnuplot(FILE *script, const char *output, ns_fault *fault) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (script)
        posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    else
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output, O_WRONLY | O_CREAT | O_TRUNC,
                                     0666);
    char *arguments[] = {"gnuplot", script ? "--default-settings" : "--version", NULL};
    pid_t child = 0;
    int error = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ), status = 0;
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        return ns_blame(fault, NS_FAILED,
                        "plots need gnuplot, which cannot be started: %s; install it, or leave out "
                        "--plot",
                        strerror(error));
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return NS_OK;
    return ns_blame(fault, NS_FAILED, "gnuplot failed to draw the plot; see its messages above");
}

ns_status ns_figure_check(const char *path, ns_fault *fault) {
    NS_TRY(ns_check_writable(path, fault));
    return run_gnuplot(NULL, "/dev/null", fault);
}

ns_status ns_figure_begin(ns_figure *figure, const char *path, const ns_model *model, double width,
                          double height, ns_fault *fault) {
    *figure = (ns_figure){tmpfile(), path, model};
    FILE *script = figure->script;
    if (!script) return ns_cannot_write(fault, "the plot's script");
    if (ns_has_extension(path, ".png"))
        fprintf(script, "set terminal pngcairo size %.0f,%.0f fontscale 2 linewidth 2 pointscale 2",
                width * DOTS_PER_INCH, height * DOTS_PER_INCH);
    else if (ns_has_extension(path, ".svg"))
        fprintf(script, "set terminal svg size %.0f,%.0f fontscale 1.3 background 'white'",
                width * 100, height * 100);
    else
        fprintf(script, "set terminal pdfcairo size %gin,%gin fontscale 0.55", width, height);
    fprintf(script, " font 'sans,10' noenhanced\n%s", style);
    return NS_OK;
}

ns_status ns_figure_draw(ns_figure *figure, ns_fault *fault) {
    ns_draft draft = ns_draft_of(figure->path);
    fputs("unset multiplot\n", figure->script);
    bool written = fseek(figure->script, 0, SEEK_SET) == 0 && !ferror(figure->script);
    ns_status status = written ? run_gnuplot(figure->script, draft.path.text, fault)
                               : ns_cannot_write(fault, "the plot's script");
    fclose(figure->script);
    if (status == NS_OK) status = ns_draft_commit(&draft, fault);
    if (status != NS_OK) ns_draft_discard(&draft);
    return status;
}

/* Gnuplot runs what is between backquotes even within a string, but only before it reads escapes.
 */
void ns_figure_quote(const ns_figure *figure, const char *text) {
    fputc('"', figure->script);
    while (*text) {
        int length = ns_character_length(text);
        unsigned char c = (unsigned char)*text;
        if (!length || iscntrl(c))
            fputc(length ? ' ' : '?', figure->script);
        else if (ispunct(c))
            fprintf(figure->script, "\\%03o", c);
        else
            fwrite(text, 1, (size_t)length, figure->script);
        text += length ? length : 1;
    }
    fputc('"', figure->script);
}

void ns_figure_label(const ns_figure *figure, const char *what, const char *text) {
    fprintf(figure->script, "set %s ", what);
    ns_figure_quote(figure, text);
    fputc('\n', figure->script);
}

void ns_figure_layout(const ns_figure *figure, const char *detail, int rows, int columns) {
    const ns_model *model = figure->model;
    char title[NS_MESSAGE];
    snprintf(title, sizeof title, "%.150s%s%.150s%s%.150s", model->name,
             *model->variant ? ", " : "", model->variant, *detail ? ", " : "", detail);
    fprintf(figure->script, "set multiplot layout %d,%d title ", rows, columns);
    ns_figure_quote(figure, title);
    fputs(" font ',11' noenhanced\n", figure->script);
}

/* Data of both signs get ColorBrewer's RdBu, with white at zero; the rest get viridis. */
void ns_figure_colours(const ns_figure *figure, double low, double high) {
    bool both_signs = fmin(-low, high) > 0.2 * fmax(-low, high);
    double largest = fmax(-low, high),
           room = high - low > 1e-9 * largest ? 0 : fmax(largest, 1) / 2;
    fprintf(figure->script, "set cbrange [%.17g:%.17g]\nset palette defined (%s)\n",
            both_signs ? -largest : low - room, both_signs ? largest : high + room,
            both_signs ? "0 '#2166ac', 1 '#4393c3', 2 '#92c5de', 3 '#d1e5f0', 4 '#f7f7f7', "
                         "5 '#fddbc7', 6 '#f4a582', 7 '#d6604d', 8 '#b2182b'"
                       : "0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', "
                         "5 '#28ae80', 6 '#5ec962', 7 '#addc30', 8 '#fde725'");
}
