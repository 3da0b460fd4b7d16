#include "base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static const int relayed[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t running, received, launches;

/* A terminal signals the child itself, and a second signal would tell it to stop without saving. */
static void relay(int signal, siginfo_t *sender, void *context) {
    (void)context;
    bool repeated = received && signal == SIGINT && !sender->si_pid;
    received = signal;
    if (running && (launches || sender->si_pid))
        kill(running, launches && !repeated ? SIGUSR1 : signal);
}

static pid_t start(const char *const *arguments, int output) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (output != STDOUT_FILENO) posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    if (launches) {
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    }
    pid_t child = 0;
    int error = posix_spawnp(&child, arguments[0], &actions, &attributes, (char *const *)arguments,
                             environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    if (error)
        fail_surroundings("cannot start %s: %s%s", arguments[0], strerror(error),
                          strchr(arguments[0], '/') ? ""
                          : launches                ? "; make deps-mpi installs it"
                                                    : "; make deps installs it");
    return child;
}

static int run_on(const char *const *arguments, int output) {
    struct sigaction passing = {.sa_sigaction = relay, .sa_flags = SA_SIGINFO};
    struct sigaction before[COUNT_OF(relayed)];
    received = 0;
    for (int i = 0; i < COUNT_OF(relayed); i++) {
        sigaction(relayed[i], NULL, &before[i]);
        if (before[i].sa_handler != SIG_IGN) sigaction(relayed[i], &passing, NULL);
    }
    fflush(NULL);
    pid_t child = start(arguments, output);
    int early = received, status = 0;
    running = child;
    if (early) kill(child, early);
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    running = 0;
    for (int i = 0; i < COUNT_OF(relayed); i++) sigaction(relayed[i], &before[i], NULL);
    if (received) return 128 + received;
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

/* Unlike a pipe, a file never fills up and leaves the two programs waiting for each other. */
static FILE *temporary_file(void) {
    FILE *file = tmpfile();
    if (!file) fail_surroundings("cannot write a temporary file: %s", strerror(errno));
    return file;
}

static void read_and_close(FILE *file, Text *text) {
    char chunk[4096];
    ssize_t length;
    for (off_t at = 0; (length = pread(fileno(file), chunk, sizeof chunk, at)) > 0; at += length)
        text_append_bytes(text, chunk, (size_t)length);
    fclose(file);
}

int process_run(const char *const *arguments, OutputMode mode, Text *captured) {
    FILE *output = mode == OUTPUT_CAPTURE   ? temporary_file()
                   : mode == OUTPUT_INHERIT ? stdout
                                            : stderr;
    int status = run_on(arguments, fileno(output));
    if (mode == OUTPUT_CAPTURE) read_and_close(output, captured);
    return status;
}

int process_launch(const char *const *arguments, OutputMode mode, Text *captured) {
    launches = true;
    int status = process_run(arguments, mode, captured);
    launches = false;
    return status;
}
