/* The values that a sweep gives to parameters. Its points form a grid, on which the last axis runs
 * fastest. */
#pragma once

#include "base/memory.h"
#include "nullstep/model.h"

enum { NS_MOST_SWEEPS = 8, NS_MOST_SWEEP_POINTS = 100000 };

typedef struct {
    int parameter, count;
    double *value;
} ns_sweep_axis;

/* It starts zeroed. */
typedef struct {
    int axes, points;
    ns_sweep_axis axis[NS_MOST_SWEEPS];
} ns_sweep;

/* Adds an axis, from "LOW:HIGH:COUNT" or "X,X,...". False if that is refused; the arena's fault is
 * then set, unless the text has neither form. */
bool ns_sweep_add(ns_sweep *sweep, int parameter, const char *text, ns_arena *arena);
bool ns_is_swept(const ns_sweep *sweep, int parameter);
/* A point's place along an axis. */
int ns_sweep_index(const ns_sweep *sweep, int point, int axis);
double ns_sweep_value(const ns_sweep *sweep, int point, int axis);
/* As "a = 1, b = 2", from that axis on. */
ns_word ns_sweep_word(const ns_sweep *sweep, const ns_model *model, int point, int first_axis);
