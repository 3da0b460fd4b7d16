/* The `convection` key: a built-in flux, one from specs/lib/convection.lua, or the user's own. */
#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/coordinates.h"
#include "spec/orders.h"
#include "spec/spec.h"
#include "spec/symbols.h"
#include "spec/values.h"

static const char *const built_in[] = {"lax_friedrichs", "upwind", "central"};

/* The f of the terms -dx(f) that are of first order. */
static Expr *convected(const Problem *problem, int field, int axis) {
    Orders orders = {.problem = problem, .field = field};
    Expr *sum = number(problem->graph, 0);
    SummandList terms = summands_of(problem->fields.item[field].equation);
    EACH (term, terms) {
        if (term->rest->op != OP_DERIVATIVE || term->rest->index != axis || term->rest->arg[1])
            continue;
        SummandList inside = summands_of(term->rest->arg[0]);
        EACH (part, inside)
            if (order_of(&orders, part->rest).total <= 0)
                sum = subtract(sum, multiply(multiply(term->factor, part->factor), part->rest));
    }
    return sum;
}

/* The spec numbers its fields as it declares them. */
static Expr *as_declared(Expr *e, void *context) {
    const Reader *reader = context;
    if (!is_symbol(e, SYM_FIELD)) return NULL;
    for (int i = 0; i < reader->sandbox->field_names.count; i++)
        if (reader->field_index[i] == e->index) return symbol(e->graph, SYM_FIELD, i);
    refuse(reader, "the convection of a field that the spec does not name cannot be chosen; write "
                   "the equations as a system of first order in time");
}

static void push_as_written(Reader *reader, Expr *e) {
    push_expr(reader->lua, rewrite(in_own_terms(reader->problem, e), as_declared, reader));
}

typedef struct {
    Reader *reader; /* NULL once the function has returned */
    int field;
    Side side;
} Tracer;

/* l(e) and r(e); or l(e, value), where the value stands for the field. */
static int call_trace(lua_State *lua) {
    const Tracer *tracer = lua_touserdata(lua, lua_upvalueindex(1));
    if (!tracer->reader)
        fail_input(sandbox_place(lua), "l and r serve one call of the convection function; do not "
                                       "keep them for another");
    Expr *value = lua_gettop(lua) > 1 ? to_expr(lua, 2) : NULL;
    lua_settop(lua, 1);
    Expr *e = expand(take_expr(tracer->reader, USES_SOLUTION & ~USES_DDT));

    e = on_side(e, tracer->side);
    if (value)
        e = substitute(e, on_side(jet_along(e->graph, tracer->field, 0, 0), tracer->side), value);
    push_expr(lua, e);
    return 1;
}

/* Calls the function on top, which stays there. */
static Expr *call_on_traces(Reader *reader, int field, int axis, Expr *f) {
    lua_State *lua = reader->lua;
    Tracer *tracer = NEW(reader->arena, Tracer, 2);
    Expr *own = symbol(f->graph, SYM_FIELD, field);
    lua_pushvalue(lua, -1);
    for (int end = 0; end < 2; end++) {
        tracer[end] = (Tracer){reader, field, end ? SIDE_RIGHT : SIDE_LEFT};
        lua_pushlightuserdata(lua, &tracer[end]);
        lua_pushcclosure(lua, call_trace, 1);
    }
    push_as_written(reader, f);
    lua_newtable(lua);
    push_as_written(reader, own), lua_setfield(lua, -2, "field");
    push_as_written(reader, partial(f, own)), lua_setfield(lua, -2, "speed");
    lua_pushinteger(lua, axis + 1), lua_setfield(lua, -2, "axis");
    sandbox_call(reader->sandbox, 4);
    tracer[0].reader = tracer[1].reader = NULL;
    Expr *face = to_expr(lua, -1);
    lua_pop(lua, 1);
    if (!face) refuse(reader, "its function gives no value; end it with return");
    ExprList nodes = nodes_below(&face, 1);
    EACH (node, nodes)
        if (is_symbol(*node, SYM_FIELD) || (is_symbol(*node, SYM_COORDINATE) && !(*node)->side))
            refuse(reader, "a field or a coordinate has two values on a face; write l(e) or r(e)");
    reader->problem->uses_mesh |= (face->uses & (USES(SYM_SPACING) | USES(SYM_CELLS))) != 0;
    return face;
}

/* On the initial data, and on others in case those are zero. */
static void check_consistent(const Reader *reader, int field, Expr *f, Expr *damping) {
    const Problem *problem = reader->problem;
    const char *name = problem->fields.item[field].name;
    Expr *moved[MAX_FIELDS], *gap = unary(OP_ABS, on_side(damping, SIDE_NONE));
    for (int i = 0; i < problem->fields.count; i++)
        moved[i] = add(problem->fields.item[i].initial, number(f->graph, 0.37 + 0.11 * i));
    Range here = initial_range(problem, gap),
          there = initial_range(problem, with_fields(gap, moved));
    if (here.low > here.high && there.low > there.high)
        refuse(reader,
               "the flux of %s has no value where both traces are equal; guard its "
               "quotient with where(condition, a, b)",
               name);
    Expr *size = unary(OP_ABS, f);
    double allowed = 1e-9 * (initial_range(problem, size).high +
                             initial_range(problem, with_fields(size, moved)).high);
    if (here.high > allowed || there.high > allowed)
        refuse(reader,
               "the flux of %s is not consistent: where both traces are equal, it must be "
               "the f of -dx(f)%s",
               name,
               problem->fields.count > 1 ? "; give each field its own, as { NAME = function }"
                                         : "");
}

/* Whether the field has such a term. */
static bool apply_function(Reader *reader, int field) {
    Field *own = &reader->problem->fields.item[field];
    bool any = false;
    for (int axis = 0; axis < reader->problem->dimension && !own->constrained; axis++) {
        Expr *f = convected(reader->problem, field, axis);
        if (!(f->uses & USES(SYM_FIELD))) continue;
        Expr *central = mean(on_side(expand(f), SIDE_LEFT), on_side(expand(f), SIDE_RIGHT));
        own->upwinding[axis] = subtract(central, call_on_traces(reader, field, axis, f));
        check_consistent(reader, field, f, own->upwinding[axis]);
        any = true;
    }
    return any;
}

/* Replaces the name on top by its function; or pops it, and returns false, if it is built in. */
static bool look_up(Reader *reader) {
    lua_State *lua = reader->lua;
    sandbox_run_builtin(reader->sandbox, "convection");
    StringList names = {0};
    for (int i = 0; i < COUNT_OF(built_in); i++) PUSH(reader->arena, names, built_in[i]);
    for (const char **name = member_names(reader); *name; name++) PUSH(reader->arena, names, *name);
    PUSH(reader->arena, names, NULL);
    lua_insert(lua, -2);
    int index = take_word(reader, names.item);
    reader->problem->convection_name = names.item[index];
    if (index < COUNT_OF(built_in)) reader->problem->convection = (Convection)index;
    bool found = fetch_member(reader, names.item[index]);
    lua_remove(lua, found ? -2 : -1);
    return found;
}

static int field_named(const Reader *reader, const char *name) {
    for (int f = 0; f < reader->problem->fields.count; f++)
        if (same_text(reader->problem->fields.item[f].name, name)) return f;
    refuse(reader, "there is no field %.100s; give a function, or a table of them by field", name);
}

/* Gives the function or the name on top to one field, or to all if that is -1. */
static void take_flux(Reader *reader, int field) {
    const Problem *problem = reader->problem;
    if (lua_isfunction(reader->lua, -1)) {
        reader->problem->convection_name = "as written";
    } else if (!look_up(reader)) {
        if (field < 0) return;
        refuse(reader, "\"%s\" holds for all fields at once; give it alone, or leave %s out",
               problem->convection_name, problem->fields.item[field].name);
    }
    bool has_faces = problem->space == SPACE_LDG || problem->space == SPACE_SV, used = false;
    for (int f = 0; f < problem->fields.count && has_faces; f++)
        if (field < 0 || f == field) used |= apply_function(reader, f);
    lua_pop(reader->lua, 1);
    if (has_faces && problem->flux.faces.count == 1)
        refuse(reader,
               "flux already sets the faces of the first-order term; remove one of the two");
    if (has_faces && !used)
        refuse(reader, "it gives the face value of f in -dx(f), but there is no such term; write "
                       "-u * dx(u) as -dx(u^2 / 2)");
}

void read_convection(Reader *reader) {
    reader->problem->convection_name = built_in[0];
    if (!fetch_key(reader, "convection")) return;
    if (!lua_istable(reader->lua, -1)) {
        take_flux(reader, -1);
        return;
    }
    const char **names = member_names(reader);
    if (!*names)
        refuse(reader,
               "give a name or a function, or a table of them by field, as { u = \"roe\" }");
    for (; *names; names++) {
        fetch_member(reader, *names);
        take_flux(reader, field_named(reader, *names));
    }
    lua_pop(reader->lua, 1);
}
