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
                            "set minussign\n"
                            "set format '%.7g'\n"
                            "set xtics offset 0,0.2\n"
                            "set xlabel offset 0,0.4\n"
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
                            "set linetype 7 lw 1.6 ps 0.8 pt 3 lc rgb '#000000'\n"
                            "set linetype cycle 7\n";

/* Runs gnuplot without the user's settings, on a script or on none. Its warnings are dropped. */
static ns_status run_gnuplot(FILE *script, const char *output, ns_fault *fault) {
    FILE *errors = tmpfile();
    if (!errors) return ns_cannot_write(fault, "gnuplot's messages");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (script) posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(errors), STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output, O_WRONLY | O_CREAT | O_TRUNC,
                                     0666);
    char *arguments[] = {"gnuplot", script ? "--default-settings" : "--version", NULL};
    pid_t child = 0;
    int error = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ), status = 0;
    posix_spawn_file_actions_destroy(&actions);
    while (!error && waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    char said[NS_MESSAGE];
    ssize_t length = pread(fileno(errors), said, sizeof said, 0);
    fclose(errors);
    if (error)
        return ns_fail(fault, NS_FAILED,
                       "plots need gnuplot, which cannot be started: %s; install it, or leave out "
                       "--plot",
                       strerror(error));
    if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return NS_OK;
    return ns_fail(fault, NS_FAILED, "gnuplot failed to draw the plot:\n%.*s",
                   length > 0 ? (int)length : 0, said);
}

bool ns_is_figure_name(const char *path) {
    return ns_has_extension(path, ".png") || ns_has_extension(path, ".svg") ||
           ns_has_extension(path, ".pdf");
}

bool ns_is_animation_name(const char *path) { return ns_has_extension(path, ".gif"); }

ns_status ns_figure_check(const char *path, ns_fault *fault) {
    NS_TRY(ns_check_writable(path, fault));
    return run_gnuplot(NULL, "/dev/null", fault);
}

/* Gnuplot runs what is between backquotes and expands @ even in a string, but before it reads
 * escapes. Versions differ on the length of an octal escape that starts with 0, so none does. */
void ns_figure_quote(FILE *script, const char *text) {
    fputc('"', script);
    while (*text) {
        int length = ns_character_length(text);
        unsigned char c = (unsigned char)*text;
        if (!length || iscntrl(c))
            fputc(length ? ' ' : '?', script);
        else if (c == '"')
            fputs("\\\"", script);
        else if (strchr("`@\\", c))
            fprintf(script, "\\%o", c);
        else
            fwrite(text, 1, (size_t)length, script);
        text += length ? length : 1;
    }
    fputc('"', script);
}

ns_status ns_figure_open(FILE **opened, const char *path, double width, double height,
                         ns_fault *fault) {
    FILE *script = *opened = tmpfile();
    if (!script) return ns_cannot_write(fault, "the plot's script");
    if (ns_has_extension(path, ".png"))
        fprintf(script, "set terminal pngcairo size %.0f,%.0f fontscale 2 linewidth 2 pointscale 2",
                width * DOTS_PER_INCH, height * DOTS_PER_INCH);
    else if (ns_is_animation_name(path))
        fprintf(script, "set terminal gif animate delay 8 loop 0 size %.0f,%.0f", width * 100,
                height * 100);
    else if (ns_has_extension(path, ".svg"))
        fprintf(script, "set terminal svg size %.0f,%.0f fontscale 1.3 background 'white'",
                width * 100, height * 100);
    else
        fprintf(script, "set terminal pdfcairo size %gin,%gin fontscale 0.62", width, height);
    fprintf(script, " rounded font 'sans-serif,10' noenhanced\n%s", style);
    return NS_OK;
}

ns_status ns_figure_draw(FILE *script, const char *path, ns_fault *fault) {
    ns_draft draft = ns_draft_of(path);
    fputs("unset multiplot\n", script);
    bool written = fseek(script, 0, SEEK_SET) == 0 && !ferror(script);
    ns_status status = written ? run_gnuplot(script, draft.path.text, fault)
                               : ns_cannot_write(fault, "the plot's script");
    fclose(script);
    if (status == NS_OK) status = ns_draft_commit(&draft, fault);
    if (status != NS_OK) ns_draft_discard(&draft);
    return status;
}

ns_panels ns_panels_for(int plots, double width, double height) {
    int columns = 1;
    while (columns * columns < plots) columns++;
    return (ns_panels){(plots + columns - 1) / columns, columns, width, height};
}

typedef struct {
    double width, height; /* in inches */
    char title[NS_MESSAGE], margins[NS_MESSAGE];
} Page;

/* Fixed margins, in inches, keep the frames in line with one another. */
static Page lay_out(const ns_model *model, const char *detail, ns_panels panels) {
    Page page;
    snprintf(page.title, sizeof page.title, "%.150s%s%.150s, %.150s", model->name,
             *model->variant ? ", " : "", model->variant, detail);
    double bar = 0.075 * panels.width + 0.75, heading = panels.headings ? 0.2 : 0;
    double left = 0.95, right = panels.bars || panels.last_bar ? bar : 0.3;
    double bottom = 0.58, top = 0.45 + heading;
    double across = 0.85 + (panels.bars ? bar - 0.25 : 0.1), down = bottom + 0.15 + heading;
    double width = left + panels.columns * (panels.width + across) - across + right;
    double height = bottom + panels.rows * (panels.height + down) - down + top;
    double spare = fmax(0, 0.088 * (double)strlen(page.title) - width);
    width += spare, left += spare / 2, right += spare / 2;
    page.width = width, page.height = height;
    snprintf(page.margins, sizeof page.margins,
             "layout %d,%d margins screen %g,%g,%g,%g spacing screen %g,%g", panels.rows,
             panels.columns, left / width, 1 - right / width, bottom / height, 1 - top / height,
             across / width, down / height);
    return page;
}

static void start_page(FILE *script, const Page *page) {
    fprintf(script, "set multiplot %s title ", page->margins);
    ns_figure_quote(script, page->title);
    fputs(" font ',11' noenhanced\n", script);
}

ns_status ns_figure_begin(FILE **script, const char *path, const ns_model *model,
                          const char *detail, ns_panels panels, ns_fault *fault) {
    Page page = lay_out(model, detail, panels);
    NS_TRY(ns_figure_open(script, path, page.width, page.height, fault));
    start_page(*script, &page);
    return NS_OK;
}

void ns_figure_next(FILE *script, const ns_model *model, const char *detail, ns_panels panels) {
    Page page = lay_out(model, detail, panels);
    fputs("unset multiplot\n", script);
    start_page(script, &page);
}

/* A letter or two stand upright: on its side, u looks like n. */
void ns_figure_ylabel(FILE *script, const char *text) {
    fputs("set ylabel ", script);
    ns_figure_quote(script, text);
    fprintf(script, " noenhanced offset 0.5,0 rotate by %d\n", strlen(text) > 2 ? 90 : 0);
}
