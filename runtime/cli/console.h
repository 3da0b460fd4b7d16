/* What the user sees and does while a solver runs: warnings, progress and signals. */
#pragma once

#include "base/ranks.h"
#include "nullstep/model.h"

#include <stdint.h>

enum { NS_KINDS_OF_WARNING = 32 };

typedef struct ns_console {
    const char *name;
    ns_team team;
    bool terminal, showing;
    double t_start, t_end;
    double started, shown; /* on the clock */
    int warnings;
    uint64_t warned[NS_KINDS_OF_WARNING];
    struct ns_console *sweep; /* which speaks for this run, if it is in one */
    const char *point;
} ns_console;

/* Seconds, from some fixed moment. */
double ns_clock(void);

/* From now on SIGINT and SIGTERM stop the run between steps. On ranks so does SIGUSR1, which is the
 * one that launchers pass on without killing them soon after. */
void ns_catch_signals(ns_team team);
/* Zero if none has come. */
int ns_caught_signal(void);

/* Sends a solver's warnings and progress to the console, and lets signals interrupt it. */
void ns_console_attach(ns_console *console, const char *name, ns_team team, ns_options *options);
/* The run is at that point of a sweep, whose console gives each kind of warning once. */
void ns_console_join(ns_console *console, ns_console *sweep, const char *point);
/* Shows a sweep's progress. */
void ns_console_count(ns_console *console, int done, int points);
/* Starts the clock by which the time left is estimated. The times are the model's own. */
void ns_console_start(ns_console *console, double t_start, double t_end);
/* Wipes the line of progress. */
void ns_console_clear(ns_console *console);
