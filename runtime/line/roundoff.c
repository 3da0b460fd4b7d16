/* Warns when a mesh is too fine for double precision.
 *
 * The rate holds the state's rounding, magnified by the highest derivative. The solve damps that
 * again, but leaves its own rounding of so large a right-hand side, and the next stage magnifies
 * that in turn. Each round multiplies the noise by about eps (k l)^(order - 1), where k is the
 * largest wavenumber and l the distance over which the solve spreads an impulse. */
#include "line/line.h"

#include <float.h>
#include <string.h>

/* At orders 4 to 6, runs lose digits from a gain of 0.1, and diverge from about 0.4. */
#define LARGEST_GAIN 0.05

static double gain_of(const ns_space *space, int order, double distance) {
    return DBL_EPSILON * pow(space->wavenumber * distance, order - 1);
}

/* The response to an impulse in one cell has a height of about its width over 3 l. */
static double spread_of(ns_line *line, ns_line_factors *factors, int field) {
    enum { PLACES = 3 };
    double longest = 0;
    for (int place = 0; place < PLACES; place++) {
        int cell = (int)((place + 0.5) / PLACES * line->layout.cells);
        double *mean = line->scratch + ns_cell_offset(line, cell) +
                       (ptrdiff_t)field * line->kernels->modes * line->layout.lanes;
        memset(line->scratch, 0, line->space->size * sizeof *line->scratch);
        *mean = 1;
        ns_line_solve(line, factors, line->scratch, NULL);
        longest = fmax(longest, ns_cell_width(line, cell) / (3 * fabs(*mean)));
    }
    return longest;
}

void ns_check_roundoff(ns_line *line, ns_line_factors *factors, double shift) {
    ns_space *space = line->space;
    if (shift < 2 * factors->checked_shift) return;
    factors->checked_shift = shift;
    double length = space->domain.high[0] - space->domain.low[0];
    for (int i = 0; i < factors->system->fields; i++) {
        int f = factors->system->field[i];
        const ns_field *field = &space->model->field[f];
        if (field->constrained || gain_of(space, field->order, length / 3) < LARGEST_GAIN) continue;
        double gain = gain_of(space, field->order, fmin(spread_of(line, factors, f), length / 3));
        if (gain < LARGEST_GAIN) continue;
        factors->checked_shift = HUGE_VAL;
        ns_warn(
            space,
            "round-off may spoil %s, or make the run diverge: at order %d and this step, double "
            "precision suffices for about %.0f cells; use fewer, with a higher degree",
            field->name, field->order,
            line->layout.cells * pow(LARGEST_GAIN / gain, 1.0 / (field->order - 1)));
        return;
    }
}
