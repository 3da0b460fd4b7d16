/* Starts other programs, never through a shell. While one runs, the signals that would stop gen are
 * passed on to it. */
#pragma once

#include "base/text.h"

typedef enum { OUTPUT_INHERIT, OUTPUT_TO_ERRORS, OUTPUT_CAPTURE } OutputMode;

/* Runs a NULL-terminated argument vector. Returns the exit status, or 128 plus the signal that
 * ended it or was passed on. `captured` receives standard output in OUTPUT_CAPTURE mode. */
int process_run(const char *const *arguments, OutputMode mode, Text *captured);
/* The same for a launcher such as mpiexec, which kills its programs soon after SIGINT or SIGTERM.
 * It is kept from those signals, and gets SIGUSR1 in their place. */
int process_launch(const char *const *arguments, OutputMode mode, Text *captured);
