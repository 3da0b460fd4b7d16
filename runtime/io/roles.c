#include "io/roles.h"

#include <string.h>
#include <strings.h>

const char *ns_role_name(const ns_model *model, int role) {
    if (role < model->dimension) return role == 0 ? "x" : role == 1 ? "y" : "z";
    return ns_name_in_files(model->field[role - model->dimension].name);
}

bool ns_is_needed(const ns_model *model, int role) {
    return role < model->dimension || !model->field[role - model->dimension].constrained;
}

ns_word ns_expected_columns(const ns_model *model) {
    ns_word names = ns_word_of("x");
    for (int role = 1; role < model->dimension + model->fields; role++)
        if (ns_is_needed(model, role))
            names = ns_word_of("%s, %s", names.text, ns_role_name(model, role));
    return names;
}

/* Without a comment mark or units, as in "# x (m)". */
static ns_slice bare_name(ns_slice name) {
    while (name.length && strchr(NS_COMMENT_MARKS, *name.start)) name.start++, name.length--;
    for (size_t i = 1; i < name.length; i++)
        if (strchr("([/", name.start[i])) name.length = i;
    return ns_trimmed(name);
}

/* Within a cell a quote may be doubled. */
static bool spells(ns_slice cell, const char *name, bool any_case) {
    const char *c = cell.start, *end = c + cell.length;
    for (; c < end && *name; c++, name++) {
        if ((any_case ? strncasecmp : strncmp)(c, name, 1) != 0) return false;
        c += *c == '"' && c + 1 < end && c[1] == '"';
    }
    return c == end && !*name;
}

static int find_name(const ns_cells *header, const char *name, bool any_case, int after) {
    for (int i = after + 1; i < header->count; i++)
        if (spells(header->cell[i], name, any_case) ||
            spells(bare_name(header->cell[i]), name, any_case))
            return i;
    return -1;
}

/* Letter case counts only where it tells two names apart. */
static bool in_any_case(const ns_model *model, const char *name) {
    for (int role = 0; role < model->dimension + model->fields; role++)
        if (strcasecmp(ns_role_name(model, role), name) == 0 &&
            strcmp(ns_role_name(model, role), name) != 0)
            return false;
    return true;
}

int ns_column_named(const ns_model *model, const ns_cells *header, const char *name) {
    int column = find_name(header, name, false, -1);
    return column < 0 && in_any_case(model, name) ? find_name(header, name, true, -1) : column;
}

bool ns_names_all_roles(const ns_model *model, const ns_cells *header) {
    for (int role = 0; role < model->dimension + model->fields; role++)
        if (ns_is_needed(model, role) &&
            ns_column_named(model, header, ns_role_name(model, role)) < 0)
            return false;
    return true;
}

bool ns_is_named_again(const ns_cells *header, const char *name, int column) {
    return find_name(header, name, false, column) >= 0;
}
