/* Initial data from a file of samples. */
#pragma once

#include "io/file.h"
#include "io/grid.h"

/* Reads CSV in any common dialect, or NetCDF, into a grid whose model and arena are set. It then
 * covers the domain, and is ready to be interpolated. Of several times it takes the last, as
 * the run that wrote them went. */
ns_status ns_read_samples(const char *path, const ns_box *domain, ns_grid *grid);
/* The same for the contents of a text file, which are followed by a zero. */
ns_status ns_parse_samples(ns_input input, const char *bytes, size_t size, const ns_box *domain,
                           ns_grid *grid);

typedef struct {
    size_t count;
    const double *value; /* two for each */
    const size_t *row;
} ns_pairs;

/* The like for a file of two columns, in the order of its rows. */
ns_status ns_parse_pairs(ns_input input, const char *bytes, size_t size, ns_pairs *pairs);

/* coverage.c: prepares the grid, and refuses too few samples, or a gap among them. `row` gives the
 * row of each point, and may be NULL. */
ns_status ns_cover_domain(ns_input input, ns_grid *grid, const size_t *row, const ns_box *domain);
