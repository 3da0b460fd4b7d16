/* A = identity + scale L, on arrays of one field or of all. L is only ever applied, by its
 * generated kernel; preconditioners that need its entries find them by applying it to unit vectors.
 */
#pragma once

#include "box/box.h"
#include "solve/matrix.h"

/* Forecasts count floating-point operations, as multiples of ns_box_unit_cost. Their constants are
 * rough fits to measured times; they need only rank the methods. */
enum { NS_BOX_SOLVES_IN_STEP = 4 };

typedef struct ns_box_operator {
    ns_box_space *box;
    const ns_box_system *system;
    int groups, columns; /* the fields that it acts on, and their modes */
    ns_box_call call;    /* holds the time and the state at which L is taken */
    double identity, scale;
    double level;                 /* a typical a1 */
    double contrast;              /* between the stiffest and the softest place */
    double *scaling;              /* by cell; NULL unless a1 varies */
    ns_newton newton;             /* L uses only its `linear` */
    double *levels, **cell_means; /* for all the fields; see ns_box_system */
    double mean[NS_MAX_FIELDS];   /* of the right-hand side */
} ns_box_operator;

#define EACH_OPERATOR(one, box)                                                                    \
    for (ns_box_operator *one = (box)->op; /* NOLINT(bugprone-macro-parentheses) */                \
         (one) < (box)->op + (box)->kernels->systems; (one)++)

/* Defines a range task that calls an inline function on each block, with the file's own `Work`. */
#define NS_BLOCK_TASK(task, function)                                                              \
    static void task(void *context, int first, int end) {                                          \
        const Work *work = context;                                                                \
        for (int block = first; block < end; block++)                                              \
            NS_WITH_LANES(work->op->box, function, work, block);                                   \
    }

/* Calls an inline function whose last argument is the number of columns. The small blocks of the
 * total basis are worth unrolling. */
#define NS_WITH_COLUMNS(op, function, ...)                                                         \
    ((op)->columns == 3    ? function(__VA_ARGS__, 3)                                              \
     : (op)->columns == 6  ? function(__VA_ARGS__, 6)                                              \
     : (op)->columns == 10 ? function(__VA_ARGS__, 10)                                             \
                           : function(__VA_ARGS__, (op)->columns))

/* operator.c */
/* The memory that solves need. Only the box's counts have to be set. */
double ns_box_operator_bytes(ns_box_space *box);
ns_status ns_box_operators_create(ns_box_space *box);
/* For a preconditioner that leaves this condition number, and needs so many operations and doubles
 * for each cell. */
ns_forecast ns_box_forecast(const ns_box_operator *op, double condition, double operations,
                            double numbers);
/* out = scale L(change, data) + plus. The data and `plus` may be NULL. */
void ns_box_apply(const ns_box_operator *op, const double *change, const double *data, double scale,
                  const double *plus, double *out);
/* out = A in, on the grid and with the coefficients of `call`. */
void ns_box_multiply(const ns_box_operator *op, ns_box_call call, const double *in, double *out);
/* The floating-point operations that take as long as applying L in one cell. */
double ns_box_unit_cost(const ns_box_operator *op);

static inline bool ns_box_is_jacobian(const ns_box_operator *op) {
    return op->system->field == NS_BOX_ALL_FIELDS;
}
static inline double *ns_box_new_vector(const ns_box_operator *op, const ns_box_grid *grid) {
    return ns_box_new_array(op->box, grid, op->columns);
}
static inline ns_vectors ns_box_vectors(const ns_box_operator *op, const ns_box_grid *grid) {
    return (ns_vectors){op->box->space->team,
                        ns_padded((size_t)grid->blocks * (size_t)(op->columns * op->box->lanes))};
}
void ns_box_copy_vector(const ns_box_operator *op, const double *from, double *to);
/* The column that is eliminated in this turn. The last field goes first, as a hidden rate or a
 * constrained field has a pivot of its own, and gives one to the others. */
static inline int ns_box_pivot(const ns_box_operator *op, int turn) {
    int modes = op->box->modes;
    return (op->groups - 1 - turn / modes) * modes + turn % modes;
}
/* Of its field in a state. */
static inline ptrdiff_t ns_box_field_start(const ns_box_operator *op) {
    return (ptrdiff_t)op->system->field * op->box->modes * op->box->lanes;
}

static inline bool ns_box_a1_varies(const ns_box_operator *op) {
    if (ns_box_is_jacobian(op)) return false;
    const ns_field *field = &op->box->space->model->field[op->system->field];
    return ns_has_a1(field) && field->varies;
}

/* jacobian.c: completes the operator of all the fields, and offers it to the steppers. */
ns_status ns_box_jacobian_create(ns_box_operator *op);
/* Sets the means of its coefficients. */
void ns_box_average_coefficients(const ns_box_operator *op);

/* scaling.c */
/* Sets the level, the contrast and the scaling. */
void ns_box_survey_a1(ns_box_operator *op);
void ns_box_rescale(const ns_box_operator *op, double *field);
/* The scaling works less well where a1 is rough, or the order odd. */
static inline double ns_box_scaled_contrast(const ns_box_operator *op) {
    return pow(op->contrast, 0.7);
}

/* probe.c */
/* A small grid on which L, with a constant a1, stands for the whole. */
typedef struct {
    ns_box_grid grid;
    double *in, *out, *a1;
} ns_box_patch;

/* It has walls along `axis` alone, which may be -1. */
ns_status ns_box_patch_create(const ns_box_operator *op, const int *cells, int axis,
                              ns_box_patch *patch);
/* Leaves in `out` what L makes of one mode of one cell. */
void ns_box_respond(const ns_box_operator *op, const ns_box_patch *patch, double level,
                    ns_index cell, int mode);

/* The blocks of A on an even periodic mesh, with constant coefficients. Rows and columns are in the
 * order of elimination. */
typedef struct {
    ns_box_patch patch;
    int span[NS_AXES], offsets;
    double *entry; /* [offset][row][column] */
    bool *used;    /* by offset */
} ns_box_stencil;
ns_status ns_box_stencil_create(const ns_box_operator *op, ns_box_stencil *stencil);
void ns_box_measure_stencil(const ns_box_operator *op, const ns_box_stencil *stencil);

/* Applies A to one mode in all the cells of one colour. It starts zeroed, from `colours` on. */
typedef struct {
    const ns_box_operator *op;
    ns_box_call call;
    double *units, *responses;
    bool whole_columns; /* no two responses meet; otherwise none reaches another unit */
    int colours, colour, mode;
    int weight[NS_AXES]; /* of the colour along each axis, in the cell's own */
} ns_box_probe;

/* Takes the next mode or colour. False after the last. */
bool ns_box_probe_next(ns_box_probe *probe);
/* Of a cell of the whole mesh. */
int ns_box_colour(const ns_box_probe *probe, ns_index cell);
/* Data with every mode in them, the same on every machine. */
void ns_box_fill_rough(const ns_box_operator *op, const ns_box_grid *grid, double *field);

/* assembled.c. The triplets have room for full blocks, but pages that stay untouched cost nothing.
 */
ns_status ns_box_assemble(const ns_box_operator *op, ns_arena *arena, ns_triplets *matrix);
/* Copies a vector to the order of the matrix's rows, or back. */
void ns_box_pack_vector(const ns_box_operator *op, double *vector, double *packed, bool back);
/* Of sparse factors. */
ns_forecast ns_box_factors_forecast(const void *context);
/* For distributed runs. */
extern const ns_preconditioner ns_box_algebraic_multigrid, ns_box_parallel_lu;
