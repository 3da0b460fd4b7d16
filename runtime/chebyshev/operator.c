/* A sum of derivatives whose coefficients are constant, as an operator of the solver layer. */
#include "chebyshev/chebyshev.h"

#include <string.h>

/* The terms that separate leave GMRES some tens of steps. Far more show that it has failed. */
enum { RESTART = 50, MOST_CYCLES = 20 };

static const double *derived(ns_cheb *grid, const int *count, const double *u) {
    for (int axis = 0; axis < grid->dimension; axis++) {
        if (!count[axis]) continue;
        double *out = ns_cheb_other_inner(grid, u);
        ns_cheb_derive(grid, axis, count[axis], u, out);
        u = out;
    }
    return u;
}

const double *ns_cheb_derived_at_walls(ns_cheb *grid, int axis, const int *count, const double *u) {
    if (grid->dimension == NS_AXES) return derived(grid, count, u);
    const ns_cheb_axis *across = &grid->axis[axis], *wall = &grid->axis[!axis];
    double *out = grid->work[NS_CHEB_INNER], *weight = grid->part[0];
    for (int end = 0; end < 2; end++) {
        int node = ns_cheb_end(across, end, 0);
        for (int k = 0; k < across->size; k++)
            weight[k] = ns_row(across->derivative[count[axis]], k)[node];
        double *line = grid->part[1];
        if (axis) ns_map_line(ns_cheb_view(grid, u), weight, line);
        for (int i = 0; i < wall->size && !axis; i++) {
            const double *row = ns_row(ns_cheb_view(grid, u), i);
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (int k = 0; k < across->size; k++) sum += weight[k] * row[k];
            line[i] = sum;
        }
        if (count[!axis]) {
            ns_map_line(wall->derivative[count[!axis]], line, grid->part[2]);
            line = grid->part[2];
        }
        for (int i = 0; i < wall->size; i++) out[ns_cheb_index(grid, axis, i, node)] = line[i];
    }
    return out;
}

/* Terms that differ only in their flux are applied together, with the first of them. */
static double gathered_coefficient(const ns_cheb_operator *op, int t) {
    const ns_cheb_term *term = op->system->term;
    double sum = 0;
    for (int other = 0; other < op->system->terms; other++) {
        if (memcmp(term[other].count, term[t].count, sizeof term->count) != 0) continue;
        if (other < t) return 0;
        sum += op->coefficient[other];
    }
    return sum;
}

void ns_cheb_apply(const ns_cheb_operator *op, const double *data, double *u, double *out) {
    ns_cheb *grid = op->grid;
    ns_cheb_impose(grid, op->field, data, grid->old_robin, u);
    memset(out, 0, grid->area * sizeof *out);
    for (int t = 0; t < op->system->terms; t++) {
        ns_cheb_term term = op->system->term[t];
        double coefficient = gathered_coefficient(op, t);
        if (coefficient != 0)
            ns_cheb_keep_free(grid, op->field, coefficient, derived(grid, term.count, u), out, out);
        if (term.outer < 0 || !ns_cheb_has_flux(&grid->field[op->field].ends[term.outer])) continue;
        term.count[term.outer]--;
        const double *flux = ns_cheb_derived_at_walls(grid, term.outer, term.count, u);
        ns_cheb_drive(grid, op->field, term.outer, NULL, (const double *[]){flux, flux},
                      op->coefficient[t], out);
    }
    for (int axis = 0; axis < grid->dimension && data; axis++)
        ns_cheb_drive(grid, op->field, axis, data, NULL, 1, out);
    ns_cheb_keep_free(grid, op->field, 1, out, NULL, out);
    ns_cheb_replace_nyquist(grid, op->field, 0, NULL, out);
}

/* No one decomposition serves a1 A + B for every a1. B only stabilises, so its weight may drift
 * from 0.71 to 1.41 while a1 is nearest to one power of two. Each such octave keeps its factors. */
static void weigh(ns_cheb_operator *op) {
    int terms = op->system->terms;
    const double *multiple = op->parts, *constant = op->parts + terms;
    double a1 = op->grid->space->a1.level[op->field], unit = 1;
    bool mixed = false;
    for (int t = 0; t < terms; t++) mixed |= constant[t] != 0;
    if (mixed) unit = isnormal(a1) ? ldexp(1, ilogb(a1 * M_SQRT2)) : 0;
    op->gain = unit > 0 ? a1 / unit : 1;
    op->factors = &op->known[unit > 0 ? (unsigned)ilogb(unit) % NS_CHEB_OCTAVES : 0];
    op->factors->ready &= unit == op->factors->unit;
    op->factors->unit = unit;
    for (int t = 0; t < terms; t++) op->coefficient[t] = unit * multiple[t] + constant[t];
}

ns_cheb_operator *ns_cheb_stabiliser(ns_cheb *grid, int field) {
    ns_cheb_operator *op = &grid->field[field].solved;
    if (grid->space->model->field[field].constrained || !op->system->terms) return NULL;
    weigh(op);
    return op;
}

void ns_cheb_freeze_slopes(ns_cheb_operator *op, double t, const double *state) {
    ns_cheb *grid = op->grid;
    const double *is_free = grid->field[op->field].is_free;
    double *volume = grid->work[NS_CHEB_IMAGE];
    ns_cheb_run_on(grid, op->system->slopes, t, state);
    ns_cheb_keep_free(grid, op->field, 1 / ns_cheb_integral(grid, grid->volume, is_free),
                      grid->volume, NULL, volume);
    for (int i = 0; i < 2 * op->system->terms; i++)
        op->parts[i] = ns_cheb_integral(grid, volume, grid->array[op->system->slopes->result[i]]);
}

/* The field itself is the first term, and its share goes into alpha. */
static void mix_slopes(ns_cheb_operator *op, double a, double b) {
    for (ptrdiff_t t = 0; t < op->system->terms; t++)
        op->coefficient[t] = b * op->parts[2 * t + 1] - a * op->parts[2 * t];
    op->alpha = -op->coefficient[0], op->coefficient[0] = 0, op->shift = 1;
    op->factors->ready = false;
}

static bool takes_no_derivative(const ns_cheb_operator *op) {
    const int *count = op->system->term->count;
    return op->system->terms == 1 && !op->system->mass && count[0] + count[1] + count[2] == 0;
}

static ns_status factor(const ns_cheb_operator *op) {
    if (takes_no_derivative(op)) op->factors->direct = op->factors->ready = true;
    if (!op->factors->ready)
        NS_TRY(op->modes.count ? ns_cheb_separate_modes(op) : ns_cheb_separate(op));
    op->factors->ready = true;
    return NS_OK;
}

static ns_status set_up(void *self, double a, double b) {
    ns_cheb_operator *op = self;
    weigh(op);
    op->alpha = a, op->shift = b * op->gain;
    if (op->system->slopes) mix_slopes(op, a, b);
    return factor(op);
}

static void apply(void *self, double *in, double *out) {
    const ns_cheb_operator *op = self;
    ns_cheb *grid = op->grid;
    ns_cheb_apply(op, NULL, memcpy(grid->work[NS_CHEB_INPUT], in, grid->area * sizeof *in), out);
    for (size_t i = 0; i < grid->area; i++) out[i] = op->alpha * in[i] - op->shift * out[i];
}

/* Direct factors in 1D have liftings of their own, which lose fewer digits. */
static bool takes_data(const ns_cheb_operator *op) {
    return op->grid->dimension == 1 && op->factors->direct;
}

static double *gather(void *self, double *state) {
    ns_cheb_operator *op = self;
    ns_cheb *grid = op->grid;
    double *u = ns_cheb_array(grid, state, op->field);
    op->data = ns_cheb_data_for(op, state + grid->space->tail);
    if (takes_data(op) || !ns_cheb_has_data(grid, op->field, op->data)) return u;
    double *walls = memset(grid->work[NS_CHEB_INPUT], 0, grid->area * sizeof *u);
    ns_cheb_apply(op, op->data, walls, grid->work[NS_CHEB_IMAGE]);
    if (op->system->mass) ns_cheb_multiply_by_mass_inverse(op, grid->work[NS_CHEB_IMAGE]);
    ns_cheb_keep_free(grid, op->field, op->shift, grid->work[NS_CHEB_IMAGE], u, u);
    return u;
}

static void scatter(void *self, double *solution, double *state) {
    (void)state;
    const ns_cheb_operator *op = self;
    ns_cheb_impose(op->grid, op->field, op->data, op->grid->old_robin, solution);
}

static ns_status judge(void *self, ns_factors *factors) {
    const ns_cheb_operator *op = self;
    bool exact = op->factors->direct && !op->leading && !op->newton.linear.op.singular;
    /* What preconditions a whole stage need only be near its own terms. */
    factors->accuracy = exact || op->system->slopes ? NS_EXACT : NS_APPROXIMATE;
    return NS_OK;
}

/* The solve would not damp a Nyquist mode that the division made. */
static void divide_by_leading(const ns_cheb_operator *op, double *u) {
    const ns_cheb *grid = op->grid;
    const double *before = memcpy(grid->work[NS_CHEB_INPUT], u, grid->area * sizeof *u);
    for (size_t i = 0; i < grid->area; i++)
        if (isnormal(op->leading[i])) u[i] /= op->leading[i];
    ns_cheb_replace_nyquist(grid, op->field, 1, before, u);
}

static void solve(void *self, void *kept, double *u) {
    (void)kept;
    const ns_cheb_operator *op = self;
    if (op->leading) divide_by_leading(op, u);
    if (takes_no_derivative(op)) {
        ns_cheb_keep_free(op->grid, op->field, 1 / (op->alpha - op->shift * *op->coefficient), u,
                          NULL, u);
        return;
    }
    bool lifts = takes_data(op) && !op->system->residual;
    ns_cheb_separated_solve(op, lifts ? op->data : NULL, u);
}

ns_status ns_cheb_operator_create(ns_cheb *grid, int field) {
    static const ns_preconditioner separated = {"Schur decomposition", NULL, judge, solve};
    ns_space *space = grid->space;
    ns_cheb_operator *op = &grid->field[field].solved;
    *op = (ns_cheb_operator){grid, field, &grid->kernels->system[field]};
    if (op->system->terms || op->system->mass) NS_TRY(ns_cheb_modes_create(op));
    if (!op->system->terms) return NS_OK;
    op->parts = NS_NEW(space->arena, double, 2 * op->system->terms);
    op->coefficient = NS_NEW(space->arena, double, op->system->terms);
    NS_TRY(ns_allocated(space->arena));
    op->system->coefficients(&space->at, op->parts);
    weigh(op);
    op->newton.linear.op = (ns_operator){op,
                                         {.size = grid->area},
                                         set_up,
                                         apply,
                                         gather,
                                         scatter,
                                         .preconditioner = {&separated},
                                         .krylov = &ns_gmres,
                                         .tolerance = NS_CHEB_TOLERANCE,
                                         .restart = RESTART,
                                         .most_uses = MOST_CYCLES * RESTART,
                                         .remedy = "take a smaller dt, or use space = \"ldg\"",
                                         .t = &space->at.t};
    if (op->system->residual) NS_TRY(ns_cheb_constraint_create(op));
    ns_add_solver(space, field, &op->newton.linear);
    bool waits_for_a1 = op->factors->unit == 0 && ns_has_a1(&space->model->field[field]);
    return waits_for_a1 || op->system->slopes ? NS_OK : factor(op);
}
