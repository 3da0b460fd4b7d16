/* A text table of samples: where its data start, how they are separated, and what each column is.
 */
#pragma once

#include "base/message.h"
#include "io/roles.h"

typedef struct {
    ns_slice text;
    size_t row; /* from 1; zero before the first line */
} ns_text_line;

typedef struct {
    const char *path;
    const ns_model *model;
    ns_text_line first; /* of the data */
    char separator;
    int columns;
    int column[NS_MOST_ROLES]; /* by role; -1 for a constrained field that is left out */
    int time_column;           /* -1 if there is none */
} ns_sheet;

/* `path` and `model` are set. */
ns_status ns_sheet_find(ns_sheet *sheet, const char *text, ns_fault *fault);
/* Moves to the next line that is neither blank nor a comment, if there is one. */
bool ns_next_filled_line(ns_text_line *line);
