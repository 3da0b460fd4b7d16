/* The cells of one line of a text table, and the numbers in them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { NS_MOST_COLUMNS = 256 };

typedef struct {
    const char *start;
    size_t length;
} ns_slice;

/* Without their quotes and the space around them. Empty cells at the end are left out. */
typedef struct {
    int count; /* NS_MOST_COLUMNS + 1 if there are too many */
    ns_slice cell[NS_MOST_COLUMNS + 1];
} ns_cells;

ns_slice ns_trimmed(ns_slice text);
/* A space as the separator stands for any run of spaces and tabs. */
void ns_split(ns_slice line, char separator, ns_cells *cells);

typedef struct {
    double value;
    char mark;      /* the decimal point or comma; zero if there is none */
    bool groupable; /* as in 1,234: the mark might set off thousands instead */
} ns_numeral;

/* Accepts Fortran's forms, and NaN and infinity. */
bool ns_read_numeral(ns_slice cell, ns_numeral *numeral);
