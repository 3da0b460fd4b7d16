#include "cli/console.h"

#include "core/solver.h"
#include "io/words.h"

#include <ctype.h>
#include <signal.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

static const double seconds_between_updates = 0.2, seconds_of_one_signal = 1;

/* A signal belongs to the process, so these are the runtime's only globals. */
static volatile sig_atomic_t caught;
static volatile double caught_at;

double ns_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A second signal ends the program at once, unless it only repeats the first, as when one
 * goes to the process and another to its group. */
static void note_signal(int number) {
    if (!caught) {
        caught_at = ns_clock();
        caught = number;
    } else if (number == SIGINT && ns_clock() > caught_at + seconds_of_one_signal) {
        _exit(128 + number);
    }
}

void ns_catch_signals(ns_team team) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (team.ranks) sigaction(SIGUSR1, &action, NULL);
    /* A file that outgrows its limit is then an error like any other. */
    action.sa_handler = SIG_IGN;
    sigaction(SIGXFSZ, &action, NULL);
}

int ns_caught_signal(void) { return caught; }

static ns_word duration(double seconds) {
    if (seconds < 90) return ns_word_of("%.0f s", ceil(seconds));
    return seconds < 5400 ? ns_word_of("%.0f min", seconds / 60)
                          : ns_word_of("%.3g h", seconds / 3600);
}

static void show_progress(ns_console *console, const ns_solver *solver, double now) {
    const ns_progress *progress = &solver->stepper->progress;
    double done = (progress->t - console->t_start) / (console->t_end - console->t_start);
    ns_word left = {""};
    if (done > 0)
        left = ns_word_of(", %.0f%%, %s %s left", floor(100 * done),
                          solver->stepper->settings.steady > 0 ? "at most" : "about",
                          duration((now - console->started) * (1 - done) / done).text);
    char line[1024];
    snprintf(line, sizeof line, "%s cells: t = %.5g, step %.0f, dt = %.2g%s",
             ns_cells_word(solver->space->model->dimension, solver->space->options.cells).text,
             ns_time(solver), progress->steps, progress->last_dt, left.text);
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, "\r%.*s\033[K", window.ws_col ? window.ws_col - 1 : 79, line);
    console->showing = true;
    console->shown = now;
}

static int monitor(void *context, const ns_solver *solver) {
    ns_console *console = context;
    if (console->terminal) {
        double now = ns_clock();
        if (now > console->shown + seconds_between_updates) show_progress(console, solver, now);
    }
    int on_any_rank = (int)ns_largest_over_ranks(console->team, caught);
    if (on_any_rank) caught = on_any_rank;
    return on_any_rank;
}

/* A warning that differs from an earlier one only in its numbers is not repeated. */
static void warn_once(ns_console *console, const char *point, const char *message) {
    if (!ns_is_root(console->team)) return;
    uint64_t kind = 0;
    for (const char *c = message; *c; c++)
        if (isalpha((unsigned char)*c) && *c != 'e') kind = 31 * kind + (unsigned char)*c;
    for (int i = 0; i < console->warnings; i++)
        if (console->warned[i] == kind) return;
    if (console->warnings < NS_KINDS_OF_WARNING) console->warned[console->warnings++] = kind;
    ns_console_clear(console);
    fprintf(stderr, "%s: warning: %s%s%s%s\n", console->name, point ? "with " : "",
            point ? point : "", point ? ", and perhaps at other points: " : "", message);
}

static void warn(void *context, const char *message) {
    ns_console *console = context;
#pragma omp critical(ns_sweep)
    warn_once(console->sweep ? console->sweep : console, console->point, message);
}

void ns_console_join(ns_console *console, ns_console *sweep, const char *point) {
    console->sweep = sweep, console->point = point, console->terminal = false;
}

void ns_console_count(ns_console *console, int done, int points) {
    double now = console->terminal && done ? ns_clock() : 0;
    if (now < console->shown + seconds_between_updates) return;
    fprintf(stderr, "\r%d of %d points, about %s left\033[K", done, points,
            duration((now - console->started) * (points - done) / done).text);
    console->showing = true;
    console->shown = now;
}

void ns_console_attach(ns_console *console, const char *name, ns_team team, ns_options *options) {
    *console = (ns_console){name, team, .terminal = ns_is_root(team) && isatty(STDERR_FILENO)};
    options->warn = warn;
    options->monitor = monitor;
    options->context = console;
}

void ns_console_start(ns_console *console, double t_start, double t_end) {
    console->t_start = t_start;
    console->t_end = t_end;
    console->started = console->shown = ns_clock();
}

void ns_console_clear(ns_console *console) {
    if (console->showing) fputs("\r\033[K", stderr);
    console->showing = false;
}
