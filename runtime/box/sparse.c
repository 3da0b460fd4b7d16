/* UMFPACK's factors of A. They serve any operator, but cost the most. */
#include "base/blas.h"
#include "box/dissection.h"

#include <suitesparse/umfpack.h>

typedef SuiteSparse_long Long;

typedef struct {
    Long size;
    void *factors;
    double control[UMFPACK_CONTROL];
    double *right, *solution, *work;
    Long *indices, *order;
} Sparse;

/* By compressed columns. */
typedef struct {
    Long *start, *row;
    double *value;
} Matrix;

_Static_assert(sizeof(Long) == sizeof(int64_t), "UMFPACK reads the triplets as they are");

static Long assemble(const ns_box_operator *op, Long size, ns_arena *arena, Matrix *matrix) {
    NS_SCRATCH(scratch, arena->fault);
    ns_triplets found;
    if (ns_box_assemble(op, &scratch, &found) != NS_OK) return UMFPACK_ERROR_out_of_memory;
    *matrix = (Matrix){NS_NEW(arena, Long, size + 1), NS_NEW(arena, Long, found.entries),
                       NS_NEW(arena, double, found.entries)};
    if (arena->exhausted) return UMFPACK_ERROR_out_of_memory;
    return umfpack_dl_triplet_to_col(size, size, found.entries, (Long *)found.row,
                                     (Long *)found.column, found.value, matrix->start, matrix->row,
                                     matrix->value, NULL);
}

static ns_status create(const ns_box_operator *op, Sparse *self) {
    const double weakest_pivot = 1e-8; /* to leave the diagonal would spoil the ordering */
    ns_space *space = op->box->space;
    self->size = (Long)space->unknowns / space->model->fields * op->groups;
    self->right = NS_NEW(space->arena, double, self->size);
    self->solution = NS_NEW(space->arena, double, self->size);
    self->work = NS_NEW(space->arena, double, self->size);
    self->indices = NS_NEW(space->arena, Long, self->size);
    self->order = NS_NEW(space->arena, Long, self->size);
    NS_TRY(ns_allocated(space->arena));
    ns_box_dissect(op, (int64_t *)self->order);
    NS_TRY(ns_blas_claim_buffer(space->fault));
    umfpack_dl_defaults(self->control);
    self->control[UMFPACK_IRSTEP] = 0;
    self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    self->control[UMFPACK_SYM_PIVOT_TOLERANCE] = weakest_pivot;
    return NS_OK;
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
        status = umfpack_dl_qsymbolic(n, n, a.start, a.row, a.value, self->order, &symbolic,
                                      self->control, NULL);
    if (status == UMFPACK_OK)
        status = umfpack_dl_numeric(a.start, a.row, a.value, symbolic, &self->factors,
                                    self->control, NULL);
    umfpack_dl_free_symbolic(&symbolic);
    if (status == UMFPACK_OK) return NS_OK;
    if (status == UMFPACK_ERROR_out_of_memory)
        return ns_fail(space->fault, NS_FAILED,
                       "out of memory for the sparse factors; use fewer cells");
    if (status != UMFPACK_WARNING_singular_matrix)
        return ns_fail(space->fault, NS_FAILED,
                       "UMFPACK failed with status %ld on the system for %s; try other cells",
                       (long)status, op->newton.linear.op.unknown);
    return ns_fail(space->fault, NS_DIVERGED,
                   "the system for %s is singular at t = %.6g; check its coefficient and its "
                   "boundary conditions",
                   op->newton.linear.op.unknown, ns_spec_time(space, op->call.at.t));
}

/* With regular factors, its own workspace and no refinement, the solve cannot fail. */
static void solve(void *op, void *kept, double *vector) {
    Sparse *self = kept;
    ns_box_pack_vector(op, vector, self->right, false);
    umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, self->solution, self->right, self->factors,
                      self->control, NULL, self->indices, self->work);
    ns_box_pack_vector(op, vector, self->solution, true);
}

const ns_preconditioner ns_box_sparse = {"UMFPACK",    ns_box_factors_forecast,
                                         set_up,       solve,
                                         .slow = true, .on_ranks = &ns_box_parallel_lu};
