/* Ordinary mistakes and mishaps must not lose a result, or misread one. */
#include "cli/files.h"
#include "io/file.h"

#include <fcntl.h>
#include <netcdf.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

/* It never settles, so a run to a far t_end lasts until it is stopped. */
static const char *solver(void) {
    return build_solver("return { u_t = param('k', 1) * dxx(u) + sin(x + t), initial = sin(x),"
                        "degree = 1, domain = { 0, 2 * pi }, cells = 8, dt = 0.01, t_end = 1 }",
                        NULL, WORDS("CFLAGS=-O0"));
}

static const char *const kinds[] = {"csv", "nc"};

static const char *named(const char *name, int kind) {
    return fresh_path(text("%s.%s", name, kinds[kind % 2]));
}

static const char *copy_of(const char *path) {
    const char *copy = text("%s.copy", path);
    ck_assert_int_eq(execute(WORDS("cp", path, copy)).status, 0);
    return copy;
}

static pid_t start_endless(const char *output, const char *option, const char *state) {
    return start(WORDS(solver(), "--t-end=1e7", option, "--output", output, "--checkpoint", state),
                 open("/dev/null", O_WRONLY));
}

START_TEST(a_restart_refuses_the_output_of_another_run) {
    const char *own = named("own", _i), *other = named("other", _i);
    const char *state = fresh_path("state"), *bare = fresh_path("bare");
    succeed(solver(), WORDS("--every=0.5", "--output", own, "--checkpoint", state));
    succeed(solver(), WORDS("--every=0.5", "--checkpoint", bare));
    const char *const others[][3] = {{"--param=k=2", "--every=0.5", "--t-end=3"},
                                     {"--param=k=2", "--every=0.5", "--t-end=1"},
                                     {"--param=k=2", "--every=0.3", "--t-end=0.6"},
                                     {"--param=k=2", "--dt=0.01", "--t-end=3"},
                                     {"--param=k=1", "--every=0.5", "--t-end=3"}};
    for (int n = 0; n < 5; n++) {
        succeed(solver(), WORDS(others[n][0], others[n][1], others[n][2], "--output", other));
        const char *before = copy_of(other);
        for (const char *const *from = WORDS(state, n < 4 ? bare : NULL); *from; from++)
            assert_stops(solver(), WORDS("--restart", *from, "--t-end=2", "--output", other), 2,
                         "not the output of the run");
        assert_same_files(other, before);
    }
    succeed(solver(), WORDS("--restart", state, "--every=0.5", "--t-end=3", "--output", own));
    assert_same_files(own, other);
}

START_TEST(a_second_run_may_not_write_the_same_files) {
    const char *output = named("shared", _i), *state = fresh_path("state");
    pid_t child = start_endless(output, "--dt=0.01", state);
    await_file(child, output);
    Outcome same_output = run_solver(solver(), WORDS("--output", output)).outcome;
    Outcome same_state = run_solver(solver(), WORDS("--checkpoint", state)).outcome;
    ck_assert_int_eq(finish(child, SIGKILL, NULL), -SIGKILL);
    ck_assert(same_output.status == 2 && same_state.status == 2);
    assert_contains(same_output.errors, "another run is writing it");
    succeed(solver(), WORDS("--output", output, "--checkpoint", state));
    ck_assert_int_ne(access(scratch_path(".state.lock"), F_OK), 0);
}

/* The last two are stopped before their first record. */
START_TEST(a_finished_output_outlasts_an_interrupted_run) {
    const char *output = named("result", _i), *partial = named("result.partial", _i);
    const char *whole = named("whole", _i), *state = fresh_path("state");
    const char *option = _i < 2 ? "--every=1000" : "--dt=0.01";
    succeed(solver(), WORDS("--param=k=2", "--every=0.5", "--output", output));
    const char *finished = copy_of(output);
    pid_t child = start_endless(output, option, state);
    await_file(child, partial);
    ck_assert_int_eq(finish(child, SIGINT, NULL), 128 + SIGINT);
    assert_same_files(output, finished);
    const char *end = text("--t-end=%.0f", checkpoint_time(state) + 2);
    succeed(solver(), WORDS(end, option, "--output", output, "--restart", state));
    succeed(solver(), WORDS(end, option, "--output", whole));
    assert_same_files(output, whole);
}

START_TEST(a_checkpoint_replaces_no_other_kind_of_file) {
    const char *notes = write_scratch("notes.lua", "return {}");
    assert_stops(solver(), WORDS("--checkpoint", notes), 2, "not a checkpoint");
    ck_assert_str_eq(read_file(notes), "return {}");
    const char *empty = write_scratch("empty", "");
    for (int n = 0; n < 2; n++) succeed(solver(), WORDS("--checkpoint", empty));
}

/* Samples of u, equal but for the third. */
typedef struct {
    nc_type type;
    double usual, third;
    const char *attribute;
    nc_type attribute_type;
    size_t count;
    double numbers[2];
    double read; /* before the scale factor of 1/2; NaN if the third is missing */
    bool is_unsigned;
} Samples;

static const char *write_samples(const Samples *samples, int format, bool recorded) {
    const char *path = fresh_path("samples.nc");
    int file = 0, axes[2] = {0}, x = 0, u = 0;
    ck_assert(!nc_create(path, format, &file) && !nc_def_dim(file, "time", NC_UNLIMITED, axes) &&
              !nc_def_dim(file, "x", 7, axes + 1) &&
              !nc_def_var(file, "x", NC_DOUBLE, 1, axes + 1, &x) &&
              !nc_def_var(file, "u", samples->type, 1 + recorded, axes + !recorded, &u) &&
              !nc_put_att_double(file, u, "scale_factor", NC_DOUBLE, 1, &(double){0.5}));
    if (samples->is_unsigned) ck_assert(!nc_put_att_text(file, u, "_Unsigned", 4, "true"));
    if (samples->attribute)
        ck_assert(!nc_put_att_double(file, u, samples->attribute, samples->attribute_type,
                                     samples->count, samples->numbers));
    ck_assert(!nc_enddef(file) && !nc_put_var_double(file, x, (double[]){0, 1, 2, 3, 4, 5, 6}));
    double values[7];
    for (int i = 0; i < 7; i++) values[i] = i == 2 ? samples->third : samples->usual;
    for (size_t record = 0; record < 3; record++)
        ck_assert(!nc_put_vara_double(file, u, &(size_t[]){record, 0}[!recorded],
                                      &(size_t[]){1, 7}[!recorded], values));
    ck_assert(!nc_close(file));
    return path;
}

static void assert_reads(const char *path, double value) {
    Results results = succeed(solver(), WORDS("--initial", path, "--t-end=0", "--probe=2"));
    assert_near(result(&results, 0, "fields.u.probes.0"), value, 1e-12);
}

static const Samples conventions[] = {
    {NC_SHORT, 4, NC_FILL_SHORT, .read = NAN},
    {NC_INT, 4, NC_FILL_INT, .read = NAN},
    {NC_USHORT, 4, NC_FILL_USHORT, .read = NAN},
    {NC_BYTE, NC_FILL_BYTE, NC_FILL_BYTE, .read = NC_FILL_BYTE},
    {NC_SHORT, NC_FILL_SHORT, NC_FILL_SHORT, "_FillValue", NC_SHORT, 1, {9}, NC_FILL_SHORT},
    {NC_SHORT, 4, -2, "missing_value", NC_SHORT, 2, {-1, -2}, NAN},
    {NC_FLOAT, 4, 1e20, "missing_value", NC_DOUBLE, 1, {1e20}, NAN},
    {NC_SHORT, 4, 11, "valid_range", NC_SHORT, 2, {0, 10}, NAN},
    {NC_SHORT, 10, 10, "valid_range", NC_SHORT, 2, {0, 10}, 10},
    {NC_SHORT, 20, 20, "valid_range", NC_DOUBLE, 2, {0, 10}, 20},
    {NC_DOUBLE, 4, -1, "valid_min", NC_DOUBLE, 1, {0}, NAN},
    {NC_DOUBLE, 4, 6, "valid_max", NC_DOUBLE, 1, {5}, NAN},
    {NC_BYTE, -56, -56, .read = 200, .is_unsigned = true},
    {NC_BYTE, -56, -56, "valid_range", NC_SHORT, 2, {0, 255}, 200},
    {NC_SHORT, -3, -3, "valid_range", NC_SHORT, 2, {0, -2}, 65533, true},
    {NC_SHORT, 4, -1, "_FillValue", NC_SHORT, 1, {-1}, NAN, true},
};

START_TEST(netcdf_is_read_by_its_conventions) {
    const char *path = write_samples(&conventions[_i], NC_64BIT_DATA, false);
    if (isnan(conventions[_i].read))
        assert_stops(solver(), WORDS("--initial", path), 2, "missing or not finite at x = 2");
    else
        assert_reads(path, conventions[_i].read / 2);
}

static const int formats[] = {NC_CLOBBER, NC_64BIT_OFFSET, NC_64BIT_DATA, NC_NETCDF4};

START_TEST(netcdf_that_is_cut_short_is_refused) {
    for (int recorded = 0; recorded < 2; recorded++) {
        const char *path = write_samples(&(Samples){NC_SHORT, 4, 4}, formats[_i], recorded);
        assert_reads(path, 2);
        struct stat about;
        ck_assert_int_eq(stat(path, &about), 0);
        for (off_t size = about.st_size - 3; size > 40; size /= 4) {
            ck_assert_int_eq(truncate(path, size), 0);
            assert_stops(solver(), WORDS("--initial", path), 2,
                         formats[_i] == NC_NETCDF4 ? "cannot read it" : "cut short");
        }
    }
}

/* No test can cut the power, so this takes the place of the C library's, and notes each call. */
static const char *synced = "";
int fsync(int fd) {
    struct stat about;
    ck_assert_int_eq(fstat(fd, &about), 0);
    synced = text("%s%s %s; ", synced, S_ISDIR(about.st_mode) ? "folder" : "file",
                  read_file(scratch_path("target")));
    return 0;
}

START_TEST(a_rename_lies_between_syncs_of_the_file_and_its_folder) {
    ns_draft draft = ns_draft_of(write_scratch("target", "old"));
    write_scratch("target.partial", "new");
    ck_assert_int_eq(ns_draft_commit(&draft, &(ns_fault){0}), NS_OK);
    ck_assert_str_eq(synced, "file old; folder new; ");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_restart_refuses_the_output_of_another_run, kinds);
    ADD_LOOP(tests, a_second_run_may_not_write_the_same_files, kinds);
    tcase_add_loop_test(tests, a_finished_output_outlasts_an_interrupted_run, 0, 4);
    tcase_add_test(tests, a_checkpoint_replaces_no_other_kind_of_file);
    ADD_LOOP(tests, netcdf_is_read_by_its_conventions, conventions);
    ADD_LOOP(tests, netcdf_that_is_cut_short_is_refused, formats);
    tcase_add_test(tests, a_rename_lies_between_syncs_of_the_file_and_its_folder);
}
