/* UMFPACK's factors of A. They serve any operator, but cost the most. */
#include "box/operator.h"

#include <suitesparse/umfpack.h>

typedef SuiteSparse_long Long;

typedef struct {
    Long size;
    void *factors;
    double control[UMFPACK_CONTROL];
    double *right, *solution, *work;
    Long *indices;
} Sparse;

/* Nested dissection leaves dense blocks the size of a cut through the mesh. The rest of the
 * factors, and UMFPACK's own overhead, go with the square of a cell's block. */
static ns_forecast forecast(const void *context) {
    const double fill_in_plane = 16, fill_in_box = 20, local_fill = 50, overhead = 8000;
    const ns_box_operator *op = context;
    const ns_box_space *box = op->box;
    const int *cells = box->space->options.cells;
    double longest = fmax(fmax(cells[0], cells[1]), cells[2]);
    double block = op->columns * ceil(op->system->order / 2.0), count = ns_box_cells(box);
    double cut = count / longest * block;
    double entries =
        cut * cut * (box->dimension == 2 ? fill_in_plane * log2(cut) : fill_in_box) / count +
        local_fill * block * block;
    double factoring = 8 * pow(cut, 3) / count + overhead * block * block;
    ns_forecast made =
        ns_box_forecast(op, 1, factoring / (2 * NS_BOX_SOLVES_IN_STEP) + 8 * entries, entries);
    made.uses = 2; /* weak pivoting leaves one refinement to do */
    return made;
}

/* Triplets; or compressed columns, whose starts `column` then holds. */
typedef struct {
    Long entries, *row, *column;
    double *value;
} Matrix;

static Matrix new_matrix(ns_arena *arena, Long entries, Long columns) {
    return (Matrix){0, NS_NEW(arena, Long, entries), NS_NEW(arena, Long, columns),
                    NS_NEW(arena, double, entries)};
}

static void add_column(const ns_box_probe *probe, ns_index cell, const int *span, Matrix *matrix) {
    const ns_box_operator *op = probe->op;
    const ns_box_space *box = op->box;
    Long column = ns_box_number(box, cell) * op->columns + probe->mode;
    NS_EACH_INDEX (offset, span) {
        ns_index other;
        for (int axis = 0; axis < NS_AXES; axis++)
            other.along[axis] =
                ns_wrapped(cell.along[axis] + offset.along[axis] - op->system->reach[axis],
                           box->grid.cells[axis]);
        const double *entry = probe->responses + ns_box_offset(box, &box->grid, other, op->columns);
        Long row = ns_box_number(box, other) * op->columns;
        for (int m = 0; m < op->columns; m++, row++, entry += box->lanes) {
            /* Doubling one entry makes a singular A regular. */
            bool pins = op->newton.linear.op.singular && row == 0 && column == 0;
            if (*entry == 0 && !pins) continue;
            matrix->row[matrix->entries] = row;
            matrix->column[matrix->entries] = column;
            matrix->value[matrix->entries++] = pins ? 2 * *entry + (*entry == 0) : *entry;
        }
    }
}

/* The triplets have room for full blocks, but pages that stay untouched cost nothing. */
static Long assemble(const ns_box_operator *op, Long size, ns_arena *arena, Matrix *matrix) {
    const ns_box_space *box = op->box;
    int span[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++)
        span[axis] = (int)fmin(2 * op->system->reach[axis] + 1, box->grid.cells[axis]);
    NS_SCRATCH(scratch, arena->fault);
    Long most = size * op->columns * span[0] * span[1] * span[2];
    Matrix found = new_matrix(&scratch, most, most);
    if (scratch.exhausted) return UMFPACK_ERROR_out_of_memory;
    ns_box_probe probe = {op, op->call, box->work[0], box->work[1], .whole_columns = true};
    while (ns_box_probe_next(&probe))
        NS_EACH_INDEX (cell, box->grid.cells) {
            const double *unit = probe.units + ns_box_offset(box, &box->grid, cell, op->columns);
            if (unit[probe.mode * box->lanes] != 0) add_column(&probe, cell, span, &found);
        }
    *matrix = new_matrix(arena, found.entries, size + 1);
    if (arena->exhausted) return UMFPACK_ERROR_out_of_memory;
    return umfpack_dl_triplet_to_col(size, size, found.entries, found.row, found.column,
                                     found.value, matrix->column, matrix->row, matrix->value, NULL);
}

static ns_status create(const ns_box_operator *op, Sparse *self) {
    const double weakest_pivot = 1e-8; /* to leave the diagonal would spoil the ordering */
    ns_space *space = op->box->space;
    self->size = (Long)space->unknowns / space->model->fields * op->groups;
    self->right = NS_NEW(space->arena, double, self->size);
    self->solution = NS_NEW(space->arena, double, self->size);
    self->work = NS_NEW(space->arena, double, self->size);
    self->indices = NS_NEW(space->arena, Long, self->size);
    umfpack_dl_defaults(self->control);
    self->control[UMFPACK_IRSTEP] = 0;
    self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    self->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
    self->control[UMFPACK_SYM_PIVOT_TOLERANCE] = weakest_pivot;
    return ns_allocated(space->arena);
}

static void destroy(void *kept) { umfpack_dl_free_numeric(&((Sparse *)kept)->factors); }

static ns_status set_up(void *context, ns_factors *factors) {
    const ns_box_operator *op = context;
    ns_space *space = op->box->space;
    if (!factors->kept) {
        factors->kept = ns_allocate_owner(space->arena, sizeof(Sparse), destroy);
        NS_TRY(ns_allocated(space->arena));
        NS_TRY(create(op, factors->kept));
    }
    Sparse *self = factors->kept;
    umfpack_dl_free_numeric(&self->factors);
    NS_SCRATCH(scratch, space->fault);
    Matrix a = {0};
    void *symbolic = NULL;
    Long n = self->size, status = assemble(op, n, &scratch, &a);
    if (status == UMFPACK_OK)
        status =
            umfpack_dl_symbolic(n, n, a.column, a.row, a.value, &symbolic, self->control, NULL);
    if (status == UMFPACK_OK)
        status = umfpack_dl_numeric(a.column, a.row, a.value, symbolic, &self->factors,
                                    self->control, NULL);
    umfpack_dl_free_symbolic(&symbolic);
    if (status == UMFPACK_OK) return NS_OK;
    if (status == UMFPACK_ERROR_out_of_memory)
        return ns_fail(space->fault, NS_FAILED,
                       "out of memory for the sparse factors; use fewer cells");
    return ns_fail(space->fault, NS_DIVERGED,
                   "the system for %s is singular at t = %.6g; check its coefficient and its "
                   "boundary conditions",
                   op->newton.linear.op.unknown, ns_spec_time(space, op->call.at.t));
}

static void exchange(const ns_box_operator *op, double *vector, double *packed, bool back) {
    const ns_box_space *box = op->box;
    NS_EACH_INDEX (cell, box->grid.cells) {
        double *modes = vector + ns_box_offset(box, &box->grid, cell, op->columns);
        for (ptrdiff_t m = 0; m < op->columns; m++)
            ns_pack_number(&modes[m * box->lanes], packed++, back);
    }
}

/* With regular factors, its own workspace and no refinement, the solve cannot fail. */
static void solve(void *op, void *kept, double *vector) {
    Sparse *self = kept;
    exchange(op, vector, self->right, false);
    umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, self->solution, self->right, self->factors,
                      self->control, NULL, self->indices, self->work);
    exchange(op, vector, self->solution, true);
}

const ns_preconditioner ns_box_sparse = {"UMFPACK", forecast, set_up, solve, .slow = true};
