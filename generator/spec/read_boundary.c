/* The `boundary` key. Whether the conditions suit the equation is checked in scheme/posed.c. */
#include "base/text.h"
#include "expr/jets.h"
#include "expr/walk.h"
#include "spec/ends.h"
#include "spec/orders.h"
#include "spec/values.h"

/* The keys of one field at one end: u, u_x, ..., then these. */
enum { KEY_FLUX = MAX_ORDER, KEY_ROBIN, KEY_BARE_FLUX, KEY_BARE_ROBIN, KEYS_PER_FIELD };

static const char *key_name(const Reader *reader, int field, int axis, int key) {
    const char *name = reader->problem->fields.item[field].name;
    if (key == KEY_FLUX) return format_text(reader->arena, "%s_flux", name);
    if (key == KEY_ROBIN) return format_text(reader->arena, "%s_robin", name);
    if (key >= KEY_BARE_FLUX) return field ? NULL : key == KEY_BARE_FLUX ? "flux" : "robin";
    const char *letters = (const char *[]){"xxxxxx", "yyyyyy", "zzzzzz"}[axis];
    return key ? format_text(reader->arena, "%s_%.*s", name, key, letters) : name;
}

static Expr *exact_value(const Reader *reader, const Condition *condition) {
    const Problem *problem = reader->problem;
    Expr *exact[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++) exact[f] = problem->fields.item[f].exact;
    Expr *measured =
        jet_along(problem->graph, condition->field, condition->axis, condition->derivatives);
    if (condition->kind == CONDITION_FLUX)
        measured = whole_flux(problem->fields.item[condition->field].equation, condition->axis);
    if (condition->kind == CONDITION_ROBIN)
        measured = add(multiply(condition->a, jet_along(problem->graph, condition->field, 0, 0)),
                       multiply(condition->b, measured));
    Expr *value = with_fields(measured, exact);
    if (value->uses & USES_UNKNOWNS)
        refuse(reader, "\"exact\" needs the solution; give the key exact, or a value here");
    return value;
}

static Expr *on_wall(const Reader *reader, const Condition *condition, Expr *e) {
    Interval span = reader->problem->domain.along[condition->axis];
    return substitute(e, symbol(e->graph, SYM_COORDINATE, condition->axis),
                      condition->end ? span.high : span.low);
}

static Expr *take_value(Reader *reader, const Condition *condition) {
    if (!is_word(reader, "exact"))
        return on_wall(reader, condition, take_expr(reader, USES_PLACE_AND_TIME));
    lua_pop(reader->lua, 1);
    return on_wall(reader, condition, exact_value(reader, condition));
}

static void take_robin(Reader *reader, Condition *condition) {
    if (list_length(reader, "robin = { a, b, g }") != 3)
        refuse(reader, "robin takes three entries: { a, b, g } for a u + b u_x = g");
    fetch_item(reader, 0);
    condition->a = on_wall(reader, condition, take_expr(reader, USES_PLACE_AND_TIME));
    fetch_item(reader, 1);
    condition->b = on_wall(reader, condition, take_expr(reader, USES_PLACE_AND_TIME));
    fetch_item(reader, 2);
    condition->value = take_value(reader, condition);
    lua_pop(reader->lua, 1);
    if (is_number(condition->b, 0) && !is_number(condition->a, 0)) {
        condition->kind = CONDITION_DERIVATIVE;
        condition->derivatives = 0;
        condition->value = divide(condition->value, condition->a);
    } else if (is_number(condition->b, 0)) {
        refuse(reader, "the a and b of a robin condition are both zero; give one of them");
    }
}

static Condition take_condition(Reader *reader, Condition condition, int key) {
    const Field *field = &reader->problem->fields.item[condition.field];
    if (key == KEY_ROBIN || key == KEY_BARE_ROBIN) {
        condition.kind = CONDITION_ROBIN;
        condition.derivatives = 1;
        take_robin(reader, &condition);
        return condition;
    }
    condition.kind = key < KEY_FLUX ? CONDITION_DERIVATIVE : CONDITION_FLUX;
    condition.derivatives = key < KEY_FLUX ? key : field->order - 1;
    if (key >= KEY_FLUX && nesting(whole_flux(field->equation, condition.axis)) < field->order - 1)
        refuse(reader,
               "flux needs the highest term of %s in the form dx(G); write it so, or "
               "give a derivative instead",
               field->name);
    Expr *known = on_wall(reader, &condition, field->known_flux[condition.axis]);
    if (key >= KEY_FLUX && !is_word(reader, "exact")) condition.known = known;
    condition.value = take_value(reader, &condition);
    if (condition.known) condition.value = subtract(condition.value, known);
    return condition;
}

static void read_end(Reader *reader, int axis, int end) {
    Problem *problem = reader->problem;
    LIST(const char *) known = {0};
    for (int i = 0; i < problem->fields.count * KEYS_PER_FIELD; i++) {
        const char *name = key_name(reader, i / KEYS_PER_FIELD, axis, i % KEYS_PER_FIELD);
        if (name) PUSH(reader->arena, known, name);
    }
    PUSH(reader->arena, known, NULL);
    check_members(reader, known.item);
    for (int i = 0; i < problem->fields.count * KEYS_PER_FIELD; i++) {
        Condition condition = {.field = i / KEYS_PER_FIELD, .axis = axis, .end = end};
        const char *name = key_name(reader, condition.field, axis, i % KEYS_PER_FIELD);
        if (!name || !fetch_member(reader, name)) continue;
        PUSH(reader->arena, problem->conditions,
             take_condition(reader, condition, i % KEYS_PER_FIELD));
        problem->fields.item[condition.field].walled[axis] = true;
    }
}

void read_boundary(Reader *reader) {
    Problem *problem = reader->problem;
    if (fetch_key(reader, "stage_boundary"))
        problem->stage_data =
            (StageData)(1 + take_word(reader, (const char *[]){"corrected", "plain", NULL}));
    if (!fetch_key(reader, "boundary")) return;
    if (lua_type(reader->lua, -1) == LUA_TSTRING) {
        take_word(reader, (const char *[]){"periodic", NULL});
        return;
    }
    const char *ends[2 * MAX_AXES + 1] = {0};
    for (int i = 0; i < 2 * problem->dimension; i++) ends[i] = end_name(i / 2, i % 2);
    check_members(reader, ends);
    bool empty[MAX_AXES][2] = {0};
    for (int i = 0; ends[i]; i++) {
        if (!fetch_member(reader, ends[i])) continue;
        int before = problem->conditions.count;
        read_end(reader, i / 2, i % 2);
        empty[i / 2][i % 2] = problem->conditions.count == before;
        lua_pop(reader->lua, 1);
    }
    lua_pop(reader->lua, 1);
    for (int axis = 0; axis < problem->dimension; axis++) settle_ends(problem, axis, empty[axis]);
}
