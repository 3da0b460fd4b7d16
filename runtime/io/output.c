#include "io/output.h"

#include "io/netcdf.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

ns_status ns_output_check(const char *path, ns_fault *fault) {
    NS_TRY(ns_check_writable(path, fault));
    if (!ns_has_extension(path, ".nc")) return NS_OK;
    if (ns_draft_of(path).direct)
        return ns_fail(fault, NS_FAILED, "%s: NetCDF needs an ordinary file; choose another", path);
    return ns_netcdf_load(&(ns_netcdf){0}, fault);
}

static bool has_contents(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode) && about.st_size > 0;
}

static ns_status agree(const ns_output *output, ns_status status) {
    return ns_agree(output->grid.team, status, output->fault);
}

static const char *without_folder(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool has_name(const ns_output *output, const ns_bookmark *bookmark) {
    return strcmp(without_folder(output->name), bookmark->name) == 0;
}

/* The copied records must end in the one that the checkpoint remembers, or in its state. Runs may
 * part after that, so later records are given up only under the name that this run used. */
static ns_status check_same_run(ns_output *output, const char *earlier,
                                const ns_bookmark *bookmark) {
    const double rounding = 1e-11, restored = 1e-6; /* a restart solves the constraints again */
    bool same = false;
    if (output->records && output->last_time == bookmark->last_time) {
        same = ns_digests_agree(output->digest, bookmark->digest, rounding);
    } else if (output->last_time == ns_own_time(output->solver)) {
        NS_TRY(agree(output, ns_grid_fill(&output->grid, output->solver)));
        same = ns_digests_agree(output->digest, ns_digest_of(&output->grid), restored);
    } else {
        same = !output->left_out && (bookmark->unknown || !output->records);
    }
    if (same && (!output->left_out || !*bookmark->name || has_name(output, bookmark))) return NS_OK;
    return ns_fail(output->fault, NS_BAD_INPUT,
                   "%s: cannot append to it, as it is not the output of the run that wrote the "
                   "checkpoint; give that run's --output, or a new name",
                   earlier);
}

/* The earlier records may be in the staged file itself, so they are copied under a third name. */
static ns_status go_on_from(ns_output *output, const char *earlier, const ns_bookmark *bookmark) {
    ns_path copy = ns_path_with(output->draft.path.text, "copy");
    bool root = ns_is_root(output->grid.team);
    ns_status status = agree(output, output->format->create(output, copy.text, earlier));
    if (status == NS_OK) status = check_same_run(output, earlier, bookmark);
    if (status == NS_OK && root && !ns_rename(copy.text, output->draft.path.text))
        status = ns_cannot_write(output->fault, output->name);
    status = agree(output, status);
    if (status == NS_OK) return NS_OK;
    (void)output->format->close(output, &(ns_fault){0});
    output->format = NULL;
    if (root) remove(copy.text);
    return status;
}

ns_status ns_output_open(ns_output *output, ns_solver *solver, const char *path, int points,
                         const ns_bookmark *bookmark, const ns_sweep *sweep, ns_arena *arena) {
    *output =
        (ns_output){solver, path, arena->fault, .draft = ns_draft_of(path), .last_time = -HUGE_VAL};
    output->sweep = sweep;
    output->total = NS_NEW(arena, double, ns_total_count(solver->space->model));
    NS_TRY(ns_grid_for_output(&output->grid, solver->space, points, arena));
    output->format = ns_has_extension(path, ".nc") ? &ns_netcdf_format : &ns_csv_format;
    ns_draft *draft = &output->draft;
    output->staged = true;
    /* What a run finds before its first record is an older result, which it is to replace. */
    bool goes_on = bookmark && !(has_name(output, bookmark) && isinf(bookmark->last_time));
    struct {
        bool staged, published, exists;
    } found = {goes_on && bookmark->staged && !draft->direct && has_contents(draft->path.text),
               goes_on && has_contents(path), ns_is_regular_file(path)};
    ns_copy_from_root(output->grid.team, &found, sizeof found);
    if (goes_on && (found.staged || found.published))
        return go_on_from(output, found.staged ? draft->path.text : path, bookmark);
    /* With nothing to protect, the file grows under its own name, where it can be watched. */
    output->staged = found.exists;
    if (!output->staged) draft->path = draft->target;
    return agree(output, output->format->create(output, draft->path.text, NULL));
}

ns_bookmark ns_output_bookmark(const ns_output *output) {
    return (ns_bookmark){false, output->staged, output->name ? without_folder(output->name) : "",
                         output->records ? output->last_time : -HUGE_VAL, output->digest};
}

ns_status ns_output_record(ns_output *output) {
    ns_solver *solver = output->solver;
    double t = ns_own_time(solver);
    if (t <= output->last_time) return NS_OK;
    NS_TRY(ns_grid_fill(&output->grid, solver));
    ns_read_totals(solver, output->total);
    output->digest = ns_digest_of(&output->grid);
    NS_TRY(agree(output, output->format->append(output, ns_time(solver))));
    output->records++;
    output->last_time = t;
    return NS_OK;
}

ns_status ns_output_close(ns_output *output, bool publish, ns_fault *fault) {
    const ns_output_format *format = output->format;
    output->format = NULL;
    output->staged &= format && output->records;
    if (!format) return NS_OK;
    ns_team team = output->grid.team;
    ns_status status = ns_agree(team, format->close(output, fault), fault);
    if (!output->records && ns_is_root(team)) ns_draft_discard(&output->draft);
    if (status != NS_OK || !publish || !output->staged) return status;
    NS_TRY(
        ns_agree(team, ns_is_root(team) ? ns_draft_commit(&output->draft, fault) : NS_OK, fault));
    output->staged = false;
    return NS_OK;
}

ns_status ns_output_mismatch(const ns_output *output, const char *earlier) {
    return ns_fail(output->fault, NS_BAD_INPUT,
                   "%s: cannot append to it, as it is not this problem's output on the same "
                   "points; give the same --points as before, or another --output",
                   earlier);
}

bool ns_output_same_place(const ns_output *output, int axis, size_t index, double x) {
    const double rounding = 1e-12;
    const ns_box *domain = &output->solver->space->domain;
    return fabs(x - output->grid.along[axis][index]) <=
           rounding * (fabs(domain->low[axis]) + fabs(domain->high[axis]));
}
