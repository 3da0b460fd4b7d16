#include "base/gnuplot.h"

#include "io/figure.h"

#include <signal.h>
#include <stdlib.h>

void gnuplot_check_name(const char *path) {
    if (!ns_is_figure_name(path))
        fail_input((Place){path},
                   "--plot cannot tell the format; end the name in .png, .svg or .pdf");
}

const char *gnuplot_quoted(Arena *arena, const char *text) {
    char *bytes = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&bytes, &size);
    if (stream) ns_figure_quote(stream, text);
    if (!stream || fclose(stream) != 0) fail_surroundings("out of memory");
    const char *quoted = format_text(arena, "%s", bytes);
    free(bytes);
    return quoted;
}

static ns_status draw(const Text *script, const char *path, int width, int height, int curves,
                      ns_fault *fault) {
    FILE *file = NULL;
    NS_TRY(ns_check_writable(path, fault));
    NS_TRY(ns_figure_open(&file, path, width / 100.0, height / 100.0, fault));
    fputs("set termoption enhanced; set grid linestyle 100; set format '%h'\n", file);
    for (int i = 0; i < curves; i++)
        fprintf(file, "set style line %d linetype %d dashtype %d\n", i + 1, i + 1, 1 + i % 5);
    fputs(text_string(script), file);
    return ns_figure_draw(file, path, fault);
}

/* Signals wait until it is done, so that no draft is left behind. */
void gnuplot_draw(const Text *script, const char *path, int width, int height, int curves) {
    sigset_t stopping, before;
    sigemptyset(&stopping);
    sigaddset(&stopping, SIGINT);
    sigaddset(&stopping, SIGTERM);
    sigaddset(&stopping, SIGHUP);
    sigprocmask(SIG_BLOCK, &stopping, &before);
    ns_fault fault;
    ns_status status = draw(script, path, width, height, curves, &fault);
    sigprocmask(SIG_SETMASK, &before, NULL);
    if (status != NS_OK) fail_surroundings("%s", fault.text);
}
