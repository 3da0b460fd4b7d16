/* UMFPACK's factors of A. They serve any operator, but cost the most. */
#include "box/operator.h"

#include <stdlib.h>
#include <suitesparse/umfpack.h>

typedef SuiteSparse_long Long;

typedef struct {
    const ns_box_operator *op;
    Long size, entries, capacity;
    Long *row, *column; /* of the entries, while they are gathered */
    double *value;
    bool out_of_memory;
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
    double block = box->modes * ceil(op->system->order / 2.0), count = ns_box_cells(box);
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

static Long first_unknown(const ns_box_space *box, ns_index cell) {
    const int *cells = box->grid.cells;
    return (cell.along[0] + (Long)cells[0] * (cell.along[1] + cells[1] * cell.along[2])) *
           box->modes;
}

static bool grow(void *pointer, Long count, size_t size) {
    void **array = pointer, *larger = realloc(*array, (size_t)count * size);
    if (larger) *array = larger;
    return larger != NULL;
}

static void add_entry(Sparse *self, Long row, Long column, double value) {
    if (self->entries == self->capacity && !self->out_of_memory) {
        self->capacity = 2 * self->capacity + 8 * self->size;
        self->out_of_memory = !grow((void *)&self->row, self->capacity, sizeof(Long)) ||
                              !grow((void *)&self->column, self->capacity, sizeof(Long)) ||
                              !grow((void *)&self->value, self->capacity, sizeof(double));
    }
    if (self->out_of_memory) return;
    self->row[self->entries] = row;
    self->column[self->entries] = column;
    self->value[self->entries++] = value;
}

static void add_column(Sparse *self, ns_index cell, int mode, const double *response) {
    const ns_box_space *box = self->op->box;
    const int *reach = self->op->system->reach, *cells = box->grid.cells;
    int span[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++)
        span[axis] = 2 * reach[axis] < cells[axis] ? 2 * reach[axis] + 1 : cells[axis];
    Long column = first_unknown(box, cell) + mode;
    NS_EACH_INDEX (offset, span) {
        ns_index other;
        for (int axis = 0; axis < NS_AXES; axis++)
            other.along[axis] =
                ns_wrapped(cell.along[axis] + offset.along[axis] - reach[axis], cells[axis]);
        const double *entry = response + ns_box_offset(box, &box->grid, other, box->modes);
        Long row = first_unknown(box, other);
        for (int m = 0; m < box->modes; m++, row++, entry += box->lanes) {
            /* Doubling one entry makes a singular A regular. */
            bool pins = self->op->newton.linear.op.singular && row == 0 && column == 0;
            if (*entry != 0 || pins)
                add_entry(self, row, column, pins ? 2 * *entry + (*entry == 0) : *entry);
        }
    }
}

static bool has_colour(const ns_box_operator *op, ns_index cell, ns_index colour) {
    for (int axis = 0; axis < NS_AXES; axis++)
        if (colour.along[axis] != ns_box_colour(cell.along[axis], op->box->grid.cells[axis],
                                                2 * op->system->reach[axis] + 1))
            return false;
    return true;
}

/* One application of A gives a column for each cell of a colour, as their responses do not meet. */
static void add_columns(Sparse *self, ns_index colour, int mode) {
    const ns_box_operator *op = self->op;
    const ns_box_space *box = op->box;
    double *in = op->box->work[0], *out = op->box->work[1];
    ns_box_copy(box, NULL, 0, in, box->modes);
    NS_EACH_INDEX (cell, box->grid.cells)
        in[ns_box_offset(box, &box->grid, cell, box->modes) + (size_t)(mode * box->lanes)] =
            has_colour(op, cell, colour);
    ns_box_multiply(op, op->call, in, out);
    NS_EACH_INDEX (cell, box->grid.cells)
        if (has_colour(op, cell, colour)) add_column(self, cell, mode, out);
}

static Long factorise(Sparse *self) {
    Long *start = malloc((size_t)(self->size + 1) * sizeof *start);
    Long *row = malloc((size_t)(self->entries + 1) * sizeof *row);
    double *value = malloc((size_t)(self->entries + 1) * sizeof *value);
    void *symbolic = NULL;
    Long n = self->size, status = UMFPACK_ERROR_out_of_memory;
    if (start && row && value && !self->out_of_memory)
        status = umfpack_dl_triplet_to_col(n, n, self->entries, self->row, self->column,
                                           self->value, start, row, value, NULL);
    free(self->row), free(self->column), free(self->value);
    self->row = self->column = NULL, self->value = NULL;
    if (status == UMFPACK_OK)
        status = umfpack_dl_symbolic(n, n, start, row, value, &symbolic, self->control, NULL);
    if (status == UMFPACK_OK)
        status =
            umfpack_dl_numeric(start, row, value, symbolic, &self->factors, self->control, NULL);
    umfpack_dl_free_symbolic(&symbolic);
    free(start), free(row), free(value);
    return status;
}

static ns_status create(const ns_box_operator *op, Sparse *self) {
    ns_space *space = op->box->space;
    self->op = op;
    self->size = (Long)space->unknowns / space->model->fields;
    self->right = NS_NEW(space->arena, double, self->size);
    self->solution = NS_NEW(space->arena, double, self->size);
    self->work = NS_NEW(space->arena, double, self->size);
    self->indices = NS_NEW(space->arena, Long, self->size);
    umfpack_dl_defaults(self->control);
    self->control[UMFPACK_IRSTEP] = 0;
    self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    self->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
    self->control[UMFPACK_SYM_PIVOT_TOLERANCE] = 1e-8;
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
    int colours[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++)
        colours[axis] = ns_box_colours(op->box->grid.cells[axis], 2 * op->system->reach[axis] + 1);
    umfpack_dl_free_numeric(&self->factors);
    self->entries = self->capacity = 0;
    self->out_of_memory = false;
    NS_EACH_INDEX (colour, colours)
        for (int mode = 0; mode < op->box->modes; mode++) add_columns(self, colour, mode);
    Long status = factorise(self);
    if (status == UMFPACK_OK) return NS_OK;
    if (status == UMFPACK_ERROR_out_of_memory)
        return ns_fail(space->fault, NS_FAILED,
                       "out of memory for the sparse factors; use fewer cells");
    return ns_fail(space->fault, NS_DIVERGED,
                   "the system for %s is singular at t = %.6g; check its coefficient and its "
                   "boundary conditions",
                   space->model->field[op->system->field].name, op->call.at.t);
}

static void exchange(const ns_box_space *box, double *vector, double *packed, bool back) {
    NS_EACH_INDEX (cell, box->grid.cells) {
        double *modes = vector + ns_box_offset(box, &box->grid, cell, box->modes);
        for (ptrdiff_t m = 0; m < box->modes; m++)
            ns_pack_number(&modes[m * box->lanes], packed++, back);
    }
}

/* With regular factors, its own workspace and no refinement, the solve cannot fail. */
static void solve(void *op, void *kept, double *vector) {
    const ns_box_space *box = ((const ns_box_operator *)op)->box;
    Sparse *self = kept;
    exchange(box, vector, self->right, false);
    umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, self->solution, self->right, self->factors,
                      self->control, NULL, self->indices, self->work);
    exchange(box, vector, self->solution, true);
}

const ns_preconditioner ns_box_sparse = {"UMFPACK", forecast, set_up, solve, .slow = true};
