/* Evaluates the solver's own form and basis on numbers, on a patch of cells that are zero but for
 * one mode. With that mode in the middle period, the rate in each period is a column of a Bloch
 * block. With it anywhere, the rates are a column of the whole matrix.
 *
 * The kernels' constants are rounded to doubles, which would blur a growth of 1e-5 at degree 8 and
 * order 6. So the matrices are taken before rounding. */
#include "analyze/operator.h"

#include "expr/tangent.h"
#include "scheme/basis.h"
#include "space/form/form.h"

#include <math.h>

/* For each cell: a row for each mode and a column for each impulse; with no entries if it is zero.
 */
typedef Matrix *Values;

/* It is periodic wherever the form has no wall. */
typedef struct {
    Arena *arena;
    const Form *form;
    Basis basis;
    Period period; /* along the first axis; the cells are of width 1 along the second */
    Probe probe;
    double width[2]; /* on the two sides of the face at which a weight is taken */
    int along[2], cells, modes, impulses;
    int (*degree)[2]; /* of each mode */
    Values *variable;
} Patch;

static double on_face(const Expr *symbol, void *context) {
    Patch *patch = context;
    return is_symbol(symbol, SYM_WIDTH) ? patch->width[symbol->side == SIDE_RIGHT]
                                        : probe_value(symbol, &patch->probe);
}

static Expr *weight_of(Expr *e, int variable, Side side) {
    return partial(e, sided_symbol(e->graph, SYM_VARIABLE, variable, side));
}

static int place_of_cell(const Patch *patch, int cell, int axis) {
    return axis ? cell / patch->along[0] : cell % patch->along[0];
}

static int neighbour(const Patch *patch, int cell, int axis, int end) {
    int place = place_of_cell(patch, cell, axis), count = patch->along[axis];
    return cell + ((place + count + 2 * end - 1) % count - place) * (axis ? patch->along[0] : 1);
}

static double width_of(const Patch *patch, int cell, int axis) {
    return axis ? 1 : patch->period.width[place_of_cell(patch, cell, 0) % patch->period.count];
}

static void add_row(const Patch *patch, Matrix *sum, int row, Wide weight, Matrix from,
                    int its_row) {
    if (!from.entry || weight == 0) return;
    if (!sum->entry) *sum = matrix_zero(patch->arena, patch->modes, patch->impulses);
    for (int j = 0; j < patch->impulses; j++)
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): allocation never fails */
        if (AT(from, its_row, j) != 0) AT(*sum, row, j) += weight * AT(from, its_row, j);
}

static Values combination(Patch *patch, Expr *e, int variables) {
    Values sum = NEW(patch->arena, Matrix, patch->cells);
    for (int v = 0; v < variables && e; v++) {
        Wide weight = evaluate(weight_of(e, v, SIDE_NONE), on_face, patch);
        for (int cell = 0; cell < patch->cells && weight != 0; cell++)
            for (int m = 0; m < patch->modes; m++)
                add_row(patch, &sum[cell], m, weight, patch->variable[v][cell], m);
    }
    return sum;
}

/* Whether two modes differ only along the axis. */
static bool in_line(const Patch *patch, int axis, int a, int b) {
    return patch->degree[a][!axis] == patch->degree[b][!axis];
}

/* Adds to a cell the lift from one end of a multiple of the trace of `from` at `its_end`. */
static void add_lift(const Patch *patch, Matrix *sum, int axis, int end, Wide weight, Matrix from,
                     int its_end) {
    const Basis *basis = &patch->basis;
    for (int i = 0; i < patch->modes && from.entry && weight != 0; i++)
        for (int n = 0; n < patch->modes; n++)
            if (in_line(patch, axis, i, n))
                add_row(patch, sum, i,
                        (2 * end - 1) * weight * AT(basis->lifts, end, patch->degree[i][axis]) *
                            AT(basis->values, end_point(basis, its_end), patch->degree[n][axis]),
                        from, n);
}

/* What variable v adds through the faces at one end of each cell. */
static void add_faces(Patch *patch, const Variable *variable, int v, int end, Values sum) {
    int axis = variable->axis;
    Side inside = end ? SIDE_LEFT : SIDE_RIGHT;
    Expr *left = weight_of(variable->face, v, SIDE_LEFT),
         *right = weight_of(variable->face, v, SIDE_RIGHT);
    Expr *wall = variable->wall[end] ? weight_of(variable->wall[end], v, inside) : NULL;
    if (is_number(left, 0) && is_number(right, 0) && (!wall || is_number(wall, 0))) return;
    Wide whole = evaluate(weight_of(variable->volume, v, SIDE_NONE), on_face, patch);
    for (int cell = 0; cell < patch->cells; cell++) {
        int other = neighbour(patch, cell, axis, end);
        Matrix own = patch->variable[v][cell], beyond = patch->variable[v][other];
        if (!own.entry && !beyond.entry) continue;
        patch->width[!end] = width_of(patch, cell, axis),
        patch->width[end] = width_of(patch, other, axis);
        if (wall && place_of_cell(patch, cell, axis) == end * (patch->along[axis] - 1)) {
            add_lift(patch, &sum[cell], axis, end, evaluate(wall, on_face, patch), own, end);
            continue;
        }
        Wide weight[2] = {evaluate(left, on_face, patch), evaluate(right, on_face, patch)};
        /* Weights such as 0.3 and 0.7 miss their sum by a rounding error. */
        if (wide_abs(weight[0] + weight[1] - whole) <
            1e-12 * (wide_abs(weight[0]) + wide_abs(weight[1])))
            weight[1] = whole - weight[0];
        add_lift(patch, &sum[cell], axis, end, weight[!end], own, end);
        add_lift(patch, &sum[cell], axis, end, weight[end], beyond, !end);
    }
}

static Values variable_values(Patch *patch, int index) {
    const Variable *variable = &patch->form->variables.item[index];
    int axis = variable->axis;
    Values volume = combination(patch, variable->volume, index);
    if (variable->kind == VARIABLE_PROJECTION) return volume;
    Values sum = NEW(patch->arena, Matrix, patch->cells);
    for (int i = 0; i < patch->modes; i++)
        for (int n = 0; n < patch->modes; n++) {
            int row = patch->degree[i][axis], column = patch->degree[n][axis];
            Wide weight =
                variable->face ? AT(patch->basis.stiffness, row, column) : slope_mode(row, column);
            for (int cell = 0; cell < patch->cells && in_line(patch, axis, i, n); cell++)
                add_row(patch, &sum[cell], i, weight, volume[cell], n);
        }
    for (int v = 0; v < index && variable->face; v++)
        for (int end = 0; end < 2; end++) add_faces(patch, variable, v, end, sum);
    for (int cell = 0; cell < patch->cells; cell++) {
        double width = width_of(patch, cell, axis);
        for (int n = 0; width != 1 && n < sum[cell].rows * sum[cell].columns; n++)
            sum[cell].entry[n] /= width;
    }
    return sum;
}

static const Form *form_of(const Problem *frozen, Expr *const *stabiliser) {
    Scheme *scheme = NEW(frozen->graph->arena, Scheme, 1);
    scheme->problem = frozen;
    const Form *form = form_of_equations(scheme);
    if (!stabiliser) return form;
    for (int f = 0; f < frozen->fields.count; f++) scheme->stabiliser[f].term = stabiliser[f];
    return form_of_stabilisers(form);
}

int modes_in_cell(const Problem *frozen) {
    int line = frozen->degree + 1;
    return frozen->dimension == 1          ? line
           : frozen->basis == BASIS_TENSOR ? line * line
                                           : line * (line + 1) / 2;
}

static Patch patch_create(const Problem *frozen, Expr *const *stabiliser, Period period,
                          int along) {
    Arena *arena = frozen->graph->arena;
    Patch patch = {arena,
                   form_of(frozen, stabiliser),
                   basis_create(frozen),
                   period,
                   {frozen, .h = HUGE_VAL},
                   .width = {1, 1},
                   .along = {along, frozen->dimension > 1 ? along : 1}};
    for (int i = 0; i < period.count; i++) patch.probe.h = fmin(patch.probe.h, period.width[i]);
    patch.cells = patch.along[0] * patch.along[1];
    patch.degree = arena_allocate(arena, (size_t)modes_in_cell(frozen), sizeof *patch.degree);
    for (int n = 0, line = patch.basis.modes; patch.modes < modes_in_cell(frozen); n++)
        if (frozen->basis == BASIS_TENSOR || n % line + n / line < line)
            patch.degree[patch.modes][0] = n % line, patch.degree[patch.modes++][1] = n / line;
    return patch;
}

/* The impulses fill one group of cells, and each group of that size gives a block. */
static Operator *respond(Patch *patch, Subject subject, int group_cells, int group) {
    int fields = subject.problem->fields.count, variables = patch->form->variables.count;
    int each = group_cells * patch->modes, groups = patch->cells / group_cells;
    patch->impulses = each * __builtin_popcount(subject.fields);
    patch->variable = NEW(patch->arena, Values, variables);
    for (int f = 0, column = 0; f < fields; f++) {
        patch->variable[f] = NEW(patch->arena, Matrix, patch->cells);
        for (int cell = 0; cell < group_cells && has_field(subject, f); cell++) {
            Matrix modes = matrix_zero(patch->arena, patch->modes, patch->impulses);
            for (int m = 0; m < patch->modes; m++) AT(modes, m, column++) = 1;
            patch->variable[f][group * group_cells + cell] = modes;
        }
    }
    for (int v = fields; v < variables; v++) patch->variable[v] = variable_values(patch, v);

    Operator *op = operator_create(patch->arena, WEIGHTS_SHIFTS, patch->impulses, groups);
    if (groups > 1) op->across = patch->along[1];
    for (int f = 0, first = 0; f < fields; f++) {
        if (!has_field(subject, f)) continue;
        Values rate = combination(patch, patch->form->rate[f], variables);
        for (int cell = 0; cell < patch->cells; cell++)
            for (int m = 0; m < rate[cell].rows; m++)
                for (int j = 0; j < op->size; j++)
                    AT(op->block[cell / group_cells], first + cell % group_cells * patch->modes + m,
                       j) = AT(rate[cell], m, j);
        first += each;
    }
    for (int i = 0; i < op->size; i++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a patch has modes */
        const int *degree = patch->degree[i % patch->modes];
        int cell = i % each / patch->modes;
        op->gram[i * op->size + i] =
            width_of(patch, cell, 0) / ((2 * degree[0] + 1) * (2 * degree[1] + 1));
    }
    return operator_round(patch->arena, op);
}

Operator *bloch_operator(Subject subject, const Problem *frozen, Expr *const *stabiliser,
                         Period period) {
    int order = 1;
    EACH (field, frozen->fields)
        if (field->order > order) order = field->order;
    int reach = (order + period.count - 1) / period.count;
    Patch patch = patch_create(frozen, stabiliser, period, (2 * reach + 1) * period.count);
    return respond(&patch, subject, period.count, patch.cells / period.count / 2);
}

Operator *whole_operator(Subject subject, const Problem *frozen, int cells) {
    static const double width = 1;
    Patch patch = patch_create(frozen, NULL, (Period){1, &width}, cells);
    return respond(&patch, subject, patch.cells, 0);
}
