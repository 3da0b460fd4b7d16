/* Builds and runs what a row asks for, and judges the result. */
#pragma once

#include "papers/table.h"

typedef struct {
    const char *command;
    int status;
    const char *json;
} Run;

typedef struct {
    Arena *arena;
    const char *stem;    /* of the names of the table's files */
    const char *solvers; /* the folder that holds them all */
    bool quick;          /* build with less optimisation, and with warnings as errors */
    const char *built;   /* the folder of the last one */
    int build_status;
    LIST(Run) runs;
} Runner;

typedef struct {
    const Row *row;
    bool passed, diverged;
    double value;       /* NaN if there is none */
    const char *figure; /* the file's name */
} Verdict;

Verdict run_row(Runner *runner, const Row *row);
