/* UMFPACK's factors of A. They serve any operator, but cost the most. */
#include "box/solver.h"

#include <stdlib.h>
#include <suitesparse/umfpack.h>

typedef SuiteSparse_long Long;

typedef struct {
    const ns_box_solver *solver;
    Long size, entries, capacity;
    Long *row, *column; /* of the entries, while they are gathered */
    double *value;
    bool out_of_memory;
    void *factors;
    double control[UMFPACK_CONTROL];
    double *right, *solution, *work;
    Long *indices;
} Sparse;

/* Nested dissection leaves dense blocks the size of a cut through the mesh. */
static ns_box_forecast forecast(const ns_box_solver *solver) {
    const ns_box_space *box = solver->box;
    const int *cells = box->space->options.cells;
    double longest = fmax(fmax(cells[0], cells[1]), box->dimension > 2 ? cells[2] : 1);
    double block = box->modes * ceil(solver->system->order / 2.0), count = ns_box_cells(box);
    double cut = count / longest * block;
    double entries =
        cut * cut * (box->dimension == 2 ? 16 * log2(cut) : 20) / count + 50 * block * block;
    double factoring = 8 * pow(cut, 3) / count + 8000 * block * block;
    return (ns_box_forecast){
        2, (factoring / (2 * NS_BOX_SOLVES_IN_STEP) + 8 * entries) / ns_box_unit_cost(solver),
        entries};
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
    const ns_box_space *box = self->solver->box;
    const int *reach = self->solver->system->reach, *cells = box->grid.cells;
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
            /* Doubling one entry ties down a field that floats. */
            bool pins = self->solver->floats && row == 0 && column == 0;
            if (*entry != 0 || pins)
                add_entry(self, row, column, pins ? 2 * *entry + (*entry == 0) : *entry);
        }
    }
}

static bool has_colour(const ns_box_solver *solver, ns_index cell, ns_index colour) {
    for (int axis = 0; axis < NS_AXES; axis++)
        if (colour.along[axis] != ns_box_colour(cell.along[axis], solver->box->grid.cells[axis],
                                                2 * solver->system->reach[axis] + 1))
            return false;
    return true;
}

/* One application of A gives a column for each cell of a colour, as their responses do not meet. */
static void add_columns(Sparse *self, ns_index colour, int mode) {
    const ns_box_solver *solver = self->solver;
    const ns_box_space *box = solver->box;
    double *in = solver->work[0], *out = solver->work[1];
    ns_box_copy(box, NULL, 0, in, box->modes);
    NS_EACH_INDEX (cell, box->grid.cells)
        in[ns_box_offset(box, &box->grid, cell, box->modes) + (size_t)(mode * box->lanes)] =
            has_colour(solver, cell, colour);
    ns_box_multiply(solver, solver->call, in, out);
    NS_EACH_INDEX (cell, box->grid.cells)
        if (has_colour(solver, cell, colour)) add_column(self, cell, mode, out);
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

static ns_status create(const ns_box_solver *solver, Sparse *self) {
    ns_space *space = solver->box->space;
    self->solver = solver;
    self->size = (Long)space->unknowns / space->model->fields;
    self->right = NS_NEW(space, double, self->size);
    self->solution = NS_NEW(space, double, self->size);
    self->work = NS_NEW(space, double, self->size);
    self->indices = NS_NEW(space, Long, self->size);
    umfpack_dl_defaults(self->control);
    self->control[UMFPACK_IRSTEP] = 0;
    self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    self->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
    self->control[UMFPACK_SYM_PIVOT_TOLERANCE] = 1e-8;
    return ns_allocated(space);
}

static ns_status prepare(ns_box_solver *solver, void **kept) {
    ns_space *space = solver->box->space;
    if (!*kept) {
        *kept = NS_NEW(space, Sparse, 1);
        NS_TRY(ns_allocated(space));
        NS_TRY(create(solver, *kept));
    }
    Sparse *self = *kept;
    int colours[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++)
        colours[axis] =
            ns_box_colours(solver->box->grid.cells[axis], 2 * solver->system->reach[axis] + 1);
    umfpack_dl_free_numeric(&self->factors);
    self->entries = self->capacity = 0;
    self->out_of_memory = false;
    NS_EACH_INDEX (colour, colours)
        for (int mode = 0; mode < solver->box->modes; mode++) add_columns(self, colour, mode);
    Long status = factorise(self);
    if (status == UMFPACK_OK) return NS_OK;
    if (status == UMFPACK_ERROR_out_of_memory)
        return ns_fail(space, NS_FAILED, "out of memory for the sparse factors; use fewer cells");
    return ns_fail(space, NS_DIVERGED,
                   "the system for %s is singular at t = %.6g; check its coefficient and its "
                   "boundary conditions",
                   space->model->field[solver->system->field].name, solver->call.at.t);
}

static void apply(const ns_box_solver *solver, void *kept, const double *in, double *out) {
    const ns_box_space *box = solver->box;
    Sparse *self = kept;
    double *next = self->right;
    NS_EACH_INDEX (cell, box->grid.cells) {
        const double *modes = in + ns_box_offset(box, &box->grid, cell, box->modes);
        for (ptrdiff_t m = 0; m < box->modes; m++) *next++ = modes[m * box->lanes];
    }
    umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, self->solution, self->right, self->factors,
                      self->control, NULL, self->indices, self->work);
    next = self->solution;
    NS_EACH_INDEX (cell, box->grid.cells) {
        double *modes = out + ns_box_offset(box, &box->grid, cell, box->modes);
        for (ptrdiff_t m = 0; m < box->modes; m++) modes[m * box->lanes] = *next++;
    }
}

static void destroy(void *kept) { umfpack_dl_free_numeric(&((Sparse *)kept)->factors); }

const ns_box_method ns_box_sparse = {forecast, prepare, apply, destroy};
