/* A table file, as README.md describes it. */
#pragma once

#include "base/text.h"

typedef LIST(const char *) Words;

typedef enum { MATCH, BELOW, UNSTABLE, STABLE, NOTE, SKIP, FIGURE } Check;

/* What the keyword lines have set so far. */
typedef struct {
    const char *title, *spec, *reason;
    Words settings, options;
    double scale, tolerance, blow_up;
} Case;

typedef struct {
    Place place;
    Case in;
    Check check;
    bool quick;
    bool analyses; /* it asks gen analyze, and needs no solver */
    const char *label, *cells, *measure, *published, *reproduced;
    const char *caption; /* of a figure */
} Row;

typedef struct {
    const char *title, *source;
    Words remarks;
    LIST(Row) rows;
} Table;

Table table_read(Arena *arena, const char *path);

/* NaN for a word. */
double number_or_nan(const char *word);
/* What our value is held against. */
double row_target(const Row *row);
