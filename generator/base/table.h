/* Tables of text, for people and for other programs. */
#pragma once

#include "base/text.h"

typedef enum { TABLE_TEXT, TABLE_CSV, TABLE_MARKDOWN, TABLE_LATEX } TableStyle;

/* Start it as {arena}. The first row is the heading. */
typedef struct {
    Arena *arena;
    int labels; /* the leading columns that hold words, and are set flush left */
    int columns;
    LIST(const char *) cells;
} Table;

void table_add(Table *table, const char *cell);
/* "-" stands for NaN. */
void table_add_number(Table *table, int digits, double value);
void table_end_row(Table *table);
void table_print(const Table *table, TableStyle style, const char *indent);
