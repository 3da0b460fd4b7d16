/* The `flux` key, and the flux of a single derivative. */
#include "spec/fluxes.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"

#include "spec/spec.h"
#include "spec/symbols.h"
#include "spec/values.h"

#include <math.h>
#include <string.h>

Expr *weighted_flux(Expr *weight) {
    Graph *graph = weight->graph;
    return add(multiply(weight, sided_symbol(graph, SYM_ARGUMENT, 0, SIDE_LEFT)),
               multiply(subtract(number(graph, 1), weight),
                        sided_symbol(graph, SYM_ARGUMENT, 0, SIDE_RIGHT)));
}

static Expr *next_derivative(Expr *e, void *context) {
    (void)context;
    if (!is_symbol(e, SYM_ARGUMENT)) return NULL;
    Expr next = *e;
    next.part++;
    return e->part < MAX_DEGREE + MAX_ORDER ? graph_intern(e->graph, next) : number(e->graph, 0);
}

Expr *derivative_of_traces(Expr *e) { return tangent(e, next_derivative, NULL); }

bool looks_inside_cells(Expr *flux) {
    ExprList traces = flux ? symbols_in(flux, SYM_ARGUMENT) : (ExprList){0};
    EACH (trace, traces)
        if ((*trace)->part) return true;
    return false;
}

static Expr *flux_of_sign(Graph *graph, char sign) {
    return weighted_flux(number(graph, sign == '-' ? 1 : sign == '+' ? 0 : 0.5));
}

FluxChoice flux_from_signs(Graph *graph, const char *signs) {
    FluxChoice choice = {.text = format_text(graph->arena, "%s", signs)};
    for (; *signs; signs++) PUSH(graph->arena, choice.faces, flux_of_sign(graph, *signs));
    return choice;
}

static bool is_signs(const char *text) { return *text && !text[strspn(text, "+-0")]; }

/* A flux must be consistent for any parameters, so they are moved off their defaults. */
static double somewhere(const Expr *symbol, void *context) {
    const Sandbox *sandbox = context;
    if (symbol->kind == SYM_PARAMETER)
        return sandbox->parameters.item[symbol->index].value + 0.013 * (symbol->index + 1);
    return symbol->kind == SYM_ARGUMENT ? 0 : 0.7;
}

/* On a smooth solution, dx(l[1]) and l[2] are the same. So are all traces that stand `inward`
 * derivatives further in, and their weights must sum to 1 for the argument itself, and else to 0.
 */
static void check_consistent(Sandbox *sandbox, Expr *flux, int position, int inward, Place place) {
    ExprList traces = symbols_in(flux, SYM_ARGUMENT);
    double total = 0, size = 1;
    EACH (trace, traces) {
        if ((*trace)->index - (*trace)->part != inward) continue;
        double weight = evaluate(partial(flux, *trace), somewhere, sandbox);
        total += weight, size += fabs(weight);
    }
    if (fabs(total - !inward) <= 1e-12 * size) return;
    if (looks_inside_cells(flux))
        fail_input(place,
                   "flux %d is not consistent: the weights of all that stands for derivative %d of "
                   "l[1] and r[1] sum to %g; make them sum to %d",
                   position, position - 1 - inward, total, !inward);
    fail_input(place,
               "flux %d is not consistent: the weights of l[%d] and r[%d] sum to %g; "
               "make them sum to %d",
               position, position - inward, position - inward, total, !inward);
}

/* Checks the flux, and rewrites it as a plain sum of traces times weights. */
static Expr *linear_and_consistent(Sandbox *sandbox, Expr *flux, int position, Place place) {
    ExprList traces = symbols_in(flux, SYM_ARGUMENT);
    bool linear = uses_only(flux, USES_CONSTANTS | USES(SYM_ARGUMENT)) &&
                  evaluate(flux, somewhere, sandbox) == 0;
    ExprList nodes = nodes_below(&flux, 1);
    EACH (node, nodes) linear &= !((*node)->uses & USES(SYM_ARGUMENT)) || (*node)->op <= OP_DIV;
    EACH (trace, traces) {
        linear &= !(partial(flux, *trace)->uses & USES(SYM_ARGUMENT));
        if ((*trace)->index < 0)
            fail_input(place,
                       "flux %d uses the traces of a later derivative, which need it first; "
                       "use l[i] and r[i] for i up to %d",
                       position, position);
    }
    if (!linear)
        fail_input(place,
                   "flux %d is not linear in the traces; write a sum of l[i] and r[i] times "
                   "numbers, parameters and h",
                   position);
    for (int inward = 0; inward < position; inward++)
        check_consistent(sandbox, flux, position, inward, place);
    EACH (trace, traces)
        check_consistent(sandbox, flux, position, (*trace)->index - (*trace)->part, place);
    Expr *sum = number(sandbox->graph, 0);
    for (int inward = 0; inward < position; inward++)
        for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++)
            EACH (trace, traces)
                if ((*trace)->index == inward && (*trace)->side == side)
                    sum = add(sum, multiply(partial(flux, *trace), *trace));
    return sum;
}

static Expr *call_on_traces(Sandbox *sandbox, int index, int position, Place place) {
    lua_State *lua = sandbox->lua;
    lua_pushvalue(lua, index);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        lua_newtable(lua);
        for (int i = 1; i <= 2 * MAX_ORDER; i++) {
            push_expr(lua, sided_symbol(sandbox->graph, SYM_ARGUMENT, position - i, side));
            lua_rawseti(lua, -2, i);
        }
    }
    sandbox_call(sandbox, 2);
    Expr *flux = to_expr(lua, -1);
    lua_pop(lua, 1);
    if (!flux) fail_input(place, "flux %d gives no value; end the function with return", position);
    return linear_and_consistent(sandbox, flux, position, place);
}

Expr *read_flux_entry(Sandbox *sandbox, int index, int position, Place place) {
    lua_State *lua = sandbox->lua;
    if (lua_isfunction(lua, index)) return call_on_traces(sandbox, index, position, place);
    const char *text = lua_type(lua, index) == LUA_TSTRING ? lua_tostring(lua, index) : "";
    if (is_signs(text) && !text[1]) return flux_of_sign(sandbox->graph, *text);
    Expr *weight = to_expr(lua, index);
    if (!weight || !uses_only(weight, USES_CONSTANTS) ||
        !isfinite(evaluate(weight, somewhere, sandbox)))
        fail_input(place,
                   "flux %d is not understood; give \"-\", \"+\", \"0\", the weight of the "
                   "left trace, or a function of l and r",
                   position);
    return weighted_flux(weight);
}

static FluxChoice take_chain(Reader *reader) {
    lua_State *lua = reader->lua;
    FluxChoice choice = {0};
    if (lua_type(lua, -1) == LUA_TSTRING) {
        if (!is_signs(lua_tostring(lua, -1))) refuse(reader, "give a string of +, - and 0");
        choice = flux_from_signs(reader->problem->graph, lua_tostring(lua, -1));
        lua_pop(lua, 1);
        return choice;
    }
    Text text = {.arena = reader->arena};
    for (int i = 0, count = list_length(reader, "{ \"-\", 0.25 }, or \"-+\""); i < count; i++) {
        fetch_item(reader, i);
        PUSH(reader->arena, choice.faces,
             read_flux_entry(reader->sandbox, lua_gettop(lua), i + 1, reader->sandbox->running));
        if (i) text_append(&text, ",");
        if (lua_type(lua, -1) == LUA_TNUMBER)
            text_append(&text, "%g", lua_tonumber(lua, -1));
        else
            text_append(&text, "%s", lua_isstring(lua, -1) ? lua_tostring(lua, -1) : "f");
        lua_pop(lua, 1);
    }
    lua_pop(lua, 1);
    choice.text = text_string(&text);
    return choice;
}

static FluxChoice take_two_chains(Reader *reader) {
    FluxChoice choice = take_chain(reader);
    check_members(reader, (const char *[]){"faces", "inner", "weight", "name", NULL});
    if (fetch_member(reader, "inner")) {
        FluxChoice inner = take_chain(reader);
        if (reader->problem->space != SPACE_SV)
            refuse(reader, "only spectral volumes have inner faces; set space = \"sv\"");
        if (inner.faces.count != choice.faces.count - 1)
            refuse(reader, "inner has %d entries; give it one fewer than faces", inner.faces.count);
        choice.inner = inner.faces;
        choice.text = format_text(reader->arena, "%s/%s", choice.text, inner.text);
    }
    choice.weight = fetch_member(reader, "weight") ? take_expr(reader, USES_CONSTANTS)
                                                   : number(reader->problem->graph, 0);
    if (!choice.inner.count && !is_number(choice.weight, 0))
        refuse(reader, "weight blends two chains; add inner, or leave weight out");
    if (choice.weight->op == OP_NUMBER && choice.weight->value != 0)
        choice.text = format_text(reader->arena, "%s@%g", choice.text, choice.weight->value);
    if (fetch_member(reader, "name")) {
        if (lua_type(reader->lua, -1) != LUA_TSTRING) refuse(reader, "give its name as a string");
        choice.text = format_text(reader->arena, "%.100s", lua_tostring(reader->lua, -1));
        lua_pop(reader->lua, 1);
    }
    lua_pop(reader->lua, 1);
    return choice;
}

/* `each` can only number a table; its text says more, unless it hides a function. */
static void label_variant(Problem *problem) {
    const char *label = strstr(problem->variant, "flux=#"), *text = problem->flux.text;
    bool vague = strchr(text, 'f') && !text[strspn(text, "+-0123456789.,/@ef")];
    if (!label || vague) return;
    problem->variant =
        format_text(problem->graph->arena, "%.*sflux=%s%s", (int)(label - problem->variant),
                    problem->variant, text, label + strcspn(label, " "));
}

/* Of the highest derivative's coefficient on the initial data; 0 if it has no one sign. */
static int term_sign(const Problem *problem, int order) {
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        if (field->constrained || field->order != order) continue;
        Range range = initial_range(
            problem, partial(expand(field->equation), jet_along(problem->graph, f, 0, order)));
        return (range.high > 0) - (range.low < 0);
    }
    return 0;
}

/* Replaces the name on top by that entry of specs/lib/fluxes.lua, for this order. */
static const char *look_up(Reader *reader, int order) {
    lua_State *lua = reader->lua;
    sandbox_run_builtin(reader->sandbox, "fluxes");
    const char **names = member_names(reader);
    lua_insert(lua, -2);
    if (strpbrk(lua_tostring(lua, -1), "+-"))
        refuse(reader,
               "\"%.100s\" holds more than +, - and 0; give one of those for each derivative",
               lua_tostring(lua, -1));
    const char *name = names[take_word(reader, names)];
    fetch_member(reader, name);
    lua_remove(lua, -2);
    lua_newtable(lua);
    lua_pushinteger(lua, order);
    lua_setfield(lua, -2, "order");
    lua_pushinteger(lua, term_sign(reader->problem, order));
    lua_setfield(lua, -2, "sign");
    lua_pushinteger(lua, reader->problem->degree);
    lua_setfield(lua, -2, "degree");
    lua_pushinteger(lua, reader->problem->dimension);
    lua_setfield(lua, -2, "dimension");
    lua_pushnumber(lua, trace_of_lift(reader->problem));
    lua_setfield(lua, -2, "lift");
    sandbox_call(reader->sandbox, 1);
    if (lua_isnil(lua, -1))
        refuse(reader, "\"%s\" is not defined for order %d at degree %d; write the flux out", name,
               order, reader->problem->degree);
    return name;
}

void read_fluxes(Reader *reader) {
    Problem *problem = reader->problem;
    lua_State *lua = reader->lua;
    if (!fetch_key(reader, "flux")) return;
    if (problem->space == SPACE_FOURIER || problem->space == SPACE_CHEBYSHEV) {
        lua_pop(lua, 1); /* they have no faces, and one key must be enough to switch to them */
        return;
    }
    int order = 0;
    EACH (field, problem->fields)
        if (!field->constrained && field->order > order) order = field->order;
    bool named = lua_type(lua, -1) == LUA_TSTRING && !is_signs(lua_tostring(lua, -1));
    const char *name = named ? look_up(reader, order) : NULL;
    bool two_chains = lua_istable(lua, -1) && fetch_member(reader, "faces");
    problem->flux = two_chains ? take_two_chains(reader) : take_chain(reader);
    if (name) problem->flux.text = name;
    label_variant(problem);
    EACH (face, problem->flux.faces)
        if (looks_inside_cells(*face) && problem->diffusion != DIFFUSION_PLAIN)
            refuse(
                reader,
                "the square-root form takes no derivatives inside the cells; leave out diffusion");
    if (problem->flux.faces.count != order)
        refuse(reader,
               "it has %d entries, but the highest term has order %d; give one for each "
               "derivative",
               problem->flux.faces.count, order);
}
