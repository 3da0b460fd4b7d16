/* A file of records, each the solution at one time. Memory does not grow with their number.
 *
 * An earlier file of the same name is replaced only when the new one is published. Until then the
 * new one is staged beside it, as NAME.partial.EXT. Of several ranks, only the root names files. */
#pragma once

#include "io/bookmark.h"
#include "io/file.h"
#include "io/sweep.h"

#include <stdio.h>

typedef struct ns_output ns_output;

/* A format. If `earlier` is not NULL, `create` copies that file's records up to the solver's time,
 * and sets `records`, `last_time`, `digest` and `left_out`. `close` is called whatever the status
 * of `create`. */
typedef struct {
    ns_status (*create)(ns_output *output, const char *path, const char *earlier);
    /* At the spec's time t. Leaves the file readable. */
    ns_status (*append)(ns_output *output, double t);
    ns_status (*close)(ns_output *output, ns_fault *fault);
} ns_output_format;

extern const ns_output_format ns_csv_format, ns_netcdf_format;

struct ns_output {
    ns_solver *solver;
    const char *name;
    ns_fault *fault;
    const ns_output_format *format; /* NULL unless it is open */
    void *self;
    ns_draft draft;
    bool staged;
    ns_grid grid;
    double *total; /* see ns_read_totals */
    size_t records;
    double last_time; /* the model's own */
    ns_digest digest; /* of the last record */
    bool left_out;    /* the earlier file has records after the solver's time */

    const ns_sweep *sweep; /* NULL for one run */
    int point;             /* whose records are being added */
    size_t records_before; /* those of earlier points */
};

/* Finds out whether the file could be written, without touching it. */
ns_status ns_output_check(const char *path, ns_fault *fault);
/* Close the output whatever the status. With a checkpoint's bookmark it goes on from the earlier
 * records, and refuses those of another run. */
ns_status ns_output_open(ns_output *output, ns_solver *solver, const char *path, int points,
                         const ns_bookmark *bookmark, const ns_sweep *sweep, ns_arena *arena);
/* Also once it is closed. */
ns_bookmark ns_output_bookmark(const ns_output *output);
/* Adds the present state, unless its time is already there. */
ns_status ns_output_record(ns_output *output);
/* A file that has no records is removed. One that is not published stays staged. */
ns_status ns_output_close(ns_output *output, bool publish, ns_fault *fault);

/* output_spool.c. Opens the output of a run in a sweep. The caller closes `spool`, if it is set. */
ns_status ns_output_spool(ns_output *output, ns_solver *solver, FILE **spool, int points,
                          ns_arena *arena);
/* Adds that run's records to the sweep's output. */
ns_status ns_output_unspool(ns_output *output, FILE *spool, int point);

/* For formats: refuses to go on from `earlier`. */
ns_status ns_output_mismatch(const ns_output *output, const char *earlier);
/* For formats: whether a coordinate in an earlier file is this one of the grid. */
bool ns_output_same_place(const ns_output *output, int axis, size_t index, double x);
