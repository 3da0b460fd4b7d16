/* Points that cut an axis into pieces: the faces of a mesh, or what the data do along it. */
#pragma once

#include "base/memory.h"

/* It starts zeroed. */
typedef struct {
    int count, room;
    double *at; /* rising */
} ns_partition;

/* Appends a point. If memory runs out it is lost, and the arena knows. */
void ns_add_cut(ns_partition *partition, double x, ns_arena *arena);
/* The index of the first point above x; `count` if there is none. */
int ns_cut_after(const ns_partition *partition, double x);
/* The points of both, with those that are closer than `gap` taken as one. */
ns_partition ns_merge_cuts(const ns_partition *a, const ns_partition *b, double gap,
                           ns_arena *arena);
/* Infinite if there is no piece. */
double ns_narrowest_piece(const ns_partition *partition);
