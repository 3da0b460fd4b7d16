/* The keys that state the equations and their data. */
#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/known.h"
#include "spec/orders.h"
#include "spec/random_field.h"
#include "spec/values.h"

#include <math.h>

static const char *rate_key(const Reader *reader, const char *name) {
    return format_text(reader->arena, "%s_t", name);
}

static bool has_constraint(Reader *reader, const char *name) {
    if (!fetch_key(reader, "constraints")) return false;
    bool found = fetch_member(reader, name);
    lua_pop(reader->lua, 1 + found);
    return found;
}

static void list_fields(Reader *reader) {
    Problem *problem = reader->problem;
    bool evolves = false;
    for (int i = 0; i < reader->sandbox->field_names.count; i++) {
        const char *name = reader->sandbox->field_names.item[i];
        bool has_rate = key_given(problem, rate_key(reader, name));
        bool constrained = has_constraint(reader, name);
        if (has_rate && constrained)
            refuse(reader, "%s has both a constraint and %s_t; keep one", name, name);
        reader->field_index[i] = has_rate || constrained ? problem->fields.count : -1;
        if (has_rate || constrained)
            PUSH(reader->arena, problem->fields, (Field){.name = name, .constrained = constrained});
        evolves |= has_rate;
    }
    reader->key = "u_t";
    if (!evolves) refuse(reader, "it is missing; add the equation, such as u_t = dxx(u)");
}

static const char **field_names(const Reader *reader) {
    const char **names = NEW(reader->arena, const char *, reader->problem->fields.count + 1);
    for (int f = 0; f < reader->problem->fields.count; f++)
        names[f] = reader->problem->fields.item[f].name;
    return names;
}

/* An expression for the only evolving field, or a table by name. Fields left out stay NULL. */
static void take_by_field(Reader *reader, unsigned allowed, Expr **value) {
    const Problem *problem = reader->problem;
    if (!lua_istable(reader->lua, -1)) {
        int evolving = 0, only = 0;
        for (int f = 0; f < problem->fields.count; f++)
            if (!problem->fields.item[f].constrained) evolving++, only = f;
        if (evolving > 1)
            refuse(reader, "there are several fields; write { %s = ..., %s = ... }",
                   problem->fields.item[0].name, problem->fields.item[1].name);
        value[only] = take_expr(reader, allowed);
        return;
    }
    check_members(reader, field_names(reader));
    for (int f = 0; f < problem->fields.count; f++)
        if (fetch_member(reader, problem->fields.item[f].name))
            value[f] = take_expr(reader, allowed);
    lua_pop(reader->lua, 1);
}

static void check_constraint(Reader *reader, int field) {
    const Field *own = &reader->problem->fields.item[field];
    if (own->order == 0)
        refuse(reader,
               "the constraint on %s has order 0, but must be elliptic; for a plain formula, such "
               "as a "
               "chemical potential, drop the field and use a Lua local: local m = u^3 - u - dxx(u)",
               own->name);
    if (own->order % 2)
        refuse(reader,
               "the constraint on %s has order %d; it must be elliptic, such as dxx(%s) - u",
               own->name, own->order, own->name);
    Expr *expanded = expand(own->equation);
    ExprList jets = symbols_in(expanded, SYM_JET);
    EACH (first, jets) {
        if ((*first)->index > field && reader->problem->fields.item[(*first)->index].constrained)
            refuse(reader,
                   "the constraint on %s uses %s, which is solved later; declare that first",
                   own->name, reader->problem->fields.item[(*first)->index].name);
        if ((*first)->index != field) continue;
        ExprList in_slope = symbols_in(partial(expanded, *first), SYM_JET);
        EACH (second, in_slope)
            if ((*second)->index == field)
                refuse(reader, "the constraint is not linear in %s; make it so, or give %s_t",
                       own->name, own->name);
    }
}

/* Constraints come first, since the orders of the rates depend on theirs. */
static void read_right_hand_sides(Reader *reader, bool constrained) {
    Problem *problem = reader->problem;
    for (int f = 0; f < problem->fields.count; f++) {
        Field *field = &problem->fields.item[f];
        if (field->constrained != constrained) continue;
        int top = lua_gettop(reader->lua);
        fetch_key(reader, constrained ? "constraints" : rate_key(reader, field->name));
        if (constrained) check_members(reader, field_names(reader));
        if (constrained) fetch_member(reader, field->name);
        Expr *written = with_jumps_in_flux(problem, take_written(reader));
        field->equation = checked_expr(reader, written, USES_SOLUTION);
        for (int axis = 0; axis < problem->dimension; axis++)
            field->known_flux[axis] = fit_noise(reader, known_flux(written, axis));
        lua_settop(reader->lua, top);
        int order = order_of(&(Orders){.problem = problem, .field = f}, field->equation).total;
        field->order = order > 0 ? order : 0;
        if (order > MAX_ORDER)
            refuse(reader, "its order, %d, is past the limit of %d; use fewer derivatives", order,
                   MAX_ORDER);
        if (constrained) check_constraint(reader, f);
    }
}

static void check_order_key(Reader *reader) {
    if (!fetch_key(reader, "order")) return;
    int given = take_integer(reader, 0, MAX_ORDER), highest = 0;
    EACH (field, reader->problem->fields)
        if (!field->constrained && field->order > highest) highest = field->order;
    if (given != highest)
        refuse(reader, "it is %d, but the highest derivative has order %d; correct or remove it",
               given, highest);
}

/* What must be added to the equation for `exact` to solve it. */
static Expr *defect(const Problem *problem, int field, Expr *const *exact) {
    const Field *own = &problem->fields.item[field];
    Expr *change = own->constrained ? number(problem->graph, 0)
                                    : partial(exact[field], symbol(problem->graph, SYM_TIME, 0));
    return subtract(change, with_fields(own->equation, exact));
}

static Expr *manufacture(const Reader *reader, int field, Expr *const *exact) {
    enum { LIMIT_OPERATIONS = 50000 };
    Expr *source = defect(reader->problem, field, exact);
    int operations = nodes_below(&source, 1).count;
    if (operations > LIMIT_OPERATIONS)
        refuse(reader, "it takes %d operations, past the limit of %d; simplify exact", operations,
               LIMIT_OPERATIONS);
    return source;
}

static double largest(const Problem *problem, Expr *e) {
    Range range = initial_range(problem, e);
    return fmax(range.high, -range.low);
}

static void warn_if_not_a_solution(const Problem *problem, int field, Expr *const *exact) {
    const Field *own = &problem->fields.item[field];
    Expr *needed = defect(problem, field, exact), *source = with_fields(own->source, exact);
    if ((needed->uses | source->uses) & USES_UNKNOWNS) return;
    double error = largest(problem, subtract(needed, source));
    double size = fmax(largest(problem, exact[field]), largest(problem, needed));
    size = fmax(size, largest(problem, with_fields(own->equation, exact)));
    if (error > 1e-6 * size && error > 1e-9)
        warn_input(place_of(problem, "exact"),
                   "exact does not solve the equation for %s (it is off by %.2g), so the errors "
                   "will not converge; correct it, or add source = \"manufactured\"",
                   own->name, error);
}

static void read_sources(Reader *reader, Expr *const *exact) {
    Problem *problem = reader->problem;
    Expr *source[MAX_FIELDS] = {0};
    if (fetch_key(reader, "source")) {
        if (lua_type(reader->lua, -1) == LUA_TSTRING)
            problem->manufactured =
                take_word(reader, (const char *[]){"none", "manufactured", NULL});
        else
            take_by_field(reader, USES_SOLUTION, source);
    }
    for (int f = 0; f < problem->fields.count; f++) {
        Field *field = &problem->fields.item[f];
        if (problem->manufactured && !exact[f])
            refuse(reader, "\"manufactured\" needs the solution; give exact for %s", field->name);
        field->source = source[f] ? source[f] : number(problem->graph, 0);
        if (field->source->uses & USES_DERIVATIVE)
            refuse(reader, "it holds a derivative of an unknown; move that term to %s_t",
                   field->name);
    }
    if (!problem->manufactured) reader->budget->place = place_of(problem, "exact");
    for (int f = 0; f < problem->fields.count; f++) {
        if (problem->manufactured)
            problem->fields.item[f].source = manufacture(reader, f, exact);
        else if (exact[f])
            warn_if_not_a_solution(problem, f, exact);
    }
}

void read_equations(Reader *reader) {
    Problem *problem = reader->problem;
    list_fields(reader);
    read_right_hand_sides(reader, true);
    read_right_hand_sides(reader, false);
    check_order_key(reader);

    Expr *exact[MAX_FIELDS] = {0}, *initial[MAX_FIELDS] = {0};
    if (fetch_key(reader, "exact")) take_by_field(reader, USES_PLACE_AND_TIME, exact);
    if (fetch_key(reader, "initial"))
        take_by_field(reader, USES_PLACE_AND_TIME | USES_CONSTANTS, initial);
    for (int f = 0; f < problem->fields.count; f++) {
        Field *field = &problem->fields.item[f];
        field->exact = exact[f];
        field->initial = field->constrained ? number(problem->graph, 0)
                         : initial[f]       ? initial[f]
                                            : exact[f];
        if (!field->initial)
            refuse(reader, "it is missing for %s; give initial or exact", field->name);
    }
    read_sources(reader, exact);
}
