#include "io/words.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

ns_word ns_number_word(double value) {
    for (int digits = 15; digits < 17; digits++) {
        ns_word word = ns_word_of("%.*g", digits, value);
        if (strtod(word.text, NULL) == value) return word;
    }
    return ns_word_of("%.17g", value);
}

ns_word ns_cells_word(int dimension, const int *cells) {
    ns_word word = ns_word_of("%d", cells[0]);
    for (int axis = 1; axis < dimension; axis++) word = ns_word_of("%sx%d", word.text, cells[axis]);
    return word;
}

const char *ns_name_in_files(const char *name) {
    static const char *const marked[] = {"x_", "y_", "z_", "t_"};
    for (int i = 0; i < 4; i++)
        if (name[0] == marked[i][0] && !name[1]) return marked[i];
    return name;
}

bool ns_is_like_formula(const char *name) {
    name += strspn(name, " \t\r\n");
    return *name && strchr("=+-@", *name);
}

const char *ns_a1_name(ns_a1_form form) {
    static const char *const names[] = {
        [NS_A1_NONE] = "none",         [NS_A1_LINEAR] = "linear",
        [NS_A1_JACOBIAN] = "jacobian", [NS_A1_GIVEN] = "given",
        [NS_A1_CONSTANT] = "constant", [NS_A1_POINTWISE] = "pointwise",
        [NS_A1_STEP_MAX] = "step_max", [NS_A1_MOLLIFIED] = "mollified",
        [NS_A1_ENVELOPE] = "envelope"};
    return names[form];
}

bool ns_has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

char *ns_spec_text(const ns_model *model, ns_arena *arena) {
    size_t size = 1;
    for (const char *const *line = model->spec; *line; line++) size += strlen(*line) + 1;
    char *text = NS_NEW(arena, char, size), *end = text;
    for (const char *const *line = model->spec; *line && text; line++)
        end = stpcpy(stpcpy(end, *line), "\n");
    return text;
}
