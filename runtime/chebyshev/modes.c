/* Separation of variables, in 3D or where an axis is periodic. All axes but one are made diagonal:
 * periodic ones by Fourier modes, and walled ones by the eigenvectors of their own terms (Lynch,
 * Rice and Thomas, 1964). Each mode is left with a problem on a line. Terms that mix such a walled
 * axis with another are left to iteration.
 *
 * With a mass M, what is decomposed is M^-1 L. Both are collocated on the same polynomials, which
 * meet all the conditions. At the inner Gauss-Lobatto nodes that gives clamped walls no spurious
 * eigenvalues, such as the Chebyshev tau method has. */
#include "chebyshev/chebyshev.h"

#include <lapacke.h>
#include <string.h>

/* Limits on the condition of eigenvectors: where a triangle would serve too, and where not. */
static const double well_conditioned = 1e3, usable = 1e7;
/* A mass is singular if its inverse is so many times what its terms make of a smooth function. */
static const double singular_mass = 1e9;

static const ns_cheb_ends *ends_of(const ns_cheb_operator *op, int axis) {
    return &op->grid->field[op->field].ends[axis];
}

static bool is_walled_across(const ns_cheb_operator *op, int axis) {
    return axis != op->modes.along && axis < op->grid->dimension && !op->grid->axis[axis].periodic;
}

static int order_of(ns_cheb_term term) { return term.count[0] + term.count[1] + term.count[2]; }

/* Whether a term takes no derivative along the walled axes that are made diagonal. */
static bool acts_on_lines(const ns_cheb_operator *op, ns_cheb_term term) {
    for (int axis = 0; axis < NS_AXES; axis++)
        if (term.count[axis] && is_walled_across(op, axis)) return false;
    return true;
}

/* The lines take the walled axis that is the hardest to make diagonal. */
static int choose_line_axis(const ns_cheb_operator *op) {
    int best = 0, hardest = -1;
    for (int axis = 0; axis < op->grid->dimension; axis++) {
        int hardness = 0;
        for (int t = 0; t < op->system->terms; t++) {
            ns_cheb_term term = op->system->term[t];
            int count = term.count[axis];
            if (count) hardness |= (count % 2 ? 2 : 0) | (count < order_of(term));
        }
        if (!op->grid->axis[axis].periodic && hardness > hardest) best = axis, hardest = hardness;
    }
    return best;
}

static ns_cheb_mode mode_of(const ns_cheb_operator *op, ns_index number) {
    ns_cheb_mode mode = {1, {number}};
    for (int along = 0; along < NS_AXES; along++) {
        const ns_cheb_axis *axis = &op->grid->axis[along];
        int waves = number.along[along];
        if (!axis->periodic || !waves) continue;
        for (int n = 0; n < mode.lines; n++) mode.first[n].along[along] = 2 * waves - 1;
        mode.nyquist |= 2 * waves == axis->size;
        if (2 * waves == axis->size) continue;
        for (int n = 0; n < mode.lines; n++) {
            mode.first[mode.lines + n] = mode.first[n];
            mode.first[mode.lines + n].along[along]++;
        }
        mode.lines *= 2;
    }
    return mode;
}

/* What the periodic derivatives of a term take from one line of a mode to another. */
static double symbol_of(const ns_cheb *grid, ns_cheb_term term, ns_index from, ns_index to) {
    double symbol = 1;
    for (int axis = 0; axis < NS_AXES; axis++)
        if (grid->axis[axis].periodic)
            symbol *= ns_cheb_symbol(&grid->axis[axis], term.count[axis], from.along[axis],
                                     to.along[axis]);
    return symbol;
}

/* A sum of terms, with the matrix of each along the lines. */
typedef struct {
    const ns_cheb_system *system;
    const double *coefficient;
    ns_matrix *factor;
} Terms;

/* Builds the matrices of one mode after another. */
typedef struct {
    const ns_cheb_operator *op;
    ns_arena *scratch;
    int pitch; /* from one line to the next, where they act as one */
    ns_schur_problem problem;
    int *free;
    double *spare; /* as large as the matrix */
} Builder;

static ns_status start_builder(const ns_cheb_operator *op, ns_arena *scratch, Builder *b) {
    const ns_cheb_axis *axis = &op->grid->axis[op->modes.along];
    int pitch = ns_row_stride(axis->size),
        most = (op->modes.paired ? NS_CHEB_MODE_LINES : 1) * pitch;
    int *free = NS_NEW(scratch, int, most);
    *b = (Builder){op,
                   scratch,
                   pitch,
                   {ns_matrix_new(scratch, most, most), free, .degree = axis->degree,
                    .condition = well_conditioned},
                   free,
                   ns_matrix_new(scratch, most, most).entry};
    return ns_allocated(scratch);
}

static ns_status find_factors(const Builder *b, Terms *terms) {
    int along = b->op->modes.along, size = b->op->grid->axis[along].size;
    terms->factor = NS_NEW(b->scratch, ns_matrix, terms->system->terms);
    NS_TRY(ns_allocated(b->scratch));
    for (int t = 0; t < terms->system->terms; t++) {
        terms->factor[t] = ns_matrix_new(b->scratch, size, size);
        NS_TRY(ns_allocated(b->scratch));
        ns_cheb_add_factor(b->op, terms->system->term[t], along, 1, terms->factor[t]);
    }
    return NS_OK;
}

/* Makes the problem's matrix that of a mode. Returns the size of its terms on a smooth function. */
static double assemble(Builder *b, const Terms *terms, const ns_cheb_mode *mode) {
    const ns_cheb *grid = b->op->grid;
    int along = b->op->modes.along, size = grid->axis[along].size;
    int lines = b->op->modes.paired ? mode->lines : 1;
    const ns_cheb_ends *ends = ends_of(b->op, along);
    ns_matrix *sum = &b->problem.matrix;
    sum->rows = sum->columns = (lines - 1) * b->pitch + size;
    memset(sum->entry, 0, (size_t)sum->rows * (size_t)sum->stride * sizeof(double));
    b->problem.free_count = lines * ends->free_count;
    for (int i = 0; i < b->problem.free_count; i++)
        b->free[i] = i / ends->free_count * b->pitch + ends->free[i % ends->free_count];
    double total = 0;
    for (int t = 0; t < terms->system->terms; t++) {
        ns_cheb_term term = terms->system->term[t];
        for (int pair = 0; pair < lines * lines && acts_on_lines(b->op, term); pair++) {
            int from = pair / lines, to = pair % lines;
            double weight =
                terms->coefficient[t] * symbol_of(grid, term, mode->first[from], mode->first[to]);
            total += fabs(weight) * pow(grid->axis[along].scale, term.count[along]);
            for (int j = 0; j < size && weight != 0; j++)
                for (int i = 0; i < size; i++)
                    ns_row(*sum, from * b->pitch + j)[to * b->pitch + i] +=
                        weight * ns_row(terms->factor[t], j)[i];
        }
    }
    return total;
}

/* Of the problem's matrix, on the free entries. */
static ns_status invert(const Builder *b, double size, ns_matrix *inverse) {
    const ns_space *space = b->op->grid->space;
    int n = b->problem.free_count;
    ns_matrix packed = {n, n, n, b->spare};
    *inverse = ns_matrix_new(space->arena, b->problem.matrix.rows, b->problem.matrix.rows);
    NS_TRY(ns_allocated(space->arena));
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            ns_row(packed, j)[i] = ns_row(b->problem.matrix, b->free[j])[b->free[i]];
    if (!ns_matrix_invert(packed) ||
        !(size * LAPACKE_dlange(LAPACK_COL_MAJOR, 'M', n, n, packed.entry, n) < singular_mass))
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "what ddt acts on does not fix %s with these conditions and parameters; "
                       "change them, or give a1 = \"jacobian\"",
                       space->model->field[b->op->field].name);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) ns_row(*inverse, b->free[j])[b->free[i]] = ns_row(packed, j)[i];
    return NS_OK;
}

static ns_status invert_masses(ns_cheb_operator *op) {
    ns_space *space = op->grid->space;
    NS_SCRATCH(scratch, space->fault);
    Builder b;
    NS_TRY(start_builder(op, &scratch, &b));
    double *parts = NS_NEW(&scratch, double, 2 * op->system->mass->terms);
    op->modes.inverse_mass = NS_NEW(space->arena, ns_matrix, op->modes.count);
    NS_TRY(ns_allocated(space->arena));
    NS_TRY(ns_allocated(&scratch));
    op->system->mass->coefficients(&space->at, parts);
    Terms mass = {op->system->mass, parts + op->system->mass->terms};
    NS_TRY(find_factors(&b, &mass));
    for (int m = 0; m < op->modes.count; m++) {
        const ns_cheb_mode *mode = &op->modes.mode[m];
        bool acts = false;
        for (int t = 0; t < mass.system->terms; t++)
            acts |= symbol_of(op->grid, mass.system->term[t], *mode->first, *mode->first) != 0;
        op->modes.massless |= !acts && !mode->nyquist;
        if (acts && !mode->nyquist)
            NS_TRY(invert(&b, assemble(&b, &mass, mode), &op->modes.inverse_mass[m]));
    }
    return NS_OK;
}

ns_status ns_cheb_modes_create(ns_cheb_operator *op) {
    const ns_cheb *grid = op->grid;
    if (grid->dimension < NS_AXES && !grid->axis[0].periodic && !grid->axis[1].periodic)
        return NS_OK;
    ns_cheb_modes *modes = &op->modes;
    *modes = (ns_cheb_modes){choose_line_axis(op), .alike = !op->system->mass};
    int count[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++) {
        bool periodic = grid->axis[axis].periodic;
        count[axis] = periodic                     ? grid->axis[axis].size / 2 + 1
                      : is_walled_across(op, axis) ? ends_of(op, axis)->free_count
                                                   : 1;
        for (int t = 0; t < op->system->terms && periodic; t++) {
            ns_cheb_term term = op->system->term[t];
            if (!term.count[axis] || !acts_on_lines(op, term)) continue;
            modes->paired |= term.count[axis] % 2 != 0;
            modes->alike &= !modes->paired && !term.count[modes->along];
        }
    }
    double total = (double)count[0] * count[1] * count[2];
    double size = (modes->paired ? 2 * (grid->dimension - 1) : 1) *
                  ns_row_stride(grid->axis[modes->along].size);
    if (!modes->alike)
        NS_TRY(ns_check_memory(grid->space->arena, 4 * sizeof(double) * total * size * size));
    modes->mode = NS_NEW(grid->space->arena, ns_cheb_mode, (size_t)total);
    NS_TRY(ns_allocated(grid->space->arena));
    NS_EACH_INDEX (number, count) modes->mode[modes->count++] = mode_of(op, number);
    return op->system->mass ? invert_masses(op) : NS_OK;
}

static ns_status diagonalise(const ns_cheb_operator *op, int along, ns_arena *scratch) {
    ns_space *space = op->grid->space;
    const ns_cheb_axis *axis = &op->grid->axis[along];
    const ns_cheb_ends *ends = ends_of(op, along);
    ns_matrix sum = ns_matrix_new(scratch, axis->size, axis->size);
    NS_TRY(ns_allocated(scratch));
    for (int t = 0; t < op->system->terms; t++) {
        ns_cheb_term term = op->system->term[t];
        if (!term.count[along]) continue;
        if (term.count[along] == order_of(term))
            ns_cheb_add_factor(op, term, along, op->coefficient[t], sum);
        else
            op->factors->direct = false;
    }
    ns_schur_problem problem = {
        sum,   ends->free, ends->free_count, axis->degree, ns_cheb_order_along(op->system, along),
        usable};
    NS_TRY(ns_schur_decompose(space, problem, &op->factors->along[along]));
    if (op->factors->along[along].diagonal) return NS_OK;
    return ns_fail(space->fault, NS_BAD_INPUT,
                   "in 3D a Chebyshev grid must make all walled axes but one diagonal, and the "
                   "terms and conditions of %s along %c do not allow that; use space = \"ldg\"",
                   space->model->field[op->field].name, 'x' + along);
}

static double offset_of(const ns_cheb_operator *op, ns_index first) {
    double offset = 0;
    for (int axis = 0; axis < NS_AXES; axis++)
        if (is_walled_across(op, axis))
            offset += op->factors->along[axis].eigenvalue[first.along[axis]];
    for (int t = 0; t < op->system->terms && op->modes.alike; t++) {
        ns_cheb_term term = op->system->term[t];
        if (order_of(term) > term.count[op->modes.along] && acts_on_lines(op, term))
            offset += op->coefficient[t] * symbol_of(op->grid, term, first, first);
    }
    return offset;
}

static ns_status tabulate_spectrum(const ns_cheb_operator *op) {
    const ns_cheb *grid = op->grid;
    ns_cheb_factors *factors = op->factors;
    const ns_schur *shared = &factors->along[op->modes.along];
    if (!factors->spectrum) factors->spectrum = NS_NEW(grid->space->arena, double, grid->area);
    NS_TRY(ns_allocated(grid->space->arena));
    for (int m = 0; m < op->modes.count; m++) {
        const ns_cheb_mode *mode = &op->modes.mode[m];
        for (int n = 0; n < mode->lines; n++) {
            double *line = factors->spectrum + ns_cheb_place(grid, mode->first[n]);
            for (size_t k = 0; k < (size_t)shared->triangle.rows; k++)
                line[k * grid->step[op->modes.along]] =
                    mode->nyquist ? HUGE_VAL : shared->eigenvalue[k] + factors->offset[m];
        }
    }
    return NS_OK;
}

/* A mode in which the operator vanishes gets no decomposition. */
static ns_status decompose_each(Builder *b, const Terms *terms) {
    const ns_cheb_operator *op = b->op;
    ns_space *space = op->grid->space;
    ns_matrix *matrix = &b->problem.matrix;
    if (!op->factors->line) op->factors->line = NS_NEW(space->arena, ns_schur, op->modes.count);
    NS_TRY(ns_allocated(space->arena));
    for (int m = 0; m < op->modes.count; m++) {
        const ns_matrix *inverse = op->system->mass ? &op->modes.inverse_mass[m] : NULL;
        if (op->modes.mode[m].nyquist || (inverse && !inverse->entry)) continue;
        if (assemble(b, terms, &op->modes.mode[m]) == 0 && !op->factors->line[m].eigenvalue)
            continue;
        ns_schur_problem problem = b->problem;
        if (inverse) problem.matrix = ns_along((ns_team){1}, 0, *inverse, *matrix, b->spare);
        NS_TRY(ns_schur_decompose(space, problem, &op->factors->line[m]));
    }
    return NS_OK;
}

ns_status ns_cheb_separate_modes(const ns_cheb_operator *op) {
    ns_space *space = op->grid->space;
    ns_cheb_factors *factors = op->factors;
    int along = op->modes.along;
    NS_SCRATCH(scratch, space->fault);
    factors->method = NS_CHEB_BY_MODES, factors->direct = true;
    for (int axis = 0; axis < op->grid->dimension; axis++) {
        factors->direct &= !ends_of(op, axis)->varies;
        if (is_walled_across(op, axis)) NS_TRY(diagonalise(op, axis, &scratch));
    }
    if (!factors->offset) factors->offset = NS_NEW(space->arena, double, op->modes.count);
    NS_TRY(ns_allocated(space->arena));
    for (int m = 0; m < op->modes.count; m++)
        factors->offset[m] = offset_of(op, *op->modes.mode[m].first);

    Builder b;
    Terms terms = {op->system, op->coefficient};
    NS_TRY(start_builder(op, &scratch, &b));
    NS_TRY(find_factors(&b, &terms));
    b.problem.order = ns_cheb_order_along(op->system, along);
    if (op->system->mass) b.problem.order -= ns_cheb_order_along(op->system->mass, along);
    if (b.problem.order < 0) b.problem.order = 0;
    if (!op->modes.alike) return decompose_each(&b, &terms);
    assemble(&b, &terms, op->modes.mode);
    NS_TRY(ns_schur_decompose(space, b.problem, &factors->along[along]));
    return factors->along[along].diagonal ? tabulate_spectrum(op) : NS_OK;
}
