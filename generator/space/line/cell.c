#include "space/line/cell.h"

#include "base/text.h"
#include "spec/orders.h"

const Array STATE = {SYM_ROW, "u"};
static const Array GEOMETRY = {SYM_FIXED, "geometry"};

typedef struct CellPoint {
    Cell *cell;
    int index;
    Rewriter rewriter;
} CellPoint;

static Expr *geometry(const Cell *cell, int column) {
    return element_of(cell->graph, &GEOMETRY, column, 0);
}

/* Even and odd modes are summed apart, so that mirrored points share both sums. */
static Expr *polynomial_at(Cell *cell, int variable, int point) {
    Arena *arena = cell->graph->arena;
    const Basis *basis = cell->basis;
    Expr **modes = cell_modes(cell, variable), *sum = number(cell->graph, 0);
    for (int parity = 0; parity < 2; parity++) {
        double *weight = matrix_row(arena, basis->values, point);
        for (int n = !parity; n < basis->modes; n += 2) weight[n] = 0;
        sum = add(sum, dot(weight, modes, basis->modes));
    }
    const char *name = cell->form->variables.item[variable].name;
    int end = point - basis->inner;
    if (basis->modes == 1) return sum;
    return labelled(sum, end == 0 || end == 1
                             ? format_text(arena, "%s_%s", name, end ? "right" : "left")
                             : format_text(arena, "%s_at%d", name, point));
}

static Expr *symbol_at_point(Expr *e, void *context) {
    const CellPoint *at = context;
    Cell *cell = at->cell;
    if (is_uniform(e)) return e;
    if (e->op != OP_SYMBOL) return NULL;
    switch (e->kind) {
    case SYM_VARIABLE: return polynomial_at(cell, e->index, at->index);
    case SYM_WIDTH: return cell->width;
    case SYM_COORDINATE:
        return add(geometry(cell, GEOMETRY_CENTRE),
                   scale(cell->basis->point[at->index] / 2, cell->width));
    case SYM_COEFFICIENT: return element_of(cell->graph, &cell->a1[e->index], at->index, 0);
    default: return e;
    }
}

Cell *cell_create(const Basis *basis, const Form *form) {
    const Problem *problem = form->scheme->problem;
    Graph *graph = problem->graph;
    Cell *cell = NEW(graph->arena, Cell, 1);
    *cell = (Cell){graph, basis, form};
    bool graded = problem->adaptivity != MESH_FIXED || problem->mesh[0].mapping ||
                  problem->mesh[0].pattern.count;
    cell->width = graded ? geometry(cell, GEOMETRY_WIDTH) : symbol(graph, SYM_SPACING, 0);
    cell->modes = NEW(graph->arena, Expr **, form->variables.count);
    for (int f = 0; f < problem->fields.count; f++) {
        cell->a1[f] = (Array){SYM_ROW, format_text(graph->arena, "a1_%d", f)};
        cell->modes[f] = NEW(graph->arena, Expr *, basis->modes);
        for (int n = 0; n < basis->modes; n++)
            cell->modes[f][n] = element_of(graph, &STATE, f * basis->modes + n, 0);
    }
    cell->point = NEW(graph->arena, CellPoint, basis->points);
    for (int q = 0; q < basis->points; q++)
        cell->point[q] = (CellPoint){cell, q, {symbol_at_point, &cell->point[q]}};
    return cell;
}

Expr *cell_value(Cell *cell, Expr *e, int point) {
    return rewrite_with(&cell->point[point].rewriter, e);
}

typedef struct {
    Cell *cell;
    int end;
} CellEnd;

/* A known jump on a face gives each cell the value of its own side. Fixed steps keep the digits of
 * release 1.0.0. */
static Expr *switch_within(const CellEnd *at, Expr *e) {
    const double inside = 0.499; /* of the width, from the centre */
    const Cell *cell = at->cell;
    if (!is_step(e->op) || cell->form->scheme->problem->dt ||
        !uses_only(e, USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_COORDINATE)))
        return NULL;
    ExprList places = symbols_in(e, SYM_COORDINATE);
    if (places.count != 1 || places.item[0]->side == SIDE_NONE) return NULL;
    int own_end = places.item[0]->side == SIDE_LEFT;
    Expr *x = add(geometry(cell, GEOMETRY_CENTRE), scale(own_end ? inside : -inside, cell->width));
    return substitute(e, places.item[0], shift(x, at->end - own_end));
}

static Expr *symbol_at_face(Expr *e, void *context) {
    const CellEnd *at = context;
    if (e->arity) return switch_within(at, e);
    if (e->op != OP_SYMBOL || e->side == SIDE_NONE) return NULL;
    int own_end = e->side == SIDE_LEFT;
    Expr *trace = cell_value(at->cell, on_side(e, SIDE_NONE), end_point(at->cell->basis, own_end));
    return shift(trace, at->end - own_end);
}

Expr *cell_face(Cell *cell, Expr *face, int end) {
    return rewrite(face, symbol_at_face, &(CellEnd){cell, end});
}

Expr *cell_is_at_end(const Cell *cell, int end) { return geometry(cell, GEOMETRY_FIRST + end); }

/* Adds a matrix times the values of `e` at the points. */
static void add_quadrature(Cell *cell, Matrix matrix, Expr *e, Expr **sum) {
    if (is_number(e, 0)) return;
    Arena *arena = cell->graph->arena;
    Expr **values = NEW(arena, Expr *, matrix.columns);
    for (int q = 0; q < matrix.columns; q++) values[q] = cell_value(cell, e, q);
    for (int i = 0; i < matrix.rows; i++)
        sum[i] = add(sum[i], dot(matrix_row(arena, matrix, i), values, matrix.columns));
}

/* Polynomials are acted on through their modes, by `exact` (NULL for the identity). What depends on
 * x alone is summed apart, so that it can leave the time loop. */
static Expr **integrate(Cell *cell, Expr *e, Matrix by_points, const Matrix *exact) {
    Graph *graph = cell->graph;
    int count = cell->basis->modes;
    Expr **polynomial = NEW(graph->arena, Expr *, count), **sum = NEW(graph->arena, Expr *, count);
    Expr *fixed = number(graph, 0), *rest = fixed;
    for (int n = 0; n < count; n++) polynomial[n] = fixed;
    SummandList terms = summands_of(e);
    EACH (term, terms) {
        Expr *whole = multiply(term->factor, term->rest);
        if (is_symbol(term->rest, SYM_VARIABLE))
            for (int n = 0; n < count; n++)
                polynomial[n] = add(polynomial[n],
                                    multiply(term->factor, cell_modes(cell, term->rest->index)[n]));
        else if (is_uniform(whole))
            polynomial[0] = add(polynomial[0], whole);
        else if (uses_only(whole, USES_CONSTANTS | USES(SYM_COORDINATE)))
            fixed = add(fixed, whole);
        else
            rest = add(rest, whole);
    }
    for (int i = 0; i < count; i++)
        sum[i] =
            exact ? dot(matrix_row(graph->arena, *exact, i), polynomial, count) : polynomial[i];
    add_quadrature(cell, by_points, rest, sum);
    add_quadrature(cell, by_points, fixed, sum);
    return sum;
}

Expr **cell_project(Cell *cell, Expr *e) { return integrate(cell, e, cell->basis->project, NULL); }

Expr **cell_difference(Cell *cell, Expr *volume, Expr *const face[2]) {
    const Basis *basis = cell->basis;
    Expr **sum = integrate(cell, volume, basis->weak, &basis->stiffness);
    for (int i = 0; i < basis->modes; i++)
        sum[i] = add(
            dot((double[]){basis->lift[1][i], -basis->lift[0][i]}, (Expr *[]){face[1], face[0]}, 2),
            sum[i]);
    return sum;
}

static bool takes_only(Expr *face, Side side) {
    ExprList nodes = nodes_below(&face, 1);
    EACH (node, nodes)
        if ((*node)->side != SIDE_NONE && (*node)->side != side) return false;
    return true;
}

/* Times the width. */
static Expr **derivative_modes(Cell *cell, const Variable *variable) {
    /* Each face is computed once, by the cell that holds its traces if one cell does. */
    int own = !takes_only(variable->face, SIDE_RIGHT);
    Expr *face[2];
    face[own] = labelled(cell_face(cell, variable->face, own),
                         format_text(cell->graph->arena, "%s_face", variable->name));
    face[!own] = shift(face[own], own ? -1 : 1);
    for (int end = 0; end < 2 && variable->wall[0]; end++)
        face[end] =
            where(cell_is_at_end(cell, end), cell_face(cell, variable->wall[end], end), face[end]);
    return cell_difference(cell, variable->volume, face);
}

Expr **cell_slope(Cell *cell, Expr *e) {
    int count = cell->basis->modes;
    Expr **modes = cell_project(cell, e), **slope = NEW(cell->graph->arena, Expr *, count);
    for (int i = 0; i < count; i++) {
        double weight[MAX_DEGREE + 1];
        for (int n = 0; n < count; n++) weight[n] = slope_mode(i, n);
        slope[i] = dot(weight, modes, count);
    }
    return slope;
}

static Expr **over_width(Cell *cell, Expr **modes) {
    for (int n = 0; n < cell->basis->modes; n++)
        modes[n] = multiply(raised(cell->width, -1), modes[n]);
    return modes;
}

Expr **cell_modes(Cell *cell, int variable) {
    if (cell->modes[variable]) return cell->modes[variable];
    const Variable *own = &cell->form->variables.item[variable];
    Expr **modes =
        own->kind == VARIABLE_PROJECTION
            ? cell_project(cell, own->volume)
            : over_width(cell, own->kind == VARIABLE_SLOPE ? cell_slope(cell, own->volume)
                                                           : derivative_modes(cell, own));
    for (int n = 0; n < cell->basis->modes; n++) {
        double factor;
        Expr *rest = split_factor(modes[n], &factor);
        const char *format = factor == 1 ? "%s_%d" : "%s_%d_scaled";
        if (rest->arity) labelled(rest, format_text(cell->graph->arena, format, own->name, n));
    }
    return cell->modes[variable] = modes;
}

Expr **cell_rate(Cell *cell, int field) {
    Expr *rate = cell->form->rate[field], *source = cell->form->source[field];
    if (!source) return cell_project(cell, rate);
    if (cell->basis->source.entry == cell->basis->project.entry)
        return cell_project(cell, add(rate, source));
    Expr **modes = cell_project(cell, rate);
    add_quadrature(cell, cell->basis->source, source, modes);
    return modes;
}
