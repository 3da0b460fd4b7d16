/* gen run: generate, build if anything changed, and run. */
#include "command/command.h"

#include "base/process.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void build(Arena *arena, const char *folder) {
    const char *jobs = format_text(arena, "-j%ld", sysconf(_SC_NPROCESSORS_ONLN));
    int status = process_run((const char *[]){"make", "-s", jobs, "-C", folder, NULL},
                             OUTPUT_TO_ERRORS, NULL);
    if (status != 0)
        fail_surroundings("building %s failed; see the compiler's messages above", folder);
}

static const char **solver_arguments(const Command *command, const Solver *solver) {
    const char **arguments = NEW(command->graph->arena, const char *, command->rest.count + 2);
    arguments[0] = solver->binary;
    for (int i = 0; i < command->rest.count; i++) arguments[i + 1] = command->rest.item[i];
    return arguments;
}

int run(const Command *command) {
    Project project = generate(command);
    build(command->graph->arena, project.folder);
    if (project.solvers.count == 1) {
        /* Becoming the solver lets signals reach it. */
        const char **arguments = solver_arguments(command, project.solvers.item);
        fflush(NULL);
        execv(arguments[0], (char *const *)arguments);
        fail_surroundings("cannot start %s: %s", arguments[0], strerror(errno));
    }
    int worst = 0;
    EACH (solver, project.solvers) {
        int status = process_run(solver_arguments(command, solver), OUTPUT_INHERIT, NULL);
        if (status != 0 && status != STATUS_DIVERGED) return status;
        if (status != 0) worst = status;
    }
    return worst;
}
