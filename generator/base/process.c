#include "base/process.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static const int relayed[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t running, received;

/* A terminal signals the child itself, and a second signal would tell it to stop without saving. */
static void relay(int signal, siginfo_t *sender, void *context) {
    (void)context;
    received = signal;
    if (running && sender->si_pid) kill(running, signal);
}

static pid_t start(const char *const *arguments, const int stream[3]) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < 3; i++)
        if (stream[i] != i) posix_spawn_file_actions_adddup2(&actions, stream[i], i);
    pid_t child = 0;
    int error =
        posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        fail_surroundings("cannot start %s: %s%s", arguments[0], strerror(error),
                          strchr(arguments[0], '/') ? "" : "; make deps installs it");
    return child;
}

static int run_on(const char *const *arguments, const int stream[3]) {
    struct sigaction passing = {.sa_sigaction = relay, .sa_flags = SA_SIGINFO};
    struct sigaction before[COUNT_OF(relayed)];
    received = 0;
    for (int i = 0; i < COUNT_OF(relayed); i++) {
        sigaction(relayed[i], NULL, &before[i]);
        if (before[i].sa_handler != SIG_IGN) sigaction(relayed[i], &passing, NULL);
    }
    fflush(NULL);
    pid_t child = start(arguments, stream);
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
static FILE *temporary_file(const Text *contents) {
    FILE *file = tmpfile();
    if (!file || (contents && fputs(text_string(contents), file) < 0) || fseek(file, 0, SEEK_SET))
        fail_surroundings("cannot write a temporary file: %s", strerror(errno));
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
    FILE *output = mode == OUTPUT_CAPTURE   ? temporary_file(NULL)
                   : mode == OUTPUT_INHERIT ? stdout
                                            : stderr;
    int status = run_on(arguments, (int[]){STDIN_FILENO, fileno(output), STDERR_FILENO});
    if (mode == OUTPUT_CAPTURE) read_and_close(output, captured);
    return status;
}

int process_filter(const char *const *arguments, const Text *input, Text *output, Text *errors) {
    FILE *in = temporary_file(input), *out = temporary_file(NULL), *err = temporary_file(NULL);
    int status = run_on(arguments, (int[]){fileno(in), fileno(out), fileno(err)});
    fclose(in);
    read_and_close(out, output);
    read_and_close(err, errors);
    return status;
}
