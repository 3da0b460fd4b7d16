/* What double precision costs on fine meshes. It depends on k l, where k is the largest wavenumber
 * and l the distance over which a solve spreads an impulse. */
#include "line/line.h"

#include <float.h>
#include <string.h>

/* At orders 4 to 6, runs lose digits from a gain of 0.1, and diverge from about 0.4. */
#define LARGEST_GAIN 0.05

static double longest_spread(const ns_space *space) { return ns_side(space, 0) / 3; }

/* The response to an impulse in one cell has a height of about its width over 3 l. */
static double spread_of(ns_line *line, ns_line_factors *factors, int field) {
    enum { PLACES = 3 };
    if (factors->system->constraint) return longest_spread(line->space);
    double *mean[PLACES], width[PLACES], longest = 0;
    memset(line->scratch, 0, line->space->states.size * sizeof *line->scratch);
    for (int place = 0; place < PLACES; place++) {
        int cell = (int)((place + 0.5) / PLACES * line->layout.cells);
        mean[place] = line->scratch + ns_cell_offset(line, cell) +
                      (ptrdiff_t)field * line->kernels->modes * line->layout.lanes;
        width[place] = ns_cell_width(line, cell);
        *mean[place] = 1;
    }
    ns_line_solve(line, factors, line->scratch, NULL);
    for (int place = 0; place < PLACES; place++)
        longest = fmax(longest, width[place] / (3 * fabs(*mean[place])));
    return fmin(longest, longest_spread(line->space));
}

static double magnified(const ns_space *space, double distance, int power) {
    return DBL_EPSILON * pow(space->wavenumber * distance, power);
}

/* A two-sided flux cannot be integrated, so the sweeps add the identity to far larger terms. */
double ns_sweep_error(ns_line *line, ns_line_factors *factors) {
    const double leeway = 8; /* the full spread would overstate the loss */
    const ns_space *space = line->space;
    double error = 0;
    for (int i = 0; i < factors->system->fields && factors->system->two_sided; i++) {
        int f = factors->system->field[i], order = space->model->field[f].order;
        if (magnified(space, longest_spread(space) / leeway, order) > NS_SWEEP_TOLERANCE)
            error = fmax(error, magnified(space, spread_of(line, factors, f) / leeway, order));
    }
    return error;
}

/* The rate holds the state's rounding, magnified by the highest derivative. The solve damps that
 * again, but leaves its own rounding of so large a right-hand side, and the next stage magnifies
 * that in turn. */
void ns_check_roundoff(ns_line *line, ns_line_factors *factors, double shift) {
    ns_space *space = line->space;
    /* On a mesh that adapts, the estimate of the error shows such noise. */
    if (space->indicator || factors->system->constraint || shift < 2 * factors->checked_shift)
        return;
    factors->checked_shift = shift;
    for (int i = 0; i < factors->system->fields; i++) {
        int f = factors->system->field[i];
        const ns_field *field = &space->model->field[f];
        int power = field->order - 1;
        if (field->constrained || magnified(space, longest_spread(space), power) < LARGEST_GAIN)
            continue;
        double gain = magnified(space, spread_of(line, factors, f), power);
        if (gain < LARGEST_GAIN) continue;
        factors->checked_shift = HUGE_VAL;
        double most = line->layout.cells * pow(LARGEST_GAIN / gain, 1.0 / power);
        double unit = pow(10, floor(log10(most)) - 1);
        ns_warn(space->listener,
                "round-off may spoil %s, or make the run diverge: at order %d and this step, "
                "double precision suffices for about %.0f cells; use fewer, with a higher degree",
                field->name, field->order, unit * floor(most / unit));
        return;
    }
}
