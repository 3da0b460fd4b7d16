/* Solves with I - shift L: one system for each field, or one for all. */
#include "line/line.h"

#include "core/vector.h"

#include <string.h>

ns_status ns_line_factor_all(ns_space *space, double shift) {
    ns_line *line = space->self;
    for (int i = line->kernels->constraints; i < line->kernels->systems; i++) {
        line->factors[i].inverse_shift = 1 / shift;
        NS_TRY(ns_line_factor(line, &line->factors[i]));
        ns_check_roundoff(line, &line->factors[i], shift);
    }
    return NS_OK;
}

/* Constrained fields take part in the exact linearisation, but have no increment of their own. */
static void clear_constrained(const ns_line *line, const ns_line_system *system, double *vector) {
    size_t field_size = (size_t)line->kernels->modes * (size_t)line->layout.lanes;
    size_t row = (size_t)line->columns * (size_t)line->layout.lanes;
    for (int i = 0; i < system->fields; i++) {
        if (!line->space->model->field[system->field[i]].constrained) continue;
        for (size_t at = (size_t)system->field[i] * field_size; at < line->space->tail; at += row)
            memset(vector + at, 0, field_size * sizeof *vector);
    }
}

static void solve_systems(ns_line *line, double *vector, const double *data) {
    for (int i = line->kernels->constraints; i < line->kernels->systems; i++) {
        ns_line_solve(line, &line->factors[i], vector, data);
        clear_constrained(line, line->factors[i].system, vector);
    }
}

/* Returns the correction's share of the solution. The residual's rounding is rough, like the
 * rate's, and the solve damps it. */
static double refine(ns_line *line, double *vector) {
    ns_space *space = line->space;
    double *residual = line->scratch;
    memset(residual, 0, space->size * sizeof *residual);
    ns_line_apply(space, vector, 1 / line->factors[line->kernels->systems - 1].inverse_shift,
                  residual);
    ns_combine(space, 2, (double *[]){line->right, vector}, 1,
               &(ns_combination){residual, residual, (double[]){1, -1}});
    solve_systems(line, residual, NULL);
    double share = ns_norm(space, residual) / ns_norm(space, vector);
    memset(residual + space->tail, 0, space->data * sizeof *residual);
    ns_combine(space, 1, &residual, 1, &(ns_combination){vector, vector, (double[]){1}});
    return share;
}

static ns_status give_up_sweeps(ns_line *line, double *vector) {
    for (int i = line->kernels->constraints; i < line->kernels->systems; i++) {
        ns_line_factors *factors = &line->factors[i];
        if (!factors->refined) continue;
        factors->refined = false;
        factors->banded = true;
        NS_TRY(ns_banded_factor(line, factors));
    }
    memcpy(vector, line->right, line->space->size * sizeof *vector);
    solve_systems(line, vector, vector + line->space->tail);
    return NS_OK;
}

ns_status ns_line_solve_all(ns_space *space, double *vector) {
    ns_line *line = space->self;
    bool refined = false;
    for (int i = line->kernels->constraints; i < line->kernels->systems; i++)
        refined |= line->factors[i].refined;
    if (refined) memcpy(line->right, vector, space->size * sizeof *vector);
    solve_systems(line, vector, vector + space->tail);
    if (!refined) return NS_OK;
    /* Each refinement multiplies the error by about the first one's share. */
    double gain = refine(line, vector), error = gain * gain;
    if (gain > 0.03) return give_up_sweeps(line, vector);
    while (error > NS_SWEEP_TOLERANCE) {
        refine(line, vector);
        error *= gain;
    }
    return NS_OK;
}
