/* The commands of gen. */
#pragma once

#include "spec/spec.h"

typedef struct {
    Graph *graph;
    const char *program; /* argv[0] */
    const char *spec, *folder;
    StringList settings;
    StringList rest; /* the arguments that belong to the command or the solver */
} Command;

/* A solver that has been written. */
typedef struct {
    const Problem *problem;
    const char *binary;
} Solver;

typedef struct {
    const char *folder;
    LIST(Solver) solvers;
} Project;

Project generate(const Command *command);
/* These return the exit status. */
int run(const Command *given);
int analyze(const Command *command);

/* If rest[*index] is this option, as "NAME VALUE" or "NAME=VALUE": its value, with *index left at
 * its last word. Otherwise NULL. */
const char *option_value(const Command *command, int *index, const char *name);
/* The parameter that "NAME=X" sets, or NULL. */
Parameter *parameter_set_by(const Problem *problem, const char *setting);
