/* gen: reads a spec, and writes, runs or analyses its solver. */
#include "base/text.h"
#include "command/command.h"
#include "nullstep/nullstep.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

static const char usage[] =
    "usage: gen SPEC [--set KEY=VALUE]... [-o DIR]\n"
    "       gen run SPEC [--set KEY=VALUE]... [-o DIR] [--ranks N] [SOLVER OPTIONS]\n"
    "       gen analyze SPEC [--set KEY=VALUE]... [--all-fluxes] [--scan NAME=LOW:HIGH]...\n"
    "                   [--json] [--plot FILE]\n"
    "       gen --help | --version\n"
    "\n"
    "Writes a solver for the equation in SPEC, a Lua file, as a C project.\n"
    "\n"
    "  run              also build it, if anything changed, and run it;\n"
    "                   gen run SPEC --help lists the solver's options\n"
    "  --ranks N        run a 2D or 3D problem on N processes, by MPI\n"
    "  analyze          report the stability and accuracy of its flux and tableau;\n"
    "                   it takes --cells, --dt and --param as a solver does\n"
    "  --all-fluxes     rank every one-sided flux\n"
    "  --scan P=LOW:HIGH  find where a parameter keeps the scheme stable; two give a map\n"
    "  --plot FILE      draw the analysis, as .png, .svg or .pdf\n"
    "  --set KEY=VALUE  replace a key of the spec, as in --set degree=3\n"
    "  -o DIR           write to DIR rather than generated/NAME\n"
    "\n"
    "Exit status: 0 done, 1 the surroundings failed, 2 bad input, 3 a run diverged.\n";

static void read_arguments(char **argument, Command *command) {
    Arena *arena = command->graph->arena;
    for (; *argument; argument++) {
        bool setting = same_text(*argument, "--set"), folder = same_text(*argument, "-o");
        if ((setting || folder) && (!argument[1] || !*argument[1]))
            fail_input((Place){0}, "%s needs a value; see gen --help", *argument);
        if (setting)
            PUSH(arena, command->settings, *++argument);
        else if (strncmp(*argument, "--set=", strlen("--set=")) == 0)
            PUSH(arena, command->settings, *argument + strlen("--set="));
        else if (folder)
            command->folder = *++argument;
        else if (!command->spec && **argument != '-' &&
                 (!command->rest.count || strstr(*argument, ".lua")))
            command->spec = *argument;
        else
            PUSH(arena, command->rest, *argument);
    }
}

static bool asks_for(const Command *command, const char *option) {
    EACH (argument, command->rest)
        if (same_text(*argument, option)) return true;
    return false;
}

static int dispatch(char **argv, Command *command) {
    bool runs = same_text(argv[1], "run"), analyzes = same_text(argv[1], "analyze");
    read_arguments(argv + 1 + (runs || analyzes), command);
    if (!runs || !command->spec) {
        if (asks_for(command, "--help") || asks_for(command, "-h")) return fputs(usage, stdout) < 0;
        if (asks_for(command, "--version")) return puts("gen (Nullstep) " NS_VERSION) < 0;
    }
    if (!command->spec) fail_input((Place){0}, "no spec was given\n%s", usage);
    if (runs) return run(command);
    if (analyzes) return analyze(command);
    if (command->rest.count)
        fail_input((Place){0},
                   "'%s' is not understood; solver options need gen run. See gen --help",
                   command->rest.item[0]);
    Project project = generate(command);
    fprintf(stderr, "gen: wrote %s\n", project.folder);
    return 0;
}

/* A write past the limit on file size then fails, and is reported. Unlike SIG_IGN, a handler is not
 * passed on to the programs that gen starts. */
static void carry_on(int signal) { (void)signal; }

int main(int argc, char **argv) {
    if (argc < 1) return STATUS_BAD_INPUT;
    sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = carry_on}, NULL);
    Arena arena = {0};
    Command command = {graph_create(&arena), argv[0]};
    int status = dispatch(argv, &command);
    arena_release(&arena);
    if (!status && (fflush(stdout) != 0 || ferror(stdout)))
        fail_surroundings("cannot write the output; check the disk and the limit on file size");
    return status;
}
