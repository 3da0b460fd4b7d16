/* A file with two columns of numbers, read by the runtime's reader of samples. */
#pragma once

#include "base/arena.h"
#include "base/fail.h"

typedef struct {
    double x, y;
    int row;
} Pair;

typedef LIST(Pair) PairList;

/* Stops at a fault, blaming `place` and then the file's row. */
PairList read_pairs(Arena *arena, const char *path, Place place);
