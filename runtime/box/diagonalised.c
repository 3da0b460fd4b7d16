/* Fast diagonalisation (Lynch, Rice and Thomas, 1964): the eigenvectors of L along each axis, for
 * any mesh and any walls. It is exact for the tensor basis if L is a sum over the axes, or a power
 * of one. The total basis is no product of lines; it is embedded in the tensor basis, and the
 * result serves as a preconditioner. A new shift or a1 changes only the eigenvalues' scale. */
#include "base/blas.h"
#include "box/operator.h"
#include "box/transposition.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { CHUNK = 192 };

typedef struct {
    int size;
    double *forward, *backward; /* row-major */
    double *eigenvalue;         /* of the axis's part of L for a1 = 1, signed to be positive */
    double *root;               /* the same to the power 1 / exponent */
} Axis;

typedef struct {
    const ns_box_operator *op;
    Axis axis[NS_AXES];
    double sign, reaction; /* L is reaction + sign * (the sum of the roots, raised again) */
    double *cube, *spare;  /* [z][y][x], each axis by cell and then by degree */
    ns_box_transposition transposition;
    /* The present task. */
    const double *in, *matrix;
    double *out;
    int size, inner, outer;
} Diagonalised;

static int line_of(const ns_box_space *box) { return box->space->model->degree + 1; }

static ns_forecast forecast(const void *context) {
    const double copies = 50, speed_of_products = 5; /* beside other arithmetic */
    const double total_basis = 1.3; /* the condition that it leaves at second order */
    const ns_box_operator *op = context;
    const ns_box_space *box = op->box;
    double volume = pow(line_of(box), box->dimension), sides = 0, matrices = 0;
    for (int axis = 0; axis < box->dimension; axis++) {
        double side = (double)box->space->options.cells[axis] * line_of(box);
        sides += side;
        matrices += 4 * side * side;
    }
    double mismatch = box->modes == volume ? 1 : pow(total_basis, pow(op->system->order / 2.0, 2));
    return ns_box_forecast(op, mismatch * ns_box_scaled_contrast(op),
                           volume * (copies + 4 * sides / speed_of_products),
                           2 * volume + matrices / ns_box_own_cells(box));
}

/* It tells lap(lap(u)) from dxxxx(u) + dyyyy(u). */
static int exponent_of(const ns_box_operator *op) {
    return op->system->mixed ? op->system->order / 2 : 1;
}

static bool has_a1(const ns_box_operator *op) {
    return ns_has_a1(&op->box->space->model->field[op->system->field]);
}

static int mode_along(const ns_box_space *box, int axis, int degree) {
    for (int m = 0;; m++) {
        const int *own = box->kernels->degree[m];
        if (own[axis] == degree && own[0] + own[1] + own[2] == degree) return m;
    }
}

/* Of the norm of an unknown on a line. */
static double root_weight(const ns_box_space *box, int axis, int unknown) {
    return sqrt(ns_width(box->space, axis, unknown / line_of(box)) /
                (2 * (unknown % line_of(box)) + 1));
}

/* Adds the symmetric part of weight * L on data that vary along one axis, in an orthonormal basis.
 */
static void add_line_operator(const ns_box_operator *op, const ns_box_patch *line, int axis,
                              double level, double weight, double *matrix) {
    const ns_box_space *box = op->box;
    int modes = line_of(box), size = box->space->options.cells[axis] * modes,
        mode[NS_MOST_MODES] = {0};
    for (int n = 0; n < modes; n++) mode[n] = mode_along(box, axis, n);
    ns_index cell = {{0}};
    for (int j = 0; j < size; j++) {
        cell.along[axis] = j / modes;
        ns_box_respond(op, line, level, cell, mode[j % modes]);
        for (int i = 0; i < size; i++) {
            cell.along[axis] = i / modes;
            double entry = line->out[ns_box_offset(box, &line->grid, cell, box->modes) +
                                     (size_t)(mode[i % modes] * box->lanes)];
            if (entry == 0) continue;
            entry *= weight / 2 * root_weight(box, axis, i) / root_weight(box, axis, j);
            matrix[(ptrdiff_t)i * size + j] += entry;
            matrix[(ptrdiff_t)j * size + i] += entry;
        }
    }
}

static ns_status decompose(Diagonalised *self, int index) {
    const ns_box_operator *op = self->op;
    const ns_box_space *box = op->box;
    Axis *axis = &self->axis[index];
    ptrdiff_t size = axis->size;
    int cells[NS_AXES] = {1, 1, 1};
    cells[index] = box->space->options.cells[index];
    ns_box_patch line;
    double *matrix = axis->forward = NS_NEW(box->space->arena, double, size *size);
    axis->backward = NS_NEW(box->space->arena, double, size *size);
    NS_TRY(ns_box_patch_create(op, cells, index, &line));
    add_line_operator(op, &line, index, 1, 1, matrix);
    if (has_a1(op)) add_line_operator(op, &line, index, 0, -1, matrix);
    for (ptrdiff_t i = 0; i < size; i++) matrix[i * size + i] -= self->reaction;
    NS_TRY(ns_blas_claim_buffer(box->space->fault));
    if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', axis->size, matrix, axis->size,
                       axis->eigenvalue))
        return ns_fail(box->space->fault, NS_DIVERGED,
                       "L has no eigenvectors along %c; check its coefficient and the walls",
                       "xyz"[index]);
    for (int i = 0; i < size; i++)
        for (ptrdiff_t k = 0; k < size; k++) {
            axis->backward[i * size + k] = matrix[k * size + i] / root_weight(box, index, i);
            matrix[k * size + i] *= root_weight(box, index, i);
        }
    return NS_OK;
}

/* Eigenvalues that are zero but for rounding become zero. */
static void normalise_eigenvalues(Diagonalised *self) {
    const double rounding = 2e-15; /* of the largest */
    double trace = 0;
    int exponent = exponent_of(self->op);
    for (const Axis *axis = self->axis; axis < self->axis + NS_AXES; axis++)
        for (int i = 0; i < axis->size; i++) trace += axis->eigenvalue[i];
    self->sign = trace > 0 ? 1 : -1;
    for (const Axis *axis = self->axis; axis < self->axis + NS_AXES; axis++) {
        double noise = rounding * fmax(-axis->eigenvalue[0], axis->eigenvalue[axis->size - 1]);
        for (int i = 0; i < axis->size; i++) {
            axis->eigenvalue[i] *= fabs(axis->eigenvalue[i]) > noise ? self->sign : 0;
            axis->root[i] = exponent == 1 ? axis->eigenvalue[i]
                                          : pow(fabs(axis->eigenvalue[i]), 1.0 / exponent);
        }
    }
}

/* Copies rows of cells into the cube, or out of it. */
static void exchange(void *context, int first, int end) {
    const Diagonalised *self = context;
    const ns_box_space *box = self->op->box;
    ptrdiff_t line = line_of(box), across = self->axis[0].size, plane = across * self->axis[1].size;
    for (int row = first; row < end; row++) {
        ns_index cell = ns_row_start(box->grid.cells, row);
        double *corner = self->cube + (cell.along[1] * across + cell.along[2] * plane) * line;
        for (int k = 0; k < (box->dimension > 2 ? line : 1) && self->in; k++)
            memset(corner + k * plane, 0, (size_t)(line * across) * sizeof *corner);
        for (int m = 0; m < box->modes; m++) {
            const int *degree = box->kernels->degree[m];
            double *entry = corner + degree[0] + degree[1] * across + degree[2] * plane;
            size_t at = ns_box_offset(box, &box->grid, cell, box->modes) + (size_t)(m * box->lanes);
            for (int x = 0; x < box->grid.cells[0]; x++, entry += line) {
                if (self->in)
                    *entry = self->in[at];
                else
                    self->out[at] = *entry;
                ns_box_next_slot(&at, (size_t)box->lanes, (size_t)box->modes * (size_t)box->lanes);
            }
        }
    }
}

static void multiply_chunk(void *context, int task) {
    const Diagonalised *self = context;
    int n = self->size, extent = self->inner > 1 ? self->inner : self->outer;
    int chunks = (extent - 1) / CHUNK + 1, first = task % chunks * extent / chunks;
    int count = (task % chunks + 1) * extent / chunks - first;
    if (self->inner == 1) {
        ptrdiff_t at = (ptrdiff_t)first * n;
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, n, n, 1, self->cube + at, n,
                    self->matrix, n, 0, self->spare + at, n);
        return;
    }
    ptrdiff_t at = (ptrdiff_t)(task / chunks) * n * self->inner + first;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, count, n, 1, self->matrix, n,
                self->cube + at, self->inner, 0, self->spare + at, self->inner);
}

static void swap_cubes(Diagonalised *self) {
    double *done = self->spare;
    self->spare = self->cube, self->cube = done;
}

static void transform_axis(Diagonalised *self, int index, bool forward) {
    const ns_box_space *box = self->op->box;
    const Axis *axis = &self->axis[index];
    int last = box->dimension - 1;
    self->size = axis->size;
    self->matrix = forward ? axis->forward : axis->backward;
    self->inner = index == last ? (int)self->transposition.own.count
                  : index       ? self->axis[0].size
                                : 1;
    self->outer = index == last ? 1
                                : box->grid.cells[last] * line_of(box) *
                                      (index + 1 < last ? self->axis[1].size : 1);
    int tasks = self->inner > 1 ? self->outer * ((self->inner - 1) / CHUNK + 1)
                                : (self->outer - 1) / CHUNK + 1;
    if (self->inner) ns_parallel(box->space->team, tasks, multiply_chunk, self);
    swap_cubes(self);
}

static void transform(Diagonalised *self, bool forward) {
    int last = self->op->box->dimension - 1;
    for (int turn = 0; turn <= last; turn++) {
        if (turn == (forward ? last : 1) && self->transposition.exchange) {
            ns_box_transpose(&self->transposition, self->cube, self->spare, !forward);
            swap_cubes(self);
        }
        transform_axis(self, forward ? turn : last - turn, forward);
    }
}

static void divide_rows(void *context, int first, int end) {
    const Diagonalised *self = context;
    const Axis *axis = self->axis;
    const ns_box_operator *op = self->op;
    const int exponent = exponent_of(op);
    const double weight = op->scale * (has_a1(op) ? op->level : 1);
    const double identity = op->identity + weight * self->reaction, scale = weight * self->sign;
    for (int row = first; row < end; row++) {
        double across = axis[1].root[row % axis[1].size] + axis[2].root[row / axis[1].size];
        ns_row_part part = ns_own_part(&self->transposition, row, axis[0].size);
        double *values = self->cube;
#pragma omp simd
        for (int i = part.first; i < part.end; i++) {
            double sum = across + axis[0].root[i];
            double symbol =
                identity + scale * sum * (exponent > 1 ? sum : 1) * (exponent > 2 ? sum : 1);
            values[part.start + i] = symbol != 0 ? values[part.start + i] / symbol : 0;
        }
    }
}

static void solve(void *context, void *kept, double *vector) {
    const ns_box_operator *op = context;
    Diagonalised *self = kept;
    const ns_box_space *box = op->box;
    int rows = ns_box_rows(&box->grid);
    size_t cost = (size_t)box->grid.cells[0] * (size_t)box->modes;
    self->op = op;
    self->in = vector;
    ns_parallel_for(box->space->team, rows, cost, exchange, self);
    transform(self, true);
    ns_parallel_for(box->space->team, self->axis[1].size * self->axis[2].size,
                    (size_t)self->axis[0].size, divide_rows, self);
    transform(self, false);
    self->in = NULL;
    self->out = vector;
    ns_parallel_for(box->space->team, rows, cost, exchange, self);
    ns_box_rescale(op, vector);
}

/* How far it is from inverting a stiff A, on rough data. */
static double misfit(const ns_box_operator *op, Diagonalised *self) {
    const double stiffness = 1e3; /* of the trial, whose rounding grows with it */
    ns_box_operator trial = *op;
    const ns_box_space *box = trial.box;
    double *rough = box->work[0], *back = box->work[1], levels[NS_MAX_FIELDS] = {0};
    double stiffest = 0;
    for (const Axis *axis = self->axis; axis < self->axis + NS_AXES; axis++)
        stiffest += fmax(axis->eigenvalue[0], axis->eigenvalue[axis->size - 1]);
    levels[trial.system->field] = trial.level = 1;
    trial.call.at.level = levels;
    trial.identity = 1;
    trial.scale = stiffest > 0 ? stiffness * self->sign / stiffest : 0;
    ns_box_fill_rough(op, &box->grid, rough);
    ns_box_multiply(&trial, trial.call, rough, back);
    solve(&trial, self, back);
    ns_vectors fields = ns_box_vectors(op, &box->grid);
    return sqrt(ns_update(fields, (ns_sum){NULL, {1, -1}, {back, rough}}).square) /
           ns_length(fields, rough);
}

static ns_status create(ns_box_operator *op, Diagonalised *self) {
    const ns_box_space *box = op->box;
    size_t plane = 1;
    self->op = op;
    for (int index = 0; index < NS_AXES; index++) {
        Axis *axis = &self->axis[index];
        axis->size = index < box->dimension ? box->space->options.cells[index] * line_of(box) : 1;
        axis->eigenvalue = NS_NEW(box->space->arena, double, axis->size);
        axis->root = NS_NEW(box->space->arena, double, axis->size);
        if (index < box->dimension - 1) plane *= (size_t)axis->size;
    }
    NS_TRY(ns_box_transposition_create(
        box, (ns_slab_shape){.depth = (size_t)line_of(box), plane, 1, 1}, 0, &self->transposition));
    const size_t *pitch = self->transposition.shape.pitch, volume = pitch[pitch[1] > pitch[0]];
    self->cube = NS_NEW(box->space->arena, double, volume);
    self->spare = NS_NEW(box->space->arena, double, volume);
    ns_box_patch one_cell;
    NS_TRY(ns_box_patch_create(op, (int[]){1, 1, 1}, -1, &one_cell));
    if (!has_a1(op)) ns_box_respond(op, &one_cell, 1, (ns_index){{0}}, 0);
    self->reaction = one_cell.out[0];
    for (int index = 0; index < box->dimension; index++) NS_TRY(decompose(self, index));
    normalise_eigenvalues(self);
    return NS_OK;
}

static ns_status set_up(void *context, ns_factors *factors) {
    const double round_off = 1e-11; /* any mismatch in L itself leaves far more */
    ns_box_operator *op = context;
    if (factors->kept) return NS_OK;
    Diagonalised *self = NS_NEW(op->box->space->arena, Diagonalised, 1);
    NS_TRY(ns_allocated(op->box->space->arena));
    NS_TRY(create(op, self));
    bool exact = !ns_box_a1_varies(op) && !op->system->changes && misfit(op, self) < round_off;
    *factors = (ns_factors){self, exact ? NS_EXACT : NS_APPROXIMATE};
    return NS_OK;
}

const ns_preconditioner ns_box_diagonalised = {"fast diagonalisation", forecast, set_up, solve,
                                               .loses_mass = true};
