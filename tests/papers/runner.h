/* Builds and runs what a row asks for. */
#pragma once

#include "papers/judge.h"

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
    Measured measured;
    Grade grade;
    const char *figure; /* the file's name */
} Verdict;

Verdict run_row(Runner *runner, const Row *row);
