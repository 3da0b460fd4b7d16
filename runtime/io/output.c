#include "io/output.h"

#include "io/netcdf.h"
#include "io/words.h"

#include <stdio.h>
#include <stdlib.h>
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

/* The earlier records may be in the staged file itself, so they are copied under a third name. */
static ns_status go_on_from(ns_output *output, const char *earlier, ns_fault *fault) {
    ns_path copy = ns_path_with(output->draft.path.text, "copy");
    ns_status status = output->format->create(output, copy.text, earlier, fault);
    if (status == NS_OK && rename(copy.text, output->draft.path.text) != 0)
        status = ns_cannot_write(fault, output->name);
    if (status == NS_OK) return NS_OK;
    (void)output->format->close(output, &(ns_fault){0});
    output->format = NULL;
    remove(copy.text);
    return status;
}

ns_status ns_output_open(ns_output *output, ns_solver *solver, const char *path, int points,
                         ns_output_start start, ns_fault *fault) {
    *output = (ns_output){solver, path, .draft = ns_draft_of(path), .last_time = -HUGE_VAL};
    NS_TRY(ns_grid_for_output(solver, points, &output->grid, fault));
    output->integral = calloc((size_t)solver->space->model->integrals + 1, sizeof(double));
    if (!output->integral) return ns_no_memory(fault);
    output->format = ns_has_extension(path, ".nc") ? &ns_netcdf_format : &ns_csv_format;
    ns_draft *draft = &output->draft;
    output->staged = true;
    if (start == NS_AFTER_STAGED && !draft->direct && has_contents(draft->path.text))
        return go_on_from(output, draft->path.text, fault);
    if (start != NS_AFRESH && has_contents(path)) return go_on_from(output, path, fault);
    /* With nothing to protect, the file grows under its own name, where it can be watched. */
    output->staged = ns_is_regular_file(path);
    if (!output->staged) draft->path = draft->target;
    return output->format->create(output, draft->path.text, NULL, fault);
}

ns_status ns_output_record(ns_output *output, ns_fault *fault) {
    ns_solver *solver = output->solver;
    ns_space *space = solver->space;
    double t = ns_time(solver);
    if (t <= output->last_time) return NS_OK;
    ns_grid_fill(&output->grid, solver);
    ns_integrals(space, t, solver->stepper->state, output->integral);
    NS_TRY(output->format->append(output, t, fault));
    output->records++;
    output->last_time = t;
    return NS_OK;
}

ns_status ns_output_close(ns_output *output, bool publish, ns_fault *fault) {
    ns_status status = NS_OK;
    if (output->format) {
        status = output->format->close(output, fault);
        if (!output->records) {
            ns_draft_discard(&output->draft);
            output->staged = false;
        } else if (status == NS_OK && publish && output->staged) {
            status = ns_draft_commit(&output->draft, fault);
            output->staged = status != NS_OK;
        }
    } else {
        output->staged = false;
    }
    ns_grid_release(&output->grid);
    free(output->integral);
    output->integral = NULL;
    output->format = NULL;
    return status;
}

ns_status ns_output_mismatch(const char *earlier, ns_fault *fault) {
    return ns_fail(
        fault, NS_BAD_INPUT,
        "%s: cannot append to it, as it is not this problem's output on the same points; "
        "give the same --points as before, or another --output",
        earlier);
}

bool ns_output_same_place(const ns_output *output, int axis, size_t index, double x) {
    const ns_box *domain = &output->solver->space->domain;
    return fabs(x - output->grid.along[axis][index]) <=
           1e-12 * (fabs(domain->low[axis]) + fabs(domain->high[axis]));
}
