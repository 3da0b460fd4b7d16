/* libnetcdf, loaded only when it is needed: it brings in dozens of other libraries, which would
 * slow the start of every solver. */
#pragma once

#include "io/file.h"
#include "io/grid.h"
#include "io/sweep.h"
#include "io/words.h"

#include <netcdf.h>

/* clang-format off */
#define NS_NETCDF_FUNCTIONS(X)                                                                     \
    X(create) X(open) X(close) X(enddef) X(sync) X(set_fill) X(strerror) X(def_dim) X(def_var)     \
    X(put_att_text) X(put_att_double) X(put_vara_double) X(get_att_double) X(get_vara_double)      \
    X(inq_varid) X(inq_varndims) X(inq_vardimid) X(inq_dimlen) X(inq_att) X(inq_vartype)       \
    X(get_att_text) X(get_att_string) X(free_string)
/* clang-format on */

typedef struct ns_netcdf {
#define NS_MEMBER(name) __typeof__(nc_##name) *(name);
    NS_NETCDF_FUNCTIONS(NS_MEMBER)
#undef NS_MEMBER
} ns_netcdf;

/* The library stays loaded. */
ns_status ns_netcdf_load(ns_netcdf *nc, ns_fault *fault);

/* A name that NetCDF accepts: `name`, with underscores for the characters that it forbids. */
ns_word ns_netcdf_name(const char *name);

/* The global attributes. `sweep` may be null; its parameters are coordinates instead. */
ns_status ns_netcdf_attributes(const ns_solver *solver, const ns_sweep *sweep,
                               void (*text)(void *context, const char *name, const char *value),
                               void (*number)(void *context, const char *name, double value),
                               void *context);

/* Reads the coordinates and the last record, into a grid whose model and arena are set. */
ns_status ns_netcdf_read(ns_input input, const ns_box *domain, ns_grid *grid);

enum { NS_NETCDF_RANK = NS_AXES + 1 };

typedef struct {
    int id, rank;
    int dimension[NS_NETCDF_RANK];
    size_t length[NS_NETCDF_RANK];
} ns_netcdf_variable;

typedef struct {
    ns_netcdf nc;
    int file;
    ns_input input;
    ns_netcdf_variable axis[NS_AXES];
} ns_netcdf_source;

/* Opens a file on this machine, even if its name looks like an address. */
ns_status ns_netcdf_open(ns_netcdf_source *source, ns_input input);
/* False if there is none of that name, or its rank is too high. */
bool ns_netcdf_find(const ns_netcdf_source *source, const char *name, ns_netcdf_variable *variable);

/* netcdf_values.c. Reads `variable->length` values along each dimension, `count` in all, and
 * unpacks them. One that is marked as missing becomes NaN. */
bool ns_netcdf_values(const ns_netcdf_source *source, const ns_netcdf_variable *variable,
                      const size_t *start, double *value, size_t count);
/* netcdf_length.c. Refuses a classic file that is shorter than its header says, as libnetcdf would
 * read the rest as zeros. */
ns_status ns_netcdf_check_length(ns_input input);
