#include "space/line/local.h"

#include "base/text.h"
#include "expr/tangent.h"

static const Array INVERSE_SHIFT = {SYM_SCALAR, "inverse_shift"};
/* The unknowns and inputs, until the equations have been differentiated by them. */
static const Array COLUMNS = {SYM_LOCAL, "column"};

typedef struct {
    LocalSystem system;
    Cell *cell;
    bool *needed;    /* by variable */
    int *first_mode; /* by variable */
    int (*trace)[2]; /* by variable and by the end that it leaves through; -1 if there is none */
    /* Likewise. If the trace is another variable's, the share of the face value is this multiple of
     * it. */
    Expr *(*multiple)[2];
    bool walls;
} Assembly;

Expr *inverse_shift(Graph *graph) { return element_of(graph, &INVERSE_SHIFT, 0, 0); }

Expr ***expr_matrix(Graph *graph, int rows, int columns) {
    Expr ***matrix = NEW(graph->arena, Expr **, rows), *zero = number(graph, 0);
    for (int i = 0; i < rows; i++) {
        matrix[i] = NEW(graph->arena, Expr *, columns);
        for (int j = 0; j < columns; j++) matrix[i][j] = zero;
    }
    return matrix;
}

static Expr *column_symbol(const Assembly *work, int column) {
    return element_of(work->cell->graph, &COLUMNS, column, 0);
}

static void mark_needed(Assembly *work, Expr *e) {
    if (!e) return;
    ExprList symbols = symbols_in(e, SYM_VARIABLE);
    EACH (found, symbols) {
        int index = (*found)->index;
        if (index < work->system.linear->first || work->needed[index]) continue;
        work->needed[index] = true;
        const Variable *variable = &work->cell->form->variables.item[index];
        mark_needed(work, variable->volume);
        mark_needed(work, variable->face);
        for (int end = 0; end < 2; end++) mark_needed(work, variable->wall[end]);
    }
}

typedef struct {
    int first;
    Side side;
} OneSide;

static Expr *without_side(Expr *e, void *context) {
    const OneSide *dropped = context;
    bool drops =
        is_symbol(e, SYM_VARIABLE) && e->index >= dropped->first && e->side == dropped->side;
    return drops ? number(e->graph, 0) : NULL;
}

/* The share of a variable's face value that a cell sends out through one of its ends. */
static Expr *trace_of(const Assembly *work, int variable, int end) {
    Expr *face = work->cell->form->variables.item[variable].face;
    if (!face || !work->needed[variable]) return number(work->cell->graph, 0);
    return rewrite(face, without_side,
                   &(OneSide){work->system.linear->first, end ? SIDE_RIGHT : SIDE_LEFT});
}

/* The one change that a trace holds; NULL if there are several. */
static Expr *sole_change(const Assembly *work, Expr *trace) {
    ExprList symbols = symbols_in(trace, SYM_VARIABLE);
    Expr *sole = NULL;
    EACH (found, symbols) {
        if ((*found)->index < work->system.linear->first) continue;
        if (sole) return NULL;
        sole = *found;
    }
    return sole;
}

/* Convection and penalties mostly need only a value that some derivative sends anyway. A sweep
 * costs the square of its traces, so they share that. */
static bool borrow_trace(Assembly *work, int v, int end) {
    const Variable *variables = work->cell->form->variables.item;
    Expr *trace = trace_of(work, v, end), *change = sole_change(work, trace);
    for (int w = work->system.linear->first + work->system.linear->fields.count; w < v && change;
         w++) {
        double factor;
        if (work->trace[w][end] < 0 || work->multiple[w][end] ||
            !variables[w].wall[end] != !variables[v].wall[end] ||
            split_factor(trace_of(work, w, end), &factor) != change)
            continue;
        work->trace[v][end] = work->trace[w][end];
        work->multiple[v][end] = scale(1 / factor, partial(trace, change));
        return true;
    }
    return false;
}

static int add_unknowns(Assembly *work, Unknown unknown, int count) {
    int first = work->system.unknowns;
    for (int i = 0; i < count; i++) work->system.unknown[work->system.unknowns++] = unknown;
    return first;
}

static void add_modes(Assembly *work, int variable) {
    int count = work->cell->basis->modes;
    work->first_mode[variable] = add_unknowns(work, (Unknown){variable, false}, count);
    work->cell->modes[variable] = NEW(work->cell->graph->arena, Expr *, count);
    for (int n = 0; n < count; n++)
        work->cell->modes[variable][n] = column_symbol(work, work->first_mode[variable] + n);
}

static void number_unknowns(Assembly *work) {
    LocalSystem *system = &work->system;
    int derived = system->linear->first + system->linear->fields.count;
    int variables = work->cell->form->variables.count;
    for (int v = system->linear->first; v < derived; v++) add_modes(work, v);
    system->modes = system->unknowns;
    for (int end = 1; end >= 0; end--)
        for (int v = derived; v < variables; v++) {
            bool sent = !is_number(trace_of(work, v, end), 0);
            if (sent && borrow_trace(work, v, end)) continue;
            work->trace[v][end] = sent ? add_unknowns(work, (Unknown){v, true}, 1) : -1;
            *(end ? &system->rightward : &system->leftward) += sent;
        }
    system->outputs = system->unknowns;
    for (int v = derived; v < variables; v++)
        if (work->needed[v]) add_modes(work, v);
    system->columns =
        system->unknowns + system->outputs + (work->walls ? work->cell->form->data->count : 0);
}

/* Two derivatives that differ only in their fluxes have one name in the form. */
static const char *distinct_name(const Assembly *work, int v) {
    const Variable *variables = work->cell->form->variables.item;
    int copy = 1;
    for (int earlier = 0; earlier < v; earlier++)
        copy += work->needed[earlier] && same_text(variables[earlier].name, variables[v].name);
    return format_text(work->cell->graph->arena, copy > 1 ? "%s_v%d" : "%s", variables[v].name,
                       copy);
}

static void name_columns(Assembly *work) {
    LocalSystem *system = &work->system;
    Arena *arena = work->cell->graph->arena;
    const char **name = system->name = NEW(arena, const char *, system->columns);
    for (int i = 0; i < system->unknowns; i++) {
        int v = system->unknown[i].variable;
        const char *own = distinct_name(work, v);
        if (system->unknown[i].trace) {
            bool rightward = i < system->modes + system->rightward;
            name[i] = format_text(arena, "%s_face_to_%s", own, rightward ? "right" : "left");
            name[system->unknowns + i] =
                format_text(arena, "%s_face_from_%s", own, rightward ? "left" : "right");
            continue;
        }
        int mode = i - work->first_mode[v];
        name[i] = format_text(arena, i < system->modes ? "d%s_%d" : "%s_%d", own, mode);
        if (i < system->modes)
            name[system->unknowns + i] = format_text(arena, "rhs_%s_%d", own, mode);
    }
    for (int first = system->unknowns + system->outputs, j = first; j < system->columns; j++)
        name[j] = format_text(arena, "datum_%d", j - first);
}

static Expr *datum_as_column(Expr *e, void *context) {
    const Assembly *work = context;
    if (!is_symbol(e, SYM_DATUM) || !e->part) return NULL;
    return column_symbol(work, work->system.unknowns + work->system.outputs + e->index);
}

static Expr *seed_column(Expr *e, void *context) {
    return e->uses & USES(SYM_LOCAL) && e->arity ? NULL : number(e->graph, e == context);
}

static void set_equation(Assembly *work, int row, Expr *residual) {
    ExprList columns = symbols_in(residual, SYM_LOCAL);
    EACH (column, columns)
        work->system.entry[row][(*column)->index] = tangent(residual, seed_column, *column);
}

/* What the trace in a column, which left some cell through the end `through`, adds to the face
 * value at this cell's `end`. */
static Expr *share_of_face(const Assembly *work, int v, int through, int end, int column) {
    if (column < 0) return number(work->cell->graph, 0);
    Expr *multiple = work->multiple[v][through], *trace = column_symbol(work, column);
    return multiple ? multiply(cell_face(work->cell, multiple, end), trace) : trace;
}

static void set_over_width(Assembly *work, int v, Expr **modes) {
    const Cell *cell = work->cell;
    for (int n = 0; n < cell->basis->modes; n++)
        set_equation(work, work->first_mode[v] + n,
                     subtract(multiply(cell->width, cell->modes[v][n]), modes[n]));
}

static void set_derivative(Assembly *work, int v) {
    Cell *cell = work->cell;
    const Variable *variable = &cell->form->variables.item[v];
    Expr *face[2];
    for (int end = 0; end < 2; end++) {
        int sent = work->trace[v][end], received = work->trace[v][!end];
        face[end] = share_of_face(work, v, end, end, sent);
        bool walled = work->walls && variable->wall[end];
        if (sent >= 0 && !work->multiple[v][end]) {
            /* Nothing is sent through a wall, where a coefficient such as 1 / x may be infinite. */
            Expr *trace = cell_face(cell, trace_of(work, v, end), end);
            if (walled) trace = where(cell_is_at_end(cell, end), number(cell->graph, 0), trace);
            set_equation(work, sent, subtract(face[end], trace));
        }
        if (received >= 0)
            face[end] =
                add(face[end], share_of_face(work, v, !end, end, work->system.unknowns + received));
        if (!walled) continue;
        Expr *wall = rewrite(variable->wall[end], datum_as_column, work);
        face[end] = where(cell_is_at_end(cell, end), cell_face(cell, wall, end), face[end]);
    }
    set_over_width(work, v, cell_difference(cell, variable->volume, face));
}

static void set_variable(Assembly *work, int v) {
    Cell *cell = work->cell;
    const LinearForm *linear = work->system.linear;
    const Variable *variable = &cell->form->variables.item[v];
    if (variable->kind == VARIABLE_DERIVATIVE) {
        set_derivative(work, v);
        return;
    }
    if (variable->kind == VARIABLE_SLOPE) {
        set_over_width(work, v, cell_slope(cell, variable->volume));
        return;
    }
    bool field = variable->kind == VARIABLE_FIELD;
    Expr *mass = field ? linear->mass[v - linear->first] : NULL;
    Expr **defined = cell_project(cell, field ? linear->rate[v - linear->first] : variable->volume);
    for (int n = 0; n < cell->basis->modes; n++) {
        int row = work->first_mode[v] + n;
        Expr *left = cell->modes[v][n], *right = column_symbol(work, work->system.unknowns + row);
        if (field && cell->form->scheme->problem->fields.item[variable->field].constrained)
            left = number(cell->graph, 0);
        if (mass) left = cell_project(cell, mass)[n];
        if (field) left = multiply(inverse_shift(cell->graph), subtract(left, right));
        set_equation(work, row, subtract(left, defined[n]));
    }
}

LocalSystem local_system(const Basis *basis, const LinearForm *linear, bool walls) {
    Assembly work = {{linear}, cell_create(basis, &linear->form), .walls = walls};
    Arena *arena = work.cell->graph->arena;
    int variables = linear->form.variables.count;
    work.needed = NEW(arena, bool, variables);
    work.first_mode = NEW(arena, int, variables);
    work.trace = arena_allocate(arena, (size_t)variables, sizeof *work.trace);
    work.multiple = arena_allocate(arena, (size_t)variables, sizeof *work.multiple);
    work.system.unknown = NEW(arena, Unknown, (basis->modes + 2) * variables);
    for (int i = 0; i < linear->fields.count; i++) {
        work.needed[linear->first + i] = true;
        mark_needed(&work, linear->rate[i]);
        mark_needed(&work, linear->mass[i]);
    }
    work.system.cell = work.cell;
    number_unknowns(&work);
    name_columns(&work);
    work.system.entry = expr_matrix(work.cell->graph, work.system.unknowns, work.system.columns);
    for (int v = linear->first; v < variables; v++)
        if (work.needed[v]) set_variable(&work, v);
    return work.system;
}
