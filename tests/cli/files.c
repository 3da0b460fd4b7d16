#include "cli/files.h"

#include "io/archive.h"

#include <fcntl.h>
#include <netcdf.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

const char *fresh_path(const char *name) {
    remove(scratch_path(name));
    return scratch_path(name);
}

Results succeed(const char *program, const char *const *options) {
    setenv("OMP_NUM_THREADS", "1", 1);
    Results results = run_solver(program, options);
    ck_assert_msg(results.outcome.status == 0, "status %d: %.1500s", results.outcome.status,
                  results.outcome.errors);
    return results;
}

void assert_stops(const char *program, const char *const *options, int status,
                  const char *message) {
    Outcome outcome = run_solver(program, options).outcome;
    ck_assert_msg(outcome.status == status, "status %d: %.1500s", outcome.status, outcome.errors);
    assert_contains(outcome.errors, message);
}

void assert_same_files(const char *one, const char *other) {
    Outcome outcome = execute(WORDS("cmp", one, other));
    ck_assert_msg(outcome.status == 0, "%s%s", outcome.output, outcome.errors);
}

static ns_archive archive_at(const char *path) {
    static ns_fault fault;
    static ns_arena arena = {&fault};
    ns_archive archive;
    ck_assert_msg(ns_archive_read(&archive, (ns_input){path, &arena}) == NS_OK, "%s", fault.text);
    return archive;
}

void assert_same_state(const char *checkpoint, const char *other) {
    ns_archive one = archive_at(checkpoint), two = archive_at(other);
    double *first = NEW(test_arena(), double, one.size / 8);
    double *second = NEW(test_arena(), double, one.size / 8);
    for (const char *const *name =
             WORDS("progress.t", "progress.steps", "progress.rejected", "state");
         *name; name++) {
        size_t count = 1;
        while (!ns_archive_get(&one, *name, first, count)) ck_assert_uint_lt(++count, one.size / 8);
        ck_assert(ns_archive_get(&two, *name, second, count));
        ck_assert_msg(memcmp(first, second, count * sizeof *first) == 0, "%s differs", *name);
    }
}

double checkpoint_time(const char *path) {
    ns_archive archive = archive_at(path);
    double t = 0;
    ck_assert(ns_archive_get(&archive, "progress.t", &t, 1));
    return t;
}

Csv read_csv(const char *path) {
    const char *contents = read_file(path);
    ck_assert_ptr_nonnull(contents);
    char *c = strchr(contents, '\n');
    Csv csv = {text("%.*s", (int)(c - contents), contents),
               .value = NEW(test_arena(), double, strlen(c))};
    for (int count = 0; c[1]; csv.rows += *c == '\n') {
        csv.value[count++] = strtod(c + 1, &c);
        if (*c == '\n' && !csv.rows) csv.columns = count;
        if (*c != (csv.columns && count % csv.columns == 0 ? '\n' : ','))
            ck_abort_msg("%s: row %d is ragged", path, csv.rows + 2);
    }
    return csv;
}

Variable read_variable(const char *path, const char *name) {
    int file = 0, id = 0, rank = 0, dimension[NC_MAX_VAR_DIMS];
    ck_assert(!nc_open(path, NC_NOWRITE, &file));
    ck_assert_msg(!nc_inq_varid(file, name, &id), "%s has no %s", path, name);
    ck_assert(!nc_inq_var(file, id, NULL, NULL, &rank, dimension, NULL));
    Variable variable = {"", 1};
    for (int i = 0; i < rank; i++) {
        char along[NC_MAX_NAME + 1];
        size_t length = 0;
        ck_assert(!nc_inq_dim(file, dimension[i], along, &length));
        variable.dimensions = text("%s%s%s", variable.dimensions, i ? "," : "", along);
        variable.count *= length;
    }
    variable.value = NEW(test_arena(), double, variable.count);
    ck_assert(!nc_get_var_double(file, id, variable.value) && !nc_close(file));
    return variable;
}

const char *read_attribute(const char *path, const char *name) {
    int file = 0;
    nc_type type = 0;
    size_t length = 0;
    double number = 0;
    ck_assert(!nc_open(path, NC_NOWRITE, &file));
    ck_assert_msg(!nc_inq_att(file, NC_GLOBAL, name, &type, &length), "%s has no %s", path, name);
    char *characters = NEW(test_arena(), char, length + 1);
    ck_assert(!(type == NC_CHAR ? nc_get_att_text(file, NC_GLOBAL, name, characters)
                                : nc_get_att_double(file, NC_GLOBAL, name, &number)));
    ck_assert(!nc_close(file));
    return type == NC_CHAR ? characters : text("%g", number);
}

pid_t start(const char *const *arguments, int errors) {
    setenv("OMP_NUM_THREADS", "1", 1);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, errors, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child = 0;
    ck_assert(!posix_spawn(&child, arguments[0], &actions, NULL, (char **)arguments, environ));
    posix_spawn_file_actions_destroy(&actions);
    return child;
}

void await_file(pid_t child, const char *path) {
    while (access(path, F_OK) != 0) {
        if (waitpid(child, NULL, WNOHANG) != 0) ck_abort_msg("the run ended without %s", path);
        usleep(1000);
    }
}

int finish(pid_t child, int signal, long *peak_kib) {
    int status = 0;
    struct rusage usage;
    ck_assert(kill(child, signal) == 0 && wait4(child, &status, 0, &usage) == child);
    if (peak_kib) *peak_kib = usage.ru_maxrss;
    return WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
}
