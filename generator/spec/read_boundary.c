/* The `boundary` key. Whether the conditions suit the equation is checked in scheme/posed.c. */
#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "expr/walk.h"
#include "expr/zero.h"
#include "spec/constraints.h"
#include "spec/coordinates.h"
#include "spec/ddt.h"
#include "spec/ends.h"
#include "spec/habits.h"
#include "spec/orders.h"
#include "spec/values.h"

#include <strings.h>

/* The keys of one field at one end: u, u_x, ..., then these. */
enum { KEY_FLUX = MAX_ORDER, KEY_ROBIN, KEY_BARE_FLUX, KEY_BARE_ROBIN, KEYS_PER_FIELD };

static const char *key_name(const Reader *reader, int field, int axis, int key) {
    const char *name = reader->problem->fields.item[field].name;
    if (reader->problem->fields.item[field].kind != FIELD_SHOWN) return NULL;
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
    Expr *value = measured_on_wall(problem, condition, exact);
    if (symbols_in(value, SYM_JET).count)
        refuse(reader, "\"exact\" needs the solution; give the key exact, or a value here");
    return value;
}

static Expr *without_samples(Expr *e, void *context) {
    (void)context;
    return e->op == OP_AT ? symbol(e->graph, SYM_SAMPLE, 0) : NULL;
}

static int order_across(Expr *e, int field, int axis) {
    return derivatives_taken(rewrite(e, without_samples, NULL), field, axis);
}

typedef struct {
    const Problem *problem;
    Expr *wall;
} WallPoint;

static Expr *at_own_wall(Expr *e, void *context) {
    const WallPoint *at = context;
    return e->op == OP_AT && at->problem->dimension == 1 && e->arg[1] == at->wall ? e->arg[0]
                                                                                  : NULL;
}

/* One that holds unknowns keeps its coordinates, as they may stand within derivatives. */
static Expr *take_on_wall(Reader *reader, const Condition *condition) {
    Problem *problem = reader->problem;
    Expr *e = take_expr(reader, USES_SOLUTION & ~(USES(SYM_SPACING) | USES(SYM_CELLS)));
    if (!(e->uses & USES_UNKNOWNS)) return on_wall(problem, condition, e);
    Interval span = problem->domain.along[condition->axis];
    return rewrite(with_rates(problem, e), at_own_wall,
                   &(WallPoint){problem, condition->end ? span.high : span.low});
}

static Expr *take_value(Reader *reader, const Condition *condition) {
    if (!is_word(reader, "exact")) return take_on_wall(reader, condition);
    lua_pop(reader->lua, 1);
    return exact_value(reader, condition);
}

static void take_robin(Reader *reader, Condition *condition) {
    if (list_length(reader, "robin = { a, b, g }") != 3)
        refuse(reader, "robin takes three entries: { a, b, g } for a u + b u_x = g");
    fetch_item(reader, 0);
    Expr *a = condition->a = take_on_wall(reader, condition);
    fetch_item(reader, 1);
    Expr *b = condition->b = take_on_wall(reader, condition);
    fetch_item(reader, 2);
    condition->value = take_value(reader, condition);
    lua_pop(reader->lua, 1);
    if (is_number(b, 0) && is_number(a, 0))
        refuse(reader, "the a and b of a robin condition are both zero; give one of them");
    if (is_number(b, 0)) {
        condition->kind = CONDITION_DERIVATIVE;
        condition->derivatives = 0;
        condition->value = divide(condition->value, a);
    } else if ((a->uses | b->uses | condition->value->uses) & USES_UNKNOWNS) {
        Expr *own = multiply(a, symbol(a->graph, SYM_FIELD, condition->field));
        condition->kind = CONDITION_DERIVATIVE;
        condition->value = divide(subtract(condition->value, own), b);
        condition->a = condition->b = NULL;
    }
}

static void take_flux(Reader *reader, Condition *condition) {
    const Problem *problem = reader->problem;
    condition->field = governing_field(problem, condition->field);
    const Field field = problem->fields.item[condition->field];
    condition->kind = CONDITION_FLUX;
    condition->derivatives = field.order - 1;
    Expr *both = add(field.equation, field.mass ? field.mass : number(problem->graph, 0));
    if (field.formula || nesting(whole_flux(both, condition->axis)) < field.order - 1)
        refuse(reader,
               "flux needs the highest term of %s in the form dx(G), or div(G) with coordinates; "
               "write it so, or give a derivative instead",
               field.name);
    if (!is_word(reader, "exact"))
        condition->known = on_wall(problem, condition, field.known_flux[condition->axis]);
    condition->value = take_value(reader, condition);
    if (condition->known)
        condition->value = multiply(field.flux_scale, subtract(condition->value, condition->known));
}

/* A condition on a field that is a formula becomes one on the highest derivative in that formula:
 * m_x = 0 sets the flux of u_t = dxx(m). */
static void move_into_formula(const Reader *reader, Condition *condition) {
    const Problem *problem = reader->problem;
    const Field *own = &problem->fields.item[condition->field];
    Expr *measured = expand(own->formula), *highest = NULL, *zero = number(problem->graph, 0);
    for (int n = 0; n < condition->derivatives; n++)
        measured = total_derivative(measured, condition->axis);
    ExprList jets = symbols_in(measured, SYM_JET);
    EACH (jet, jets)
        if (jet_order(*jet) == jet_count(*jet, condition->axis) &&
            (!highest || jet_order(*jet) > jet_order(highest)))
            highest = *jet;
    Expr *slope = highest ? partial(measured, highest) : zero;
    if (!highest || condition->kind != CONDITION_DERIVATIVE ||
        !is_number(partial(slope, highest), 0))
        refuse(reader, "%s is a formula in other fields; give the condition on one of those",
               own->name);
    Expr *met = divide(subtract(condition->value, substitute(measured, highest, zero)), slope);
    const Field *inner = &problem->fields.item[highest->index];
    Expr *flux = whole_flux(inner->equation, condition->axis);
    Expr *gradient = derivative(own->formula, condition->axis, NULL);
    bool sets_flux = condition->derivatives == 1 && !is_number(partial(flux, gradient), 0);
    condition->value =
        sets_flux ? substitute(flux, gradient, condition->value) : as_derivatives(met);
    if (!(condition->value->uses & USES_UNKNOWNS))
        condition->value = on_wall(problem, condition, condition->value);
    condition->kind = sets_flux ? CONDITION_FLUX : CONDITION_DERIVATIVE;
    condition->field = highest->index, condition->derivatives = jet_order(highest);
}

/* u = g(u) states the root of u - g(u), at any scale and with either sign. One step of Newton's
 * method gives a value that does not move with u's trace, as a stable datum must not. */
static Expr *towards_root(const Reader *reader, const Condition *condition) {
    Graph *graph = reader->problem->graph;
    Expr *own = symbol(graph, SYM_FIELD, condition->field), *given = condition->unknown;
    Expr *slope = subtract(number(graph, 1), partial(given, own));
    if (is_identically_zero(slope))
        refuse(reader,
               "the value at the %s end cancels its own field, and so does not set it; "
               "give the condition for a field that it holds",
               end_name(condition->axis, condition->end));
    if (is_number(slope, 1)) return given;
    return where(slope, add(own, divide(subtract(given, own), slope)), given);
}

static void add_condition(Reader *reader, Condition condition) {
    Problem *problem = reader->problem;
    problem->fields.item[condition.field].walled[condition.axis] = true;
    if (problem->fields.item[condition.field].formula) move_into_formula(reader, &condition);
    if (condition.value->uses & USES_UNKNOWNS) {
        condition.unknown = condition.value;
        condition.value = number(problem->graph, 0);
        int taken = order_across(condition.unknown, condition.field, condition.axis);
        if (taken > 0 && taken >= condition.derivatives)
            refuse(reader,
                   "a value at the %s end holds derivative %d of %s, but may hold only "
                   "those below the one that it sets; solve the condition for the highest",
                   end_name(condition.axis, condition.end), taken,
                   problem->fields.item[condition.field].name);
        if (condition.kind == CONDITION_DERIVATIVE && !condition.derivatives)
            condition.unknown = towards_root(reader, &condition);
    }
    PUSH(reader->arena, problem->conditions, condition);
    problem->fields.item[condition.field].walled[condition.axis] = true;
}

static void read_condition(Reader *reader, Condition condition, int key) {
    if (key == KEY_ROBIN || key == KEY_BARE_ROBIN) {
        condition.kind = CONDITION_ROBIN;
        condition.derivatives = 1;
        take_robin(reader, &condition);
    } else if (key >= KEY_FLUX) {
        reader->problem->fields.item[condition.field].walled[condition.axis] = true;
        take_flux(reader, &condition);
    } else {
        condition.derivatives = key;
        condition.value = take_value(reader, &condition);
    }
    add_condition(reader, condition);
}

/* The derivative that the word on top sets to zero, in any letter case; -1 for "periodic". */
static int take_named_condition(Reader *reader) {
    static const char *const words[] = {"periodic", "dirichlet", "neumann", NULL};
    for (int i = 0; words[i]; i++) {
        if (strcasecmp(lua_tostring(reader->lua, -1), words[i]) != 0) continue;
        lua_pop(reader->lua, 1);
        lua_pushstring(reader->lua, words[i]);
    }
    return take_word(reader, words) - 1;
}

static void add_named_conditions(Reader *reader, int derivatives, int axis, int end) {
    const Problem *problem = reader->problem;
    if (derivatives < 0 || (axis == 0 && end == 0 && has_centre(problem))) return;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        int order = field->formula ? derivatives_taken(field->formula, -1, axis) - 1
                                   : derivatives_of(problem, f, axis);
        if (order > 0 && !field->is_velocity && field->kind == FIELD_SHOWN)
            add_condition(reader, (Condition){f, axis, end, CONDITION_DERIVATIVE, derivatives,
                                              .value = number(problem->graph, 0)});
    }
}

/* As in left = { dirichlet = 0 }, for which the nearest spelling would be no help. */
static void refuse_names_as_keys(Reader *reader, const char *const *known) {
    for (const char **name = member_names(reader); *name; name++) {
        bool named = !strcasecmp(*name, "dirichlet") || !strcasecmp(*name, "neumann");
        if (named && !same_text(nearest_word(*name, known), *name))
            refuse(reader, "'%s' is not known here; %s", *name, remedy_for_key(*name));
    }
}

static void read_end(Reader *reader, int axis, int end) {
    Problem *problem = reader->problem;
    LIST(const char *) known = {0};
    for (int i = 0; i < problem->fields.count * KEYS_PER_FIELD; i++) {
        const char *name = key_name(reader, i / KEYS_PER_FIELD, axis, i % KEYS_PER_FIELD);
        if (name) PUSH(reader->arena, known, name);
    }
    PUSH(reader->arena, known, NULL);
    refuse_names_as_keys(reader, known.item);
    check_members(reader, known.item);
    for (int i = 0; i < problem->fields.count * KEYS_PER_FIELD; i++) {
        Condition condition = {.field = i / KEYS_PER_FIELD, .axis = axis, .end = end};
        const char *name = key_name(reader, condition.field, axis, i % KEYS_PER_FIELD);
        if (!name || !fetch_member(reader, name)) continue;
        read_condition(reader, condition, i % KEYS_PER_FIELD);
    }
}

/* Marks the ends that are named with no condition. */
static void read_ends(Reader *reader, bool empty[MAX_AXES][2]) {
    Problem *problem = reader->problem;
    const char *ends[2 * MAX_AXES + 1] = {0};
    for (int i = 0; i < 2 * problem->dimension; i++) ends[i] = end_name(i / 2, i % 2);
    if (lua_type(reader->lua, -1) == LUA_TSTRING) {
        int derivatives = take_named_condition(reader);
        for (int i = 0; ends[i]; i++) add_named_conditions(reader, derivatives, i / 2, i % 2);
        return;
    }
    refuse_names_as_keys(reader, ends);
    check_members(reader, ends);
    for (int i = 0; ends[i]; i++) {
        if (!fetch_member(reader, ends[i])) continue;
        if (lua_type(reader->lua, -1) == LUA_TSTRING) {
            add_named_conditions(reader, take_named_condition(reader), i / 2, i % 2);
            continue;
        }
        int before = problem->conditions.count;
        read_end(reader, i / 2, i % 2);
        empty[i / 2][i % 2] = problem->conditions.count == before;
        lua_pop(reader->lua, 1);
    }
    lua_pop(reader->lua, 1);
}

void read_boundary(Reader *reader) {
    Problem *problem = reader->problem;
    if (fetch_key(reader, "stage_boundary"))
        problem->stage_data =
            (StageData)(1 + take_word(reader, (const char *[]){"corrected", "plain", NULL}));
    bool empty[MAX_AXES][2] = {0};
    if (fetch_key(reader, "boundary")) read_ends(reader, empty);
    settle_centre(problem);
    add_velocity_conditions(problem);
    settle_constraints(problem);
    for (int axis = 0; axis < problem->dimension; axis++) settle_ends(problem, axis, empty[axis]);
    if (problem->curvature && !problem->fields.item[0].walled[0])
        refuse(reader, "a radius cannot be periodic; give conditions at the left and the right");
    if (!chebyshev_axes(problem)) problem->space = SPACE_FOURIER;
}
