/* Evaluates the solver's own form and basis on numbers: a row of periods of the mesh is zero but
 * for one mode in the middle period, and the rate in each period is a column of its block.
 *
 * The kernels' constants are rounded to doubles, which would blur a growth of 1e-5 at degree 8 and
 * order 6. So the matrices are taken before rounding. */
#include "analyze/operator.h"

#include "expr/tangent.h"
#include "scheme/basis.h"
#include "space/form/form.h"

#include <math.h>

typedef struct {
    Arena *arena;
    const Form *form;
    Basis basis;
    Period period;
    Probe probe;
    int cells, size;
    Matrix *modes; /* by variable: a row for each mode of each cell, a column for each impulse */
} Row;

static Wide slope_of(Row *row, Expr *e, int variable, Side side) {
    if (!e) return 0;
    return evaluate(partial(e, sided_symbol(e->graph, SYM_VARIABLE, variable, side)), probe_value,
                    &row->probe);
}

static Matrix combination(Row *row, Expr *e, int variables) {
    Matrix sum = matrix_zero(row->arena, row->cells * row->basis.modes, row->size);
    for (int v = 0; v < variables; v++) {
        Wide slope = slope_of(row, e, v, SIDE_NONE);
        for (int n = 0; slope != 0 && n < sum.rows * sum.columns; n++)
            sum.entry[n] += slope * row->modes[v].entry[n];
    }
    return sum;
}

static void add_traces(Row *row, Matrix faces, int variable, int end, Wide weight) {
    int modes = row->basis.modes, point = end_point(&row->basis, end);
    for (int n = 0; n < modes && weight != 0; n++) {
        Wide share = weight * AT(row->basis.values, point, n);
        for (int cell = 0; cell < row->cells; cell++)
            for (int j = 0; j < row->size; j++)
                AT(faces, cell + end, j) += share * AT(row->modes[variable], cell * modes + n, j);
    }
}

static Matrix face_values(Row *row, int index) {
    const Variable *variable = &row->form->variables.item[index];
    Matrix faces = matrix_zero(row->arena, row->cells + 1, row->size);
    for (int v = 0; v < index; v++) {
        Wide left = slope_of(row, variable->face, v, SIDE_LEFT);
        Wide right = slope_of(row, variable->face, v, SIDE_RIGHT);
        Wide whole = slope_of(row, variable->volume, v, SIDE_NONE);
        /* Weights such as 0.3 and 0.7 miss their sum by a rounding error. */
        if (wide_abs(left + right - whole) < 1e-12 * (wide_abs(left) + wide_abs(right)))
            right = whole - left;
        add_traces(row, faces, v, 1, left);
        add_traces(row, faces, v, 0, right);
    }
    return faces;
}

static Matrix variable_modes(Row *row, int index) {
    const Variable *variable = &row->form->variables.item[index];
    const Basis *basis = &row->basis;
    Matrix volume = combination(row, variable->volume, index);
    if (variable->kind == VARIABLE_PROJECTION) return volume;
    Matrix faces = face_values(row, index);
    Matrix result = matrix_zero(row->arena, volume.rows, volume.columns);
    for (int r = 0; r < result.rows; r++) {
        int cell = r / basis->modes, i = r % basis->modes;
        for (int j = 0; j < row->size; j++) {
            Wide sum = AT(basis->lifts, 1, i) * AT(faces, cell + 1, j) -
                       AT(basis->lifts, 0, i) * AT(faces, cell, j);
            for (int n = 0; n < basis->modes; n++)
                sum += AT(basis->stiffness, i, n) * AT(volume, r - i + n, j);
            AT(result, r, j) = sum / row->period.width[cell % row->period.count];
        }
    }
    return result;
}

static const Form *form_of(const Problem *frozen, Expr *const *stabiliser) {
    Scheme *scheme = NEW(frozen->graph->arena, Scheme, 1);
    scheme->problem = frozen;
    const Form *form = form_of_equations(scheme);
    if (!stabiliser) return form;
    for (int f = 0; f < frozen->fields.count; f++) scheme->stabiliser[f].term = stabiliser[f];
    return form_of_stabilisers(form);
}

Operator *bloch_operator(Subject subject, const Problem *frozen, Expr *const *stabiliser,
                         Period period) {
    Arena *arena = frozen->graph->arena;
    Row row = {arena, form_of(frozen, stabiliser), basis_create(frozen), period};
    row.probe = (Probe){frozen, .h = HUGE_VAL};
    for (int i = 0; i < period.count; i++) row.probe.h = fmin(row.probe.h, period.width[i]);
    int order = 1, fields = frozen->fields.count, variables = row.form->variables.count;
    EACH (field, frozen->fields)
        if (field->order > order) order = field->order;
    int reach = (order + period.count - 1) / period.count, each = period.count * row.basis.modes;
    row.cells = (2 * reach + 1) * period.count;
    row.size = each * __builtin_popcount(subject.fields);

    row.modes = NEW(arena, Matrix, variables);
    for (int f = 0, column = 0; f < fields; f++) {
        row.modes[f] = matrix_zero(arena, row.cells * row.basis.modes, row.size);
        for (int n = 0; n < each && has_field(subject, f); n++)
            AT(row.modes[f], reach * each + n, column++) = 1;
    }
    for (int v = fields; v < variables; v++) row.modes[v] = variable_modes(&row, v);

    Operator *op = operator_create(arena, WEIGHTS_SHIFTS, row.size, 2 * reach + 1);
    for (int f = 0, first = 0; f < fields; f++) {
        if (!has_field(subject, f)) continue;
        Matrix rate = combination(&row, row.form->rate[f], variables);
        for (int r = 0; r < rate.rows; r++)
            for (int j = 0; j < row.size; j++)
                AT(op->block[r / each], first + r % each, j) = AT(rate, r, j);
        first += each;
    }
    return operator_round(arena, op);
}
