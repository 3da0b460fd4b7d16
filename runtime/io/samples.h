/* Initial data from a file of samples. */
#pragma once

#include "io/grid.h"

/* Reads CSV in any common dialect, or NetCDF, as a grid that covers the domain and is ready to be
 * interpolated. Of several times it takes the last. */
ns_status ns_read_samples(const char *path, const ns_model *model, const ns_box *domain,
                          ns_grid *grid, ns_fault *fault);
/* The same for the contents of a text file, which are followed by a zero. */
ns_status ns_parse_samples(const char *path, const char *bytes, size_t size, const ns_model *model,
                           const ns_box *domain, ns_grid *grid, ns_fault *fault);

/* coverage.c: refuses too few samples, or a gap among them. `row` gives the row of each point, and
 * may be NULL. */
ns_status ns_check_coverage(const char *path, const ns_grid *grid, const size_t *row,
                            const ns_box *domain, ns_fault *fault);
