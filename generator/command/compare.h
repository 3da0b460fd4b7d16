/* The results of a spec's variants, side by side. */
#pragma once

#include "base/table.h"
#include "spec/problem.h"

#include <cjson/cJSON.h>

/* One line of a solver's JSON. */
typedef struct {
    const Problem *problem;
    cJSON *json;
} Run;

/* Start it as {arena}. */
typedef struct {
    Arena *arena;
    LIST(Run) runs;
    LIST(const char *) probes; /* the points, as the user wrote them */
    LIST(const char *) sweeps; /* each NAME=VALUES */
} Comparison;

void comparison_add(Comparison *comparison, const Problem *problem, const char *lines);
void comparison_print(const Comparison *comparison, TableStyle style);
/* The L2 errors against the cells. It draws nothing unless some variant has two of them. */
void comparison_plot(const Comparison *comparison, const char *path);
void comparison_release(Comparison *comparison);
