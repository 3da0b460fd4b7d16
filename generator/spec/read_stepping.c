/* The keys that say how time is stepped. */
#include "base/text.h"
#include "spec/symbols.h"
#include "spec/values.h"

#include <math.h>

static const double default_tolerance = 1e-6;

static Expr *positive_key(Reader *reader, const char *key, unsigned allowed) {
    return fetch_key(reader, key) ? take_positive(reader, allowed) : NULL;
}

/* Of dt and tolerance, the one given with --set replaces the one in the file. */
static void settle_step_and_tolerance(Reader *reader) {
    Problem *problem = reader->problem;
    if (!problem->dt || !problem->tolerance) return;
    bool dt_in_file = same_text(place_of(problem, "dt").file, problem->path);
    if (dt_in_file == same_text(place_of(problem, "tolerance").file, problem->path))
        refuse(reader, "dt fixes the step and tolerance adapts it; give only one of them");
    *(dt_in_file ? &problem->dt : &problem->tolerance) = NULL;
}

void read_time(Reader *reader) {
    Problem *problem = reader->problem;
    problem->t_start = fetch_key(reader, "t_start") ? take_expr(reader, USES_CONSTANTS)
                                                    : number(problem->graph, 0);
    problem->steady = positive_key(reader, "steady", USES_CONSTANTS);
    if (!fetch_key(reader, "t_end")) refuse(reader, "it is missing; add the final time, t_end = 1");
    problem->t_end = take_expr(reader, USES_CONSTANTS);
    double span = default_value(problem, subtract(problem->t_end, problem->t_start));
    if (isnan(span)) refuse(reader, "it is no time; give a number");
    problem->backwards = span < 0;
    problem->t_start = scale(time_sign(problem), problem->t_start);
    problem->t_end = scale(time_sign(problem), problem->t_end);
    if (isinf(span) && !problem->steady) refuse(reader, "the run would never end; add steady");
    problem->dt = positive_key(reader, "dt", USES_CONSTANTS | USES(SYM_TIME));
    problem->tolerance = positive_key(reader, "tolerance", USES_CONSTANTS);
    settle_step_and_tolerance(reader);
    problem->tolerance_is_open = !problem->tolerance;
    if (!problem->tolerance) problem->tolerance = number(problem->graph, default_tolerance);
}

static Expr *take_mollifier_value(Reader *reader, const char *name, int position) {
    if (!fetch_member(reader, name)) fetch_item(reader, position);
    if (lua_isnil(reader->lua, -1))
        refuse(reader, "%s is missing; write mollified { c0 = 1.2, delta = 0.5 }", name);
    return take_positive(reader, USES_CONSTANTS);
}

static A1Choice take_mollified(Reader *reader) {
    A1Choice choice = {.form = A1_MOLLIFIED, .adjust = true};
    if (!lua_rawlen(reader->lua, -1))
        check_members(reader, (const char *[]){"c0", "delta", "adjust", NULL});
    choice.c0 = take_mollifier_value(reader, "c0", 0);
    choice.delta = take_mollifier_value(reader, "delta", 1);
    if (!fetch_member(reader, "adjust")) fetch_item(reader, 2);
    if (!lua_isnoneornil(reader->lua, -1) && !lua_isboolean(reader->lua, -1))
        refuse(reader, "adjust must be true or false");
    choice.adjust = lua_isnil(reader->lua, -1) || lua_toboolean(reader->lua, -1);
    lua_pop(reader->lua, 2);
    return choice;
}

static A1Choice take_a1(Reader *reader) {
    static const char *const words[] = {"none",     "constant", "pointwise", "step_max",
                                        "envelope", "jacobian", NULL};
    if (made_by(reader->lua, -1, "mollified")) return take_mollified(reader);
    if (is_word(reader, "mollified") || lua_isfunction(reader->lua, -1))
        refuse(reader, "write mollified { c0 = 1.2, delta = 0.5 }, with its two numbers");
    if (lua_type(reader->lua, -1) == LUA_TSTRING) {
        A1Form form = (A1Form)(A1_NONE + take_word(reader, words));
        return (A1Choice){.form = form, .adjust = form == A1_ENVELOPE};
    }
    Expr *given = take_expr(reader, USES_CONSTANTS | USES(SYM_COORDINATE));
    Range range = initial_range(reader->problem, given);
    if (range.low < 0 || range.low > range.high)
        refuse(reader,
               "it is negative or not finite; give the coefficient's size, without its sign");
    return (A1Choice){.form = A1_GIVEN, .given = given};
}

/* One value, on top, serves every field; a table by name sets each. Pushes the field's. */
static bool fetch_for_field(Reader *reader, const Field *field) {
    const Problem *problem = reader->problem;
    if (!lua_istable(reader->lua, -1) || made_by(reader->lua, -1, "mollified")) {
        lua_pushvalue(reader->lua, -1);
        return true;
    }
    const char *names[MAX_FIELDS + 1] = {0};
    for (int f = 0; f < problem->fields.count; f++) names[f] = problem->fields.item[f].name;
    check_members(reader, names);
    return fetch_member(reader, field->name);
}

void read_absolute_tolerance(Reader *reader) {
    if (!fetch_key(reader, "absolute_tolerance")) return;
    EACH (field, reader->problem->fields)
        if (fetch_for_field(reader, field))
            field->absolute_tolerance = take_positive(reader, USES(SYM_PARAMETER));
    lua_pop(reader->lua, 1);
}

void read_stabiliser(Reader *reader) {
    Problem *problem = reader->problem;
    problem->a0 = positive_key(reader, "a0", USES_CONSTANTS);
    problem->a1_every = fetch_key(reader, "a1_every") ? take_integer(reader, 1, 1000000000) : 1;
    if (!fetch_key(reader, "a1")) return;
    EACH (field, problem->fields)
        if (!field->constrained && fetch_for_field(reader, field)) field->a1 = take_a1(reader);
    lua_pop(reader->lua, 1);
}
