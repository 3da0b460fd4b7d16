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

const char *ns_a1_name(ns_a1_form form) {
    switch (form) {
    case NS_A1_NONE: return "none";
    case NS_A1_LINEAR: return "linear";
    case NS_A1_JACOBIAN: return "jacobian";
    case NS_A1_GIVEN: return "given";
    case NS_A1_CONSTANT: return "constant";
    case NS_A1_POINTWISE: return "pointwise";
    case NS_A1_STEP_MAX: return "step_max";
    case NS_A1_MOLLIFIED: return "mollified";
    case NS_A1_ENVELOPE: return "envelope";
    }
    return "";
}

bool ns_has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

char *ns_spec_text(const ns_model *model) {
    size_t size = 1;
    for (const char *const *line = model->spec; *line; line++) size += strlen(*line) + 1;
    char *text = calloc(size, 1), *end = text;
    for (const char *const *line = model->spec; *line && text; line++) {
        end = stpcpy(end, *line);
        *end++ = '\n';
    }
    return text;
}
