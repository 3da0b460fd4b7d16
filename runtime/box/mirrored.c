/* Fast cosine and sine transforms, for even meshes with walls. Alternating fluxes have no mirror
 * symmetry, but the mean of A and its mirror images has, and is close to A: for degrees 1 to 3 the
 * ratio of the two is within 0.3 and 1.7 at second order, and 0.06 and 2.3 at fourth. With a mirror
 * for each wall, that mean leaves one small real system for each wavenumber.
 *
 * Along an axis, each column is even or odd about the low wall, and so a sum of cosines or of
 * sines. On a periodic axis Hartley's cas(k x) and -cas(-k x) take their places. */
#include "base/planner.h"
#include "box/operator.h"
#include "box/transposition.h"

#include <math.h>

#include <string.h>

/* Wavenumbers are multiples of pi / length, or halfway between, or multiples of twice that. */
typedef enum { WHOLE_WAVES, HALF_WAVES, PERIODIC, FAMILIES } Family;

typedef struct {
    Family family[NS_AXES];
    bool odd[NS_AXES];
    double *values; /* where its cells start, in its own part of the spectrum */
    double normal;
    fftw_plan plan[2][2]; /* on `spectrum` or, for slabs, on `transposed`; backward or forward */
} Column;

typedef struct {
    const ns_box_operator *op;
    ns_box_stencil stencil;
    Column *column;              /* in the order of elimination */
    int slots[NS_AXES], vectors; /* of wavenumbers; the latter along x */
    ptrdiff_t step[NS_AXES], column_size, transposed_size;
    double *spectrum, *transposed; /* the systems are solved in the latter */
    ns_box_transposition transposition;
    double *phase[NS_AXES][FAMILIES]; /* [offset][cos, sin][slot] */
    int pieces;
    double *room; /* for each piece's matrices */
    size_t room_size;
    double *vector;
    bool forwards;
} Mirrored;

static ns_forecast forecast(const void *context) {
    const ns_box_operator *op = context;
    const double transforms = 300, n = op->columns, padding = 1.2;
    double mismatch = pow(4, op->system->order / 2.0);
    return ns_box_forecast(op, mismatch * ns_box_scaled_contrast(op), n * (transforms + n * n),
                           padding * n);
}

/* Bit `end` is set if the field's value is given there. One with no conditions follows the first
 * that has any. Negative on a periodic axis. */
static int valued_ends(const ns_model *model, int field, int axis) {
    int ends = -1, leader = -1;
    for (const ns_condition *condition = model->condition;
         condition < model->condition + model->conditions; condition++) {
        if (condition->axis != axis) continue;
        if (leader < 0) leader = condition->field;
        if (condition->field == field)
            ends = (ends < 0 ? 0 : ends) | (condition->derivatives == 0) << condition->end;
    }
    if (ends >= 0 || !model->field[field].walled[axis]) return ends;
    return leader < 0 ? 0 : valued_ends(model, leader, axis);
}

/* The sines of whole waves start from the second wavenumber. */
static bool is_shifted(const Column *column, int axis) {
    return column->family[axis] == WHOLE_WAVES && column->odd[axis];
}

/* An odd column is read backwards along a periodic axis, and changes sign. */
static bool is_reversed(const Column *column, int axis) {
    return column->family[axis] == PERIODIC && column->odd[axis];
}

static ptrdiff_t own_lines(const Mirrored *self) {
    return (ptrdiff_t)self->transposition.own.count * NS_WIDTH;
}

/* Along the axes from `first` to `end`, for each of a batch. */
static bool plan_axes(const Mirrored *self, const Column *column, int first, int end,
                      const ptrdiff_t *step, fftw_iodim64 batch, double *values, fftw_plan *plan) {
    static const fftw_r2r_kind kind[2][FAMILIES][2] = {
        {{FFTW_REDFT01, FFTW_RODFT01}, {FFTW_REDFT11, FFTW_RODFT11}, {FFTW_DHT, FFTW_DHT}},
        {{FFTW_REDFT10, FFTW_RODFT10}, {FFTW_REDFT11, FFTW_RODFT11}, {FFTW_DHT, FFTW_DHT}}};
    for (int forwards = 0; forwards < 2; forwards++) {
        fftw_iodim64 axes[NS_AXES];
        fftw_r2r_kind kinds[NS_AXES];
        for (int axis = first; axis < end; axis++) {
            axes[end - 1 - axis] = (fftw_iodim64){self->op->box->space->options.cells[axis],
                                                  step[axis - first], step[axis - first]};
            kinds[end - 1 - axis] = kind[forwards][column->family[axis]][column->odd[axis]];
        }
        NS_PLAN(plan[forwards], fftw_plan_guru64_r2r, end - first, axes, 1, &batch, values, values,
                kinds);
    }
    return plan[0] && plan[1];
}

static ns_status plan_column(Mirrored *self, int turn) {
    const ns_box_operator *op = self->op;
    const ns_box_space *box = op->box;
    int index = ns_box_pivot(op, turn),
        field = ns_box_is_jacobian(op) ? index / box->modes : op->system->field;
    int last = box->dimension - 1, whole_axes = box->dimension - box->grid.is_slab;
    Column *column = &self->column[turn];
    *column = (Column){.values = self->spectrum + turn * self->column_size, .normal = 1};
    for (int axis = 0; axis <= last; axis++) {
        int ends = valued_ends(box->space->model, field, axis);
        column->family[axis] = ends < 0 ? PERIODIC : ends % 3 ? HALF_WAVES : WHOLE_WAVES;
        column->odd[axis] =
            (box->kernels->degree[index % box->modes][axis] + (ends > 0 ? ends : 0)) % 2;
        if (is_shifted(column, axis) && axis < whole_axes) column->values += self->step[axis];
        column->normal /= (ends < 0 ? 1 : 2) * box->space->options.cells[axis];
    }
    fftw_iodim64 planes = {box->grid.is_slab ? box->grid.cells[last] : 1, self->step[last],
                           self->step[last]};
    bool made =
        plan_axes(self, column, 0, whole_axes, self->step, planes, column->values, column->plan[0]);
    ptrdiff_t lines = own_lines(self),
              start = turn * self->transposed_size + is_shifted(column, last) * lines;
    if (box->grid.is_slab)
        made &= plan_axes(self, column, last, last + 1, &lines, (fftw_iodim64){lines, 1, 1},
                          self->transposed + start, column->plan[1]);
    return made ? NS_OK
                : ns_fail(box->space->fault, NS_FAILED,
                          "FFTW cannot plan for this mesh; use fewer cells");
}

static void set_phases(const Mirrored *self, int axis, Family family) {
    double *phase = self->phase[axis][family];
    int span = self->stencil.span[axis];
    for (int offset = -(span / 2); offset <= span / 2; offset++)
        for (int part = 0; part < 2; part++)
            for (int slot = 0; slot < self->slots[axis]; slot++) {
                double waves = family == PERIODIC ? 2 * slot : slot + 0.5 * (family == HALF_WAVES);
                double angle = M_PI * waves * offset / self->op->box->space->options.cells[axis];
                *phase++ = part ? sin(angle) : cos(angle);
            }
}

static ns_status create(const ns_box_operator *op, Mirrored *self) {
    enum { MOST_PIECES = 64, SMALLEST_PIECE = 64 };
    const ns_box_space *box = op->box;
    ns_arena *arena = box->space->arena;
    size_t n = (size_t)op->columns;
    *self = (Mirrored){op, .pieces = 1, .column_size = 1};
    NS_TRY(ns_box_stencil_create(op, &self->stencil));
    /* An odd count of vectors keeps the rows from evicting one another. */
    self->vectors = (box->grid.count[0] * box->lanes / NS_WIDTH + 1) | 1;
    for (int axis = 0; axis < NS_AXES; axis++) {
        self->slots[axis] = axis == 0 ? self->vectors * NS_WIDTH
                                      : box->space->options.cells[axis] + (axis < box->dimension);
        self->step[axis] = self->column_size, self->column_size *= self->slots[axis];
        for (Family family = 0; family < FAMILIES; family++) {
            self->phase[axis][family] =
                NS_NEW(arena, double, 2 * self->stencil.span[axis] * self->slots[axis]);
            NS_TRY(ns_allocated(arena));
            set_phases(self, axis, family);
        }
    }
    while (self->pieces < MOST_PIECES &&
           self->column_size / NS_WIDTH >= 2 * SMALLEST_PIECE * self->pieces)
        self->pieces *= 2;
    self->room_size = ns_padded(n * (n + 1) * NS_WIDTH + n * n * (size_t)self->stencil.span[0]);
    self->room = NS_NEW(arena, double, (size_t)self->pieces * self->room_size);
    ns_slab_shape shape = {
        .depth = 1, (size_t)self->step[box->dimension - 1] / NS_WIDTH, NS_WIDTH, op->columns};
    NS_TRY(ns_box_transposition_create(box, shape, 1, &self->transposition));
    self->column_size = (ptrdiff_t)self->transposition.shape.pitch[0];
    self->transposed_size = (ptrdiff_t)self->transposition.shape.pitch[1];
    self->transposed = self->spectrum = NS_NEW(arena, double, self->column_size * op->columns);
    if (box->grid.is_slab)
        self->transposed = NS_NEW(arena, double, self->transposed_size * op->columns);
    self->column = NS_NEW(arena, Column, n);
    NS_TRY(ns_allocated(arena));
    for (int turn = 0; turn < op->columns; turn++) NS_TRY(plan_column(self, turn));
    return NS_OK;
}

static void destroy(void *kept) {
    const Mirrored *self = kept;
    for (int n = 0; self->column && n < 4 * self->op->columns; n++) {
        fftw_plan plan = self->column[n / 4].plan[n / 2 % 2][n % 2];
        if (plan) fftw_destroy_plan(plan);
    }
}

static ns_status set_up(void *context, ns_factors *factors) {
    const ns_box_operator *op = context;
    if (!factors->kept) {
        factors->kept = ns_allocate_owner(op->box->space->arena, sizeof(Mirrored), destroy);
        NS_TRY(ns_allocated(op->box->space->arena));
        NS_TRY(create(op, factors->kept));
    }
    ns_box_measure_stencil(op, &((Mirrored *)factors->kept)->stencil);

    return NS_OK;
}

/* What an offset of the stencil makes of one column's waves in another's, by slot. */
static const double *phases_between(const Mirrored *self, const Column *row, const Column *column,
                                    int axis, int offset) {
    return self->phase[axis][row->family[axis]] +
           (ptrdiff_t)(2 * offset + (row->odd[axis] != column->odd[axis])) * self->slots[axis];
}

/* Sums the stencil over y and z, for one row of wavenumbers: [row][column][x offset]. Fields whose
 * wavenumbers differ are left uncoupled. */
static void fold_stencil(const Mirrored *self, ns_index slot, double *folded) {
    const ns_box_stencil *stencil = &self->stencil;
    ptrdiff_t n = self->op->columns, span = stencil->span[0];
    memset(folded, 0, (size_t)(n * n * span) * sizeof *folded);
    for (ptrdiff_t entry = 0; entry < n * n; entry++, folded += span) {
        const Column *row = &self->column[entry / n], *column = &self->column[entry % n];
        if (memcmp(row->family, column->family, sizeof row->family) != 0) continue;
        double sign = 1;
        for (int axis = 0; axis < NS_AXES; axis++)
            sign *= column->odd[axis] && !row->odd[axis] ? -1 : 1;
        const double *block = stencil->entry + entry;
        for (int z = 0; z < stencil->span[2]; z++)
            for (int y = 0; y < stencil->span[1]; y++) {
                double factor = sign * phases_between(self, row, column, 1, y)[slot.along[1]] *
                                phases_between(self, row, column, 2, z)[slot.along[2]];
                for (ptrdiff_t x = 0; x < span; x++, block += n * n) folded[x] += factor * *block;
            }
    }
}

/* As in circulant.c, but in real numbers. */
NS_INLINE void solve_vector(const Mirrored *self, ptrdiff_t n, const double *folded, bool first_row,
                            int vector, double *values, ns_vec *restrict upper) {
    ptrdiff_t span = self->stencil.span[0];
    for (ptrdiff_t i = 0; i < n; i++) {
        ns_vec *row = upper + i * (n + 1);
        for (ptrdiff_t j = 0; j < n; j++, folded += span) {
            const ns_vec *phase =
                (const ns_vec *)phases_between(self, &self->column[i], &self->column[j], 0, 0) +
                vector;
            row[j] = ns_splat(i == j ? self->op->identity : 0);
            for (ptrdiff_t x = 0; x < span; x++) row[j] += folded[x] * phase[2 * x * self->vectors];
        }
        /* Any value serves as the mean, if A is singular. */
        if (i == 0 && self->op->newton.linear.op.singular && first_row && vector == 0)
            row[0][0] = HUGE_VAL;
        row[n] = *(const ns_vec *)(values + i * self->transposed_size);
        for (ptrdiff_t k = 0; k < i; k++) {
            const ns_vec multiple = row[k], *above = upper + k * (n + 1);
            for (ptrdiff_t j = k + 1; j <= n; j++) row[j] -= multiple * above[j];
        }
        const ns_vec inverse = ns_where(row[i], 1 / row[i], row[i]);
        for (ptrdiff_t j = i + 1; j <= n; j++) row[j] *= inverse;
    }
    for (ptrdiff_t i = n - 1; i >= 0; i--) {
        ns_vec *row = upper + i * (n + 1), x = row[n];
        for (ptrdiff_t j = n - 1; j > i; j--) x -= row[j] * upper[j * (n + 1) + n];
        row[n] = x;
        *(ns_vec *)(values + i * self->transposed_size) = self->column[i].normal * x;
    }
}

NS_INLINE void solve_rows(const Mirrored *self, int piece, ptrdiff_t n) {
    ns_vec *upper = (ns_vec *)(self->room + (size_t)piece * self->room_size);
    double *folded = (double *)(upper + n * (n + 1));
    long rows = (long)self->slots[1] * self->slots[2];
    for (long row = rows * piece / self->pieces; row < rows * (piece + 1) / self->pieces; row++) {
        ns_row_part part = ns_own_part(&self->transposition, row, self->vectors);
        if (part.first < part.end) fold_stencil(self, ns_row_start(self->slots, (int)row), folded);
        for (int vector = part.first;
             vector < part.end && vector * NS_WIDTH <= self->op->box->grid.cells[0]; vector++)
            solve_vector(self, n, folded, row == 0, vector,
                         self->transposed + (part.start + (ptrdiff_t)vector * NS_WIDTH), upper);
    }
}

static void solve_wavenumbers(void *context, int piece) {
    const Mirrored *self = context;
    NS_WITH_COLUMNS(self->op, solve_rows, self, piece);
}

static void exchange(const Mirrored *self, int turn) {
    const ns_box_space *box = self->op->box;
    const Column *column = &self->column[turn];
    const int *cells = box->grid.cells;
    bool reversed[NS_AXES];
    double sign = 1;
    for (int axis = 0; axis < NS_AXES; axis++) {
        reversed[axis] = is_reversed(column, axis) && axis < box->dimension - box->grid.is_slab;
        if (is_reversed(column, axis)) sign = -sign;
    }
    ptrdiff_t lanes = box->lanes, stride = self->op->columns * lanes;
    for (int row = 0; row < ns_box_rows(&box->grid); row++) {
        ns_index cell = ns_row_start(cells, row);
        double *line = column->values, *own = self->vector +
                                              (ptrdiff_t)row * box->grid.count[0] * stride +
                                              ns_box_pivot(self->op, turn) * lanes;
        for (int axis = 1; axis < NS_AXES; axis++)
            line +=
                self->step[axis] * (reversed[axis] ? (cells[axis] - cell.along[axis]) % cells[axis]
                                                   : cell.along[axis]);
        for (ptrdiff_t x = 0; x < cells[0]; x += lanes, own += stride) {
            ptrdiff_t live = cells[0] - x < lanes ? cells[0] - x : lanes;
            if (reversed[0]) {
                for (ptrdiff_t lane = 0; lane < live; lane++) {
                    double *place = line + (x + lane ? cells[0] - x - lane : 0);
                    *(self->forwards ? place : own + lane) =
                        sign * *(self->forwards ? own + lane : place);
                }
                continue;
            }
            double *restrict to = self->forwards ? line + x : own;
            const double *restrict from = self->forwards ? own : line + x;
#pragma omp simd
            for (ptrdiff_t lane = 0; lane < live; lane++) to[lane] = sign * from[lane];
        }
    }
}

static void transform(void *context, int first, int end) {
    const Mirrored *self = context;
    for (int turn = first; turn < end; turn++) {
        if (self->forwards) {
            memset(self->spectrum + turn * self->column_size, 0,
                   (size_t)self->column_size * sizeof(double));
            exchange(self, turn);
            fftw_execute(self->column[turn].plan[0][1]);
        } else {
            fftw_execute(self->column[turn].plan[0][0]);
            exchange(self, turn);
        }
    }
}

/* What `exchange` does along the other axes: from the order of the cells to the column's own, or
 * back. */
static void arrange_planes(const Mirrored *self, int turn) {
    int last = self->op->box->dimension - 1, planes = self->op->box->space->options.cells[last];
    ptrdiff_t lines = own_lines(self);
    size_t bytes = (size_t)lines * sizeof(double);
    double *values = self->transposed + turn * self->transposed_size;
    bool shifted = is_shifted(&self->column[turn], last);
    if (shifted)
        memmove(values + self->forwards * lines, values + !self->forwards * lines,
                (size_t)planes * bytes);
    if (self->forwards) memset(values + (shifted ? 0 : planes * lines), 0, bytes);
    for (int low = 1, high = planes - 1; low < high && is_reversed(&self->column[turn], last);
         low++, high--)
        for (ptrdiff_t i = 0; i < lines; i++) {
            double kept = values[low * lines + i];
            values[low * lines + i] = values[high * lines + i], values[high * lines + i] = kept;
        }
}

static void transform_last_axis(void *context, int first, int end) {
    const Mirrored *self = context;
    for (int turn = first; turn < end; turn++) {
        if (self->forwards) arrange_planes(self, turn);
        fftw_execute(self->column[turn].plan[1][self->forwards]);
        if (!self->forwards) arrange_planes(self, turn);
    }
}

static void solve(void *op, void *kept, double *vector) {
    Mirrored *self = kept;
    ns_team team = self->op->box->space->team;
    size_t cost = (size_t)(8 * self->column_size);
    self->vector = vector, self->forwards = true;
    ns_parallel_for(team, self->op->columns, cost, transform, self);
    ns_box_transpose(&self->transposition, self->spectrum, self->transposed, false);
    if (team.ranks) ns_parallel_for(team, self->op->columns, cost, transform_last_axis, self);
    ns_parallel(team, self->pieces, solve_wavenumbers, self);
    self->forwards = false;
    if (team.ranks) ns_parallel_for(team, self->op->columns, cost, transform_last_axis, self);
    ns_box_transpose(&self->transposition, self->transposed, self->spectrum, true);
    ns_parallel_for(team, self->op->columns, cost, transform, self);
    ns_box_rescale(op, vector);
}

const ns_preconditioner ns_box_mirrored = {"cosine transforms", forecast, set_up, solve};
