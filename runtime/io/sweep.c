#include "io/sweep.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static bool scan_numbers(const char *text, char between, int count, double *value) {
    for (int i = 0; i < count; i++) {
        char *end = NULL;
        value[i] = strtod(text, &end);
        if (end == text || *end != (i + 1 < count ? between : '\0') || !isfinite(value[i]))
            return false;
        text = end + 1;
    }
    return true;
}

/* The shortest decimal within rounding, so that 0:1:11 has the 0.3 that --param would give. */
static double value_in_range(double low, double high, int i, int count) {
    if (i == 0 || i == count - 1) return i ? high : low;
    double share = (double)i / (count - 1), value = (1 - share) * low + share * high;
    double rounding = 2 * DBL_EPSILON * fmax(fabs(low), fabs(high));
    if (fabs(value) <= rounding) return 0;
    for (int digits = 1; digits < DBL_DIG; digits++) {
        double decimal = strtod(ns_word_of("%.*g", digits, value).text, NULL);
        if (fabs(decimal - value) <= rounding) return decimal;
    }
    return value;
}

bool ns_sweep_add(ns_sweep *sweep, int parameter, const char *text, ns_arena *arena) {
    double range[3] = {0, 0, 1};
    bool ranged = strchr(text, ':');
    if (ranged && (!scan_numbers(text, ':', 3, range) || range[2] != floor(range[2]) ||
                   range[2] < (range[0] == range[1] ? 1 : 2)))
        return false;
    for (const char *c = text; *c; c++) range[2] += *c == ',';
    double points = range[2] * (sweep->axes ? sweep->points : 1);
    if (sweep->axes == NS_MOST_SWEEPS || points > NS_MOST_SWEEP_POINTS) {
        ns_explain(arena->fault, "--sweep takes at most %d parameters and %d runs; give fewer",
                   NS_MOST_SWEEPS, NS_MOST_SWEEP_POINTS);
        return false;
    }
    ns_sweep_axis axis = {parameter, (int)range[2], NS_NEW(arena, double, range[2])};
    if (!axis.value) ns_explain(arena->fault, "out of memory");
    if (!axis.value || (!ranged && !scan_numbers(text, ',', axis.count, axis.value))) return false;
    for (int i = 0; i < axis.count && ranged; i++)
        axis.value[i] = value_in_range(range[0], range[1], i, axis.count);
    sweep->axis[sweep->axes++] = axis;
    sweep->points = (int)points;
    return true;
}

bool ns_is_swept(const ns_sweep *sweep, int parameter) {
    for (int axis = 0; axis < sweep->axes; axis++)
        if (sweep->axis[axis].parameter == parameter) return true;
    return false;
}

int ns_sweep_index(const ns_sweep *sweep, int point, int axis) {
    for (int later = axis + 1; later < sweep->axes; later++) point /= sweep->axis[later].count;
    return point % sweep->axis[axis].count;
}

double ns_sweep_value(const ns_sweep *sweep, int point, int axis) {
    return sweep->axis[axis].value[ns_sweep_index(sweep, point, axis)];
}

ns_word ns_sweep_word(const ns_sweep *sweep, const ns_model *model, int point, int first_axis) {
    ns_word word = {""};
    for (int axis = first_axis; axis < sweep->axes; axis++)
        word = ns_word_of("%s%s%s = %.10g", word.text, axis > first_axis ? ", " : "",
                          model->parameter[sweep->axis[axis].parameter].name,
                          ns_sweep_value(sweep, point, axis));
    return word;
}
