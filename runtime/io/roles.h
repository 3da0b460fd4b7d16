/* What the columns of a table of samples stand for, and how a header names them. The roles are the
 * coordinates, then the fields. */
#pragma once

#include "io/cells.h"
#include "io/words.h"

enum { NS_MOST_ROLES = NS_AXES + NS_MAX_FIELDS };

#define NS_COMMENT_MARKS "#%!"

const char *ns_role_name(const ns_model *model, int role);
/* A constrained field is not. */
bool ns_is_needed(const ns_model *model, int role);
/* The needed roles, as "x, u". */
ns_word ns_expected_columns(const ns_model *model);

/* -1 if there is none. */
int ns_column_named(const ns_model *model, const ns_cells *header, const char *name);
/* Whether a later column has the name too. */
bool ns_is_named_again(const ns_cells *header, const char *name, int column);
/* All that are needed. */
bool ns_names_all_roles(const ns_model *model, const ns_cells *header);
