/* Reads a spec. Bad input stops the program with status 2. */
#pragma once

#include "spec/problem.h"

typedef LIST(const char *) StringList;

/* One problem for each combination of `each`. `settings` holds the KEY=VALUE of each --set. */
ProblemList spec_read(Graph *graph, const char *path, StringList settings);

/* The face value that takes `weight` of the left trace and the rest of the right one. */
Expr *weighted_flux(Expr *weight);
/* Whether a flux, which may be NULL, holds derivatives taken inside the cells. */
bool looks_inside_cells(Expr *flux);
/* From a string of +, - and 0. */
FluxChoice flux_from_signs(Graph *graph, const char *signs);
