/* A text table of samples: where its data start, how they are separated, and each column's role.
 * The roles are the coordinates, then the shown fields and the scalars. */
#pragma once

#include "io/cells.h"
#include "io/file.h"
#include "nullstep/model.h"

enum { NS_MOST_ROLES = NS_AXES + NS_MAX_FIELDS };

typedef struct {
    ns_slice text;
    size_t row; /* from 1; zero before the first line */
} ns_text_line;

typedef struct {
    ns_input input;
    int roles;
    const char *name[NS_MOST_ROLES];
    bool needed[NS_MOST_ROLES]; /* see ns_is_optional */
    ns_word expected;           /* those that are, as "x, u" */
    ns_text_line first;         /* of the data */
    char separator;
    int columns;
    int column[NS_MOST_ROLES], time_column; /* -1 for one that is left out */
} ns_sheet;

ns_status ns_sheet_find(ns_sheet *sheet, ns_input input, const ns_model *model, const char *text);
/* Moves to the next line that is neither blank nor a comment, if there is one. */
bool ns_next_filled_line(ns_text_line *line);
