/* Short texts that messages, tables and files share. */
#pragma once

#include "base/memory.h"
#include "nullstep/model.h"

/* With no more digits than it takes to read the same number back. */
ns_word ns_number_word(double value);
/* As "40" or "4x5x7". */
ns_word ns_cells_word(int dimension, const int *cells);

static inline const char *ns_axis_name(int axis) { return axis == 0 ? "x" : axis == 1 ? "y" : "z"; }
/* What a field or an integral is called in files. It gains an underscore if it has the name of a
 * coordinate. */
const char *ns_name_in_files(const char *name);

/* Whether a spreadsheet would compute it. In CSV such a name follows an apostrophe. */
bool ns_is_like_formula(const char *name);

/* Whether a file of samples may leave it out. */
static inline bool ns_is_optional(const ns_field *field) {
    return field->constrained || field->algebraic || field->velocity || field->auxiliary;
}

/* As the spec has it, such as "pointwise"; or "linear" or "given". */
const char *ns_a1_name(ns_a1_form form);

/* In any letter case. */
bool ns_has_extension(const char *path, const char *extension);

/* NULL if memory runs out. */
char *ns_spec_text(const ns_model *model, ns_arena *arena);
