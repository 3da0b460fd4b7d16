/* A as a sparse matrix; and for distributed runs, the preconditioners that need it so. */
#include "box/operator.h"

/* Nested dissection leaves dense blocks the size of a cut through the mesh. The rest of the
 * factors, and UMFPACK's own overhead, go with the square of a cell's block. */
ns_forecast ns_box_factors_forecast(const void *context) {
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

/* Finds the cell within reach that has the probe's colour. There is one at most. */
static bool find_unit(const ns_box_probe *probe, ns_index cell, const int *span, ns_index *unit) {
    const ns_box_operator *op = probe->op;
    NS_EACH_INDEX (offset, span) {
        for (int axis = 0; axis < NS_AXES; axis++)
            unit->along[axis] =
                ns_wrapped(cell.along[axis] + offset.along[axis] - op->system->reach[axis],
                           op->box->space->options.cells[axis]);
        if (ns_box_colour(probe, *unit) == probe->colour) return true;
    }
    return false;
}

static void add_entries(const ns_box_probe *probe, ns_index cell, int64_t column,
                        ns_triplets *matrix) {
    const ns_box_operator *op = probe->op;
    const ns_box_space *box = op->box;
    const double *entry =
        probe->responses + ns_box_offset(box, &box->grid, ns_box_in_slab(box, cell), op->columns);
    int64_t row = ns_box_number(box, cell) * op->columns;
    for (int m = 0; m < op->columns; m++, row++, entry += box->lanes) {
        if (*entry == 0 && row != column) continue;
        /* Doubling one entry makes a singular A regular. */
        bool pins = op->newton.linear.op.singular && row == 0 && column == 0;
        matrix->row[matrix->entries] = row;
        matrix->column[matrix->entries] = column;
        matrix->value[matrix->entries++] = pins ? 2 * *entry + (*entry == 0) : *entry;
    }
}

static ns_share rows_of(const ns_box_operator *op) {
    const ns_space *space = op->box->space;
    ns_share own = space->packing.own;
    size_t fields = (size_t)space->model->fields, groups = (size_t)op->groups;
    return (ns_share){own.first / fields * groups, own.count / fields * groups};
}

ns_status ns_box_assemble(const ns_box_operator *op, ns_arena *arena, ns_triplets *matrix) {
    const ns_box_space *box = op->box;
    int span[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++)
        span[axis] = (int)fmin(2 * op->system->reach[axis] + 1, box->space->options.cells[axis]);
    *matrix = (ns_triplets){rows_of(op), op->columns, op->groups};
    size_t most = matrix->rows.count * (size_t)(op->columns * span[0] * span[1] * span[2]);
    matrix->row = NS_NEW(arena, int64_t, most);
    matrix->column = NS_NEW(arena, int64_t, most);
    matrix->value = NS_NEW(arena, double, most);
    int64_t *source = NS_NEW(arena, int64_t, matrix->rows.count / (size_t)op->columns);
    NS_TRY(ns_allocated(arena));
    ns_box_probe probe = {op, op->call, box->work[0], box->work[1], .whole_columns = true};
    while (ns_box_probe_next(&probe)) {
        int64_t *own = source;
        NS_EACH_WITHIN (cell, box->space->own) {
            ns_index unit;
            if (probe.mode == 0)
                *own = find_unit(&probe, cell, span, &unit) ? ns_box_number(box, unit) : -1;
            if (*own >= 0) add_entries(&probe, cell, *own * op->columns + probe.mode, matrix);
            own++;
        }
    }
    return NS_OK;
}

void ns_box_pack_vector(const ns_box_operator *op, double *vector, double *packed, bool back) {
    const ns_box_space *box = op->box;
    NS_EACH_INDEX (cell, box->grid.cells) {
        double *modes = vector + ns_box_offset(box, &box->grid, cell, op->columns);
        for (ptrdiff_t m = 0; m < op->columns; m++)
            ns_pack_number(&modes[m * box->lanes], packed++, back);
    }
}

typedef struct {
    ns_factors inner;
    double *right, *solution;
} Assembled;

static ns_status set_up(const ns_box_operator *op, ns_matrix_method method, ns_factors *factors) {
    ns_space *space = op->box->space;
    Assembled *self = factors->kept;
    if (!self) {
        self = NS_NEW(space->arena, Assembled, 1);
        NS_TRY(ns_allocated(space->arena));
        self->right = NS_NEW(space->arena, double, rows_of(op).count);
        self->solution = NS_NEW(space->arena, double, rows_of(op).count);
        NS_TRY(ns_allocated(space->arena));
        factors->kept = self;
    }
    NS_SCRATCH(scratch, space->fault);
    ns_triplets matrix;
    NS_TRY(ns_box_assemble(op, &scratch, &matrix));
    ns_ranks *ranks = space->team.ranks;
    NS_TRY(ranks->matrices->set_up(ranks, space->arena, method, &matrix, &self->inner));
    factors->accuracy = self->inner.accuracy;
    return NS_OK;
}

static ns_status set_up_multigrid(void *op, ns_factors *factors) {
    return set_up(op, NS_ALGEBRAIC_MULTIGRID, factors);
}

static ns_status set_up_lu(void *op, ns_factors *factors) {
    return set_up(op, NS_PARALLEL_LU, factors);
}

static void solve(void *context, void *kept, double *vector) {
    const ns_box_operator *op = context;
    const Assembled *self = kept;
    ns_box_pack_vector(op, vector, self->right, false);
    op->box->space->team.ranks->matrices->solve(self->inner.kept, self->right, self->solution);
    ns_box_pack_vector(op, vector, self->solution, true);
}

/* A cycle reads the matrix several times, and making the levels costs as much as many cycles. */
static ns_forecast forecast_multigrid(const void *context) {
    const double condition = 6, operations_per_entry = 150, numbers_per_entry = 6;
    const ns_box_operator *op = context;
    double reach = ceil(op->system->order / 2.0);
    double entries = op->columns * op->columns * pow(2 * reach + 1, op->box->dimension) / 3;
    return ns_box_forecast(op, pow(condition, reach * reach), operations_per_entry * entries,
                           numbers_per_entry * entries);
}

const ns_preconditioner ns_box_algebraic_multigrid = {"PETSc's multigrid", forecast_multigrid,
                                                      set_up_multigrid, solve};
const ns_preconditioner ns_box_parallel_lu = {"MUMPS", ns_box_factors_forecast, set_up_lu, solve,
                                              .slow = true};
