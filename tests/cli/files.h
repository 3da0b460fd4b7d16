/* Looking into what a solver writes, and at a solver while it runs. */
#pragma once

#include "support/support.h"

#include <sys/types.h>

/* A scratch path at which there is no file yet. */
const char *fresh_path(const char *name);
/* Runs with --json on one thread, and fails the test unless the status is 0. */
Results succeed(const char *program, const char *const *options);
/* Fails the test unless the run gives that status, and says so. */
void assert_stops(const char *program, const char *const *options, int status, const char *message);

void assert_same_files(const char *one, const char *other);
/* The time, the counts of steps, and every bit of the state. */
void assert_same_state(const char *checkpoint, const char *other);
double checkpoint_time(const char *path);

typedef struct {
    const char *header;
    int rows, columns;
    double *value; /* row by row */
} Csv;

Csv read_csv(const char *path);

typedef struct {
    const char *dimensions; /* as "time,y,x" */
    size_t count;
    double *value;
} Variable;

Variable read_variable(const char *path, const char *name);
/* A global attribute; a number is printed with %g. */
const char *read_attribute(const char *path, const char *name);

/* Starts a program whose standard error is the given descriptor, and whose output is dropped. */
pid_t start(const char *const *arguments, int errors);
/* Fails the test if the child ends first. */
void await_file(pid_t child, const char *path);
/* Sends the signal, unless it is 0. Returns the exit status, or minus the signal that killed the
 * child. `peak_kib` may be NULL. */
int finish(pid_t child, int signal, long *peak_kib);
