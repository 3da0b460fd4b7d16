/* The keys that state the equations and their data. */
#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/constraints.h"
#include "spec/coordinates.h"
#include "spec/ddt.h"
#include "spec/known.h"
#include "spec/orders.h"
#include "spec/random_field.h"
#include "spec/values.h"

#include <math.h>

/* Pushes the expression that a key gives for a field, if it gives one. */
static bool fetch_equation(Reader *reader, const char *key, const char *name) {
    if (!fetch_key(reader, key)) return false;
    if (!same_text(key, "constraints") && !same_text(key, "equations")) return true;
    if (lua_istable(reader->lua, -1) && lua_rawlen(reader->lua, -1))
        refuse(reader, "an entry has no name; write { %s = ... }, with the field that it is for",
               name);
    bool found = fetch_member(reader, name);
    lua_remove(reader->lua, -1 - found);
    return found;
}

/* Adds a declared field, if it has an equation; and its velocity, if that is of second order. */
static void list_field(Reader *reader, int declared, FieldKind kind) {
    Problem *problem = reader->problem;
    const char *name = reader->sandbox->field_names.item[declared];
    const char *rate = format_text(reader->arena, "%s_t", name);
    const char *keys[] = {rate, format_text(reader->arena, "%s_tt", name), "equations",
                          "constraints"};
    Expr *zero = number(problem->graph, 0), *one = number(problem->graph, 1);
    Field field = {name,
                   .source = zero,
                   .known_flux = {zero, zero, zero},
                   .source_scale = one,
                   .flux_scale = one,
                   .kind = kind};
    bool second_order = false;
    for (int i = 0; i < COUNT_OF(keys); i++) {
        if (!fetch_equation(reader, keys[i], name)) continue;
        if (field.key)
            refuse(reader, "%s has both %s and %s; keep one", name,
                   i == 3 ? "a constraint" : keys[i], field.key);
        Expr *written = take_written(reader);
        field.key = keys[i];
        field.constrained = i >= 2 && !(written->uses & USES_DDT);
        second_order =
            i == 1 || takes_second_ddt(written, symbol(problem->graph, SYM_FIELD, declared));
    }
    reader->field_index[declared] = field.key ? problem->fields.count : -1;
    if (!field.key) return;
    if (problem->fields.count + second_order >= MAX_FIELDS)
        refuse(reader, "with their velocities there are past the limit of %d fields; use fewer",
               MAX_FIELDS);
    field.velocity = second_order ? problem->fields.count + 1 : 0;
    PUSH(reader->arena, problem->fields, field);
    if (!second_order) return;
    EACH (other, reader->sandbox->field_names)
        if (same_text(*other, rate))
            refuse(reader, "%s is the name of %s's velocity; call the other field otherwise", rate,
                   name);
    field.name = rate, field.velocity = 0, field.is_velocity = true;
    PUSH(reader->arena, problem->fields, field);
}

static void list_fields(Reader *reader) {
    bool evolves = false;
    for (FieldKind kind = FIELD_SHOWN; kind <= FIELD_SCALAR; kind++) {
        for (int i = 0; i < reader->sandbox->field_names.count; i++)
            if ((reader->sandbox->scalars >> i & 1) == kind) list_field(reader, i, kind);
        EACH (field, reader->problem->fields)
            evolves |= !field->constrained && reader->problem->fields.item[0].kind == FIELD_SHOWN;
    }
    reader->key = key_given(reader->problem, "equations") ? "equations" : "u_t";
    if (!evolves)
        refuse(reader, "%s; add the equation, such as u_t = dxx(u)",
               same_text(reader->key, "u_t") ? "it is missing" : "no field has a ddt");
}

static const char **field_names(const Reader *reader) {
    const char **names = NEW(reader->arena, const char *, reader->problem->fields.count + 1);
    for (int f = 0; f < reader->problem->fields.count; f++)
        if (reader->problem->fields.item[f].kind != FIELD_HIDDEN)
            names[f] = reader->problem->fields.item[f].name;
    return names;
}

/* An expression for the only evolving field, or a table by name. Fields left out stay NULL. */
static void take_by_field(Reader *reader, unsigned allowed, Expr **value) {
    const Problem *problem = reader->problem;
    if (!lua_istable(reader->lua, -1)) {
        int evolving = 0, only = 0;
        for (int f = 0; f < problem->fields.count; f++)
            if (!problem->fields.item[f].constrained && !problem->fields.item[f].algebraic &&
                !problem->fields.item[f].is_velocity)
                evolving++, only = f;
        if (evolving > 1)
            refuse(reader, "there are several fields; write { %s = ..., %s = ... }",
                   problem->fields.item[0].name, problem->fields.item[1].name);
        value[only] = take_expr(reader, allowed);
        return;
    }
    check_members(reader, field_names(reader));
    for (int f = 0; f < problem->fields.count; f++)
        if (problem->fields.item[f].kind != FIELD_HIDDEN &&
            fetch_member(reader, problem->fields.item[f].name))
            value[f] = take_expr(reader, allowed);
    lua_pop(reader->lua, 1);
}

static void read_equation(Reader *reader, int f) {
    Problem *problem = reader->problem;
    Field *field = &problem->fields.item[f];
    if (field->velocity) {
        field->equation = symbol(problem->graph, SYM_FIELD, field->velocity);
        return;
    }
    fetch_equation(reader, field->key, field[-field->is_velocity].name);
    Expr *written = with_jumps_in_flux(problem, take_written(reader));
    field->equation = checked_expr(reader, written, USES_SOLUTION);
    for (int axis = 0; axis < problem->dimension; axis++)
        field->known_flux[axis] = fit_noise(reader, known_flux(written, axis));
}

static void read_right_hand_sides(Reader *reader) {
    for (const char *const *key = (const char *const[]){"constraints", "equations", NULL}; *key;
         key++) {
        if (!fetch_key(reader, *key)) continue;
        check_members(reader, field_names(reader));
        lua_pop(reader->lua, 1);
    }
    for (int f = 0; f < reader->problem->fields.count; f++) read_equation(reader, f);
    sort_constraints(reader->problem);
}

static void lower_equations(Reader *reader) {
    Problem *problem = reader->problem;
    for (int f = 0, stated = problem->fields.count; f < stated; f++) {
        Field *field = &problem->fields.item[f];
        bool in_equations = same_text(field->key, "equations");
        if (!field->constrained && !field->algebraic) {
            lower_ddts(problem, f,
                       !field->velocity && (in_equations || same_text(field->key, "constraints")));
        } else if (in_equations) {
            /* As if the coefficient of ddt(u) in ddt(u) - dx(G) = source were zero. */
            field->source_scale = field->flux_scale = number(problem->graph, -1);
            for (int axis = 0; axis < problem->dimension; axis++)
                field->known_flux[axis] = scale(-1, field->known_flux[axis]);
        }
        field = &problem->fields.item[f];
        reader->key = field->key;
        if (field->kind == FIELD_SCALAR && !field->velocity &&
            !uses_only(field->equation, USES_UNIFORM | USES_AT))
            refuse(reader,
                   "the scalar %s cannot vary in space; take at(e, x0) or integral(e) of what does",
                   field->name);
    }
    set_orders(problem);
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
    Expr *change =
        time_partial(with_fields(regular_at_centre(problem, mass_of(problem, field)), exact));
    return subtract(change, with_fields(regular_at_centre(problem, own->equation), exact));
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

static void read_sources(Reader *reader) {
    Problem *problem = reader->problem;
    Expr *source[MAX_FIELDS] = {0}, *exact[MAX_FIELDS] = {0};
    for (int f = 0; f < problem->fields.count; f++) exact[f] = problem->fields.item[f].exact;
    if (fetch_key(reader, "source")) {
        if (lua_type(reader->lua, -1) == LUA_TSTRING)
            problem->manufactured =
                take_word(reader, (const char *[]){"none", "manufactured", NULL});
        else
            take_by_field(reader, USES_SOLUTION & ~USES_DDT, source);
    }
    for (int f = 0; f < problem->fields.count; f++) {
        Field *field = &problem->fields.item[f];
        if (problem->manufactured && !exact[f])
            refuse(reader, "\"manufactured\" needs the solution; give exact for %s", field->name);
        if (!source[f]) continue;
        if (field->formula)
            refuse(reader, "%s is given by a formula; write the term into its constraint",
                   field->name);
        Field *governing = &problem->fields.item[governing_field(problem, f)];
        governing->source = multiply(governing->source_scale, source[f]);
        if (field->kind == FIELD_SCALAR && !uses_only(source[f], USES_UNIFORM | USES_AT))
            refuse(reader, "the scalar %s cannot vary in space; write its source without",
                   field->name);
        if (source[f]->uses & USES_DERIVATIVE)
            refuse(reader, "it holds a derivative of an unknown; move that term to %s_t",
                   field->name);
    }
    if (!problem->manufactured) reader->budget->place = place_of(problem, "exact");
    for (int f = 0; f < problem->fields.count; f++) {
        bool by_definition =
            governing_field(problem, f) != f || problem->fields.item[f].kind == FIELD_HIDDEN;
        if (problem->manufactured && !by_definition && !problem->fields.item[f].formula)
            problem->fields.item[f].source = manufacture(reader, f, exact);
        else if (exact[f])
            warn_if_not_a_solution(problem, f, exact);
    }
}

static void read_solutions(Reader *reader) {
    Problem *problem = reader->problem;
    Expr *exact[MAX_FIELDS] = {0}, *initial[MAX_FIELDS] = {0};
    if (fetch_key(reader, "exact")) take_by_field(reader, USES_PLACE_AND_TIME, exact);
    if (fetch_key(reader, "initial"))
        take_by_field(reader, USES_PLACE_AND_TIME | USES_CONSTANTS, initial);
    for (int f = 0; f < problem->fields.count; f++) {
        Field *field = &problem->fields.item[f];
        if (field->velocity && exact[f] && !exact[field->velocity])
            exact[field->velocity] = scale(time_sign(problem), time_partial(exact[f]));
        if (field->formula && !exact[f]) exact[f] = with_fields(field->formula, exact);
        if (exact[f] && (exact[f]->uses & USES_UNKNOWNS)) exact[f] = NULL;
        field->exact = exact[f];
        field->initial = initial[f] ? initial[f] : exact[f];
        if (field->constrained || (field->algebraic && !field->initial))
            field->initial = number(problem->graph, 0);
        if (!field->initial)
            refuse(reader, "it is missing for %s; give initial or exact", field->name);
        if (field->kind == FIELD_SCALAR && !is_uniform(field->initial))
            refuse(reader, "the scalar %s cannot vary in space; give it a number", field->name);
    }
}

void read_equations(Reader *reader) {
    list_fields(reader);
    read_right_hand_sides(reader);
    read_solutions(reader);
    lower_equations(reader);
    check_order_key(reader);
    read_sources(reader);
}
