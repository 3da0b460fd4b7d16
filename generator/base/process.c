#include "base/process.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

int process_run(const char *const *arguments, OutputMode mode, Text *captured) {
    int channel[2] = {-1, -1};
    if (mode == OUTPUT_CAPTURE && pipe(channel) != 0)
        fail_surroundings("cannot make a pipe: %s", strerror(errno));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (mode != OUTPUT_INHERIT)
        posix_spawn_file_actions_adddup2(
            &actions, mode == OUTPUT_CAPTURE ? channel[1] : STDERR_FILENO, STDOUT_FILENO);
    fflush(NULL);
    pid_t child;
    int error =
        posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error) fail_surroundings("cannot start %s: %s", arguments[0], strerror(error));
    if (mode == OUTPUT_CAPTURE) {
        close(channel[1]);
        char chunk[4096];
        for (ssize_t length; (length = read(channel[0], chunk, sizeof chunk)) > 0;)
            text_append_bytes(captured, chunk, (size_t)length);
        close(channel[0]);
    }
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}
