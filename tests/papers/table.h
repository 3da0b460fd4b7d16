/* A table file, as README.md describes it. */
#pragma once

#include "base/text.h"

typedef LIST(const char *) Words;

typedef enum { MATCH, BELOW, UNSTABLE, STABLE, NOTE, MARGINAL, SKIP, FIGURE } Check;

/* The relative difference that docs/papers.md promises. Only an allowance goes beyond it. */
#define STATED_TOLERANCE 0.02

/* One row's wider bound, as a share of its target or as an amount on top of the tolerance. */
typedef struct {
    double relative, absolute;
    const char *bound, *cause; /* for the report; NULL if the row has no allowance */
} Allowance;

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
    Allowance allowance;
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
