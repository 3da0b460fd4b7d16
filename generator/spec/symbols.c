#include "spec/symbols.h"

#include "expr/angles.h"

#include "base/text.h"
#include "expr/walk.h"
#include "expr/zero.h"
#include "spec/fluxes.h"
#include "spec/misreadings.h"
#include "spec/multipliers.h"
#include "spec/notations.h"
#include "spec/orders.h"

#include <lauxlib.h>
#include <math.h>
#include <string.h>

#define EXPRESSION "expression"

enum { LIMIT_DEPTH = 4000, LIMIT_NODES = 200000, LIMIT_PARAMETERS = 256, LIMIT_DERIVATIVES = 12 };

typedef struct {
    Complex value;
    uint64_t serial;
} Boxed;

static void check_size(lua_State *lua, const Expr *e) {
    if (e->depth > LIMIT_DEPTH || e->graph->count - sandbox_of(lua)->nodes_before > LIMIT_NODES)
        fail_input(sandbox_place(lua),
                   "the expression is past the limit of %d operations, nested at most %d deep; use "
                   "fewer terms, or give data as samples with --initial",
                   LIMIT_NODES, LIMIT_DEPTH);
}

void push_complex(lua_State *lua, Complex z) {
    Expr *e = z.real;
    check_size(lua, e);
    check_size(lua, z.imaginary);
    if (e->op == OP_NUMBER && is_real(z)) {
        lua_Integer whole;
        if (e->value == floor(e->value) && fabs(e->value) < 1e9 &&
            lua_numbertointeger(e->value, &whole))
            lua_pushinteger(lua, whole);
        else
            lua_pushnumber(lua, e->value);
        return;
    }
    Boxed *boxed = lua_newuserdatauv(lua, sizeof *boxed, 0);
    *boxed = (Boxed){z, sandbox_of(lua)->blocks};
    luaL_setmetatable(lua, EXPRESSION);
}

void push_expr(lua_State *lua, Expr *e) { push_complex(lua, as_complex(e)); }

uint64_t expression_serial(lua_State *lua, int index) {
    return ((const Boxed *)luaL_checkudata(lua, index, EXPRESSION))->serial;
}

bool to_complex(lua_State *lua, int index, Complex *z) {
    const Boxed *boxed = luaL_testudata(lua, index, EXPRESSION);
    if (!boxed && lua_type(lua, index) != LUA_TNUMBER) return false;
    *z =
        boxed ? boxed->value : as_complex(number(sandbox_of(lua)->graph, lua_tonumber(lua, index)));
    return true;
}

Expr *to_expr(lua_State *lua, int index) {
    Complex z;
    if (!to_complex(lua, index, &z)) return NULL;
    if (is_identically_zero(z.imaginary)) return z.real;
    fail_input(sandbox_place(lua),
               "a complex value stands where a real one is needed; take real(e), imag(e) or "
               "abs(e). An unknown takes complex values if it is declared with complex(\"name\")");
}

Complex check_complex(lua_State *lua, int index) {
    Complex z;
    if (to_complex(lua, index, &z)) return z;
    if (lua_isboolean(lua, index))
        fail_input(sandbox_place(lua),
                   "== and ~= give true or false once, not a condition at each point; use "
                   "where(condition, a, b) with lt, le, gt, ge or between");
    fail_input(sandbox_place(lua), "expected a number or an expression, but got %s; %s",
               luaL_typename(lua, index),
               made_by(lua, index, "each") ? "each { ... } must be the whole value of a key"
               : lua_istable(lua, index)   ? "take div of a vector, or one of its components"
                                           : "check the arguments");
}

static Expr *check_expr(lua_State *lua, int index) {
    check_complex(lua, index);
    return to_expr(lua, index);
}

/* Sums and products are too many to look at. Elsewhere a value that is real in truth counts so. */
static Complex check_operand(lua_State *lua, int index, Op op) {
    Complex z = check_complex(lua, index);
    if (op == OP_ADD || op == OP_MUL) return z;
    if (has_complex_form(op) && !is_identically_zero(z.imaginary)) return z;
    return as_complex(to_expr(lua, index));
}

static int give_complex(lua_State *lua, Complex z) {
    push_complex(lua, z);
    return 1;
}

static int give(lua_State *lua, Expr *e) { return give_complex(lua, as_complex(e)); }

static int upvalue(lua_State *lua, int n) { return (int)lua_tointeger(lua, lua_upvalueindex(n)); }

static int give_binary(lua_State *lua, Op op) {
    Complex z = complex_binary(op, check_operand(lua, 1, op), check_operand(lua, 2, op));
    return give_complex(lua, (Complex){without_root(sandbox_of(lua), z.real), z.imaginary});
}

/* An expression times a vector is the vector's business. */
static int call_multiply(lua_State *lua) {
    if (!lua_istable(lua, 2) || luaL_getmetafield(lua, 2, "__mul") == LUA_TNIL)
        return give_binary(lua, OP_MUL);
    lua_insert(lua, 1);
    lua_call(lua, 2, 1);
    return 1;
}

static int call_binary(lua_State *lua) { return give_binary(lua, (Op)upvalue(lua, 1)); }

static int call_reversed(lua_State *lua) {
    return give(lua, binary((Op)upvalue(lua, 1), check_expr(lua, 2), check_expr(lua, 1)));
}

static int call_extremum(lua_State *lua) {
    Expr *result = check_expr(lua, 1);
    if (lua_gettop(lua) == 1) warn_of_lone_argument(sandbox_of(lua), (Op)upvalue(lua, 1), result);
    for (int i = 2; i <= lua_gettop(lua); i++)
        result = binary((Op)upvalue(lua, 1), result, check_expr(lua, i));
    return give(lua, result);
}

static int call_function(lua_State *lua) {
    Op op = (Op)upvalue(lua, 1);
    if (op == OP_ABS && lua_gettop(lua) == 1) return give(lua, modulus(lua, 1));
    Complex result = complex_unary(op, check_operand(lua, 1, op));
    if (lua_gettop(lua) == 1) return give_complex(lua, result);
    Expr *second = check_expr(lua, 2);
    if (op == OP_LOG)
        return give_complex(lua, complex_quotient(result, as_complex(unary(OP_LOG, second))));
    if (op != OP_ATAN)
        return luaL_error(lua, "%s takes one argument; remove the rest", op_name(op));
    return give(lua, direction_of(check_expr(lua, 1), second));
}

static int call_subtract(lua_State *lua) {
    return give_complex(
        lua, complex_sum(check_complex(lua, 1), complex_scale(-1, check_complex(lua, 2))));
}

static int call_negate(lua_State *lua) {
    return give_complex(lua, complex_scale(-1, check_complex(lua, 1)));
}

static Expr *floor_quotient(lua_State *lua) {
    return unary(OP_FLOOR, divide(check_expr(lua, 1), check_expr(lua, 2)));
}

static int call_floor_divide(lua_State *lua) { return give(lua, floor_quotient(lua)); }

static int call_modulo(lua_State *lua) {
    return give(lua,
                subtract(check_expr(lua, 1), multiply(check_expr(lua, 2), floor_quotient(lua))));
}

int refuse_comparison(lua_State *lua) {
    return luaL_error(lua, "an expression has no single value to compare with <, > or ==; use "
                           "where(condition, a, b) with lt, le, gt, ge or between");
}

static int refuse_call(lua_State *lua) {
    return luaL_error(lua, "an expression cannot be called; write a * (b) for a product");
}

static int refuse_index(lua_State *lua) {
    return luaL_error(lua, "an expression has no members; write dx(u) for a derivative, and "
                           "at(u, x0) for the value at a point");
}

static void check_count(lua_State *lua, int count, const char *usage) {
    if (lua_gettop(lua) != count)
        luaL_error(lua, "%d arguments are needed; write %s", count, usage);
}

static int call_where(lua_State *lua) {
    check_count(lua, 3, "where(condition, a, b)");
    Expr *condition = check_expr(lua, 1);
    Complex a = check_complex(lua, 2), b = check_complex(lua, 3);
    return give_complex(lua, (Complex){where(condition, a.real, b.real),
                                       where(condition, a.imaginary, b.imaginary)});
}

static int call_between(lua_State *lua) {
    check_count(lua, 3, "between(e, low, high)");
    Expr *e = check_expr(lua, 1);
    return give(lua, multiply(binary(OP_LESS_EQUAL, check_expr(lua, 2), e),
                              binary(OP_LESS_EQUAL, e, check_expr(lua, 3))));
}

/* grad, div and lap take every axis, so only the user's own calls count. */
static void note_axis(lua_State *lua, int axis) {
    Place *place = &sandbox_of(lua)->named_axis[axis];
    lua_Debug caller;
    if (!place->file && lua_getstack(lua, 1, &caller) && lua_getinfo(lua, "S", &caller) &&
        !strstr(caller.source, "=specs/lib/"))
        *place = sandbox_place(lua);
}

/* The upvalues are the axis and the number of derivatives. */
static int call_derivative(lua_State *lua) {
    Complex z = check_complex(lua, 1);
    int count = upvalue(lua, 2), axis = upvalue(lua, 1);
    if (count > 1 && lua_gettop(lua) > 1)
        return luaL_error(lua,
                          "only a single derivative takes a flux; write dx(dx(e, flux), flux)");
    if (z.real->uses & USES(SYM_ARGUMENT)) {
        Expr *e = check_expr(lua, 1);
        for (int n = 0; n < count; n++) e = derivative_of_traces(e);
        return give(lua, e);
    }
    int inside = (int)fmax(nesting(z.real), nesting(z.imaginary));
    if (inside + count > LIMIT_DERIVATIVES)
        return luaL_error(lua, "derivatives are nested past the limit of order %d; use fewer",
                          MAX_ORDER);
    Expr *flux = lua_isnoneornil(lua, 2)
                     ? NULL
                     : read_flux_entry(sandbox_of(lua), 2, inside + 1, sandbox_place(lua));
    if (flux && to_expr(lua, 2)) warn_if_not_a_weight(sandbox_of(lua), to_expr(lua, 2), axis);
    note_axis(lua, axis);
    for (int n = 0; n < count; n++)
        z = (Complex){written_derivative(z.real, axis, flux),
                      written_derivative(z.imaginary, axis, flux)};
    return give_complex(lua, z);
}

static Expr *written_at(Expr *e, Expr *point) {
    if (e->uses & (USES_UNKNOWNS | USES_DDT | USES(SYM_CURVATURE))) return value_at(e, point);
    return substitute(e, symbol(e->graph, SYM_COORDINATE, 0), point);
}

static int call_at(lua_State *lua) {
    check_count(lua, 2, "at(e, x0)");
    Complex z = check_complex(lua, 1);
    Expr *point = check_expr(lua, 2);
    if (!uses_only(point, USES(SYM_PARAMETER)) || isinf(point->value))
        return luaL_error(lua, "the point of at(e, x0) must be a number or a parameter");
    return give_complex(lua, (Complex){written_at(z.real, point), written_at(z.imaginary, point)});
}

static const char *check_name(lua_State *lua, const char *usage) {
    const char *name = lua_type(lua, 1) == LUA_TSTRING ? lua_tostring(lua, 1) : "";
    bool plain = *name && strlen(name) == lua_rawlen(lua, 1) && strlen(name) <= 100;
    for (const char *c = name; *c; c++) plain &= (unsigned char)*c >= ' ' && *c != '=';
    if (!plain) luaL_error(lua, "write %s, with a short name that holds no '='", usage);
    return format_text(sandbox_of(lua)->graph->arena, "%s", name);
}

static int call_param(lua_State *lua) {
    Sandbox *sandbox = sandbox_of(lua);
    const char *name = check_name(lua, "param(\"name\", default)");
    double value = lua_type(lua, 2) == LUA_TNUMBER ? lua_tonumber(lua, 2) : (double)NAN;
    int index = 0;
    while (index < sandbox->parameters.count &&
           !same_text(sandbox->parameters.item[index].name, name))
        index++;
    bool known = index < sandbox->parameters.count;
    if (known && !lua_isnoneornil(lua, 2) && sandbox->parameters.item[index].value != value)
        return luaL_error(lua, "the parameter '%s' already has another default; keep one", name);
    if (!known && !isfinite(value))
        return luaL_error(lua, "the parameter '%s' needs a finite number as its default", name);
    if (index == LIMIT_PARAMETERS)
        return luaL_error(lua, "past the limit of %d parameters; use plain numbers", index);
    if (!known) PUSH(sandbox->graph->arena, sandbox->parameters, (Parameter){name, value});
    return give(lua, symbol(sandbox->graph, SYM_PARAMETER, index));
}

static bool is_among(const char *name, const char **names, int count) {
    while (count--)
        if (same_text(names[count], name)) return true;
    return false;
}

static Expr *declare(lua_State *lua, const char *name, bool scalar) {
    Sandbox *sandbox = sandbox_of(lua);
    if (is_among(name, sandbox->complex_names.item, sandbox->complex_names.count))
        luaL_error(lua, "'%s' is already complex; choose another name", name);
    int index = 0;
    while (index < sandbox->field_names.count && !same_text(sandbox->field_names.item[index], name))
        index++;
    if (index == MAX_FIELDS) luaL_error(lua, "past the limit of %d fields; use fewer", index);
    if (index == sandbox->field_names.count) {
        PUSH(sandbox->graph->arena, sandbox->field_names, name);
        sandbox->scalars |= (uint32_t)scalar << index;
    }
    if ((sandbox->scalars >> index & 1) != scalar)
        luaL_error(lua, "'%s' is already a %s; choose another name", name,
                   scalar ? "field" : "scalar");
    return symbol(sandbox->graph, SYM_FIELD, index);
}

static int call_field(lua_State *lua) {
    return give(lua, declare(lua, check_name(lua, "field(\"name\")"), false));
}

/* It is stored as a field that is the same everywhere, so that states stay plain arrays. */
static int call_scalar(lua_State *lua) {
    return give(lua, mean_value(declare(lua, check_name(lua, "scalar(\"name\")"), true)));
}

/* The first field, u, is there without being asked for, so its name may be taken over. */
static int call_complex(lua_State *lua) {
    Sandbox *sandbox = sandbox_of(lua);
    Arena *arena = sandbox->graph->arena;
    const char *name = check_name(lua, "complex(\"name\")");
    if (is_among(name, sandbox->field_names.item + 1, sandbox->field_names.count - 1))
        return luaL_error(lua, "'%s' is already real; choose another name", name);
    if (!is_among(name, sandbox->complex_names.item, sandbox->complex_names.count))
        PUSH(arena, sandbox->complex_names, name);
    Expr *real = declare(lua, format_text(arena, "%s_re", name), false);
    return give_complex(lua,
                        (Complex){real, declare(lua, format_text(arena, "%s_im", name), false)});
}

static int give_linear(lua_State *lua, Expr *(*operation)(Expr *)) {
    Complex z = check_complex(lua, 1);
    return give_complex(
        lua, (Complex){operation(z.real), is_real(z) ? z.imaginary : operation(z.imaginary)});
}

static int call_integral(lua_State *lua) {
    if (lua_gettop(lua) != 1)
        return luaL_error(lua, "write integral(e); it is over the whole domain");
    return give_linear(lua, written_integral);
}

static int call_ddt(lua_State *lua) {
    if (lua_gettop(lua) != 1)
        return luaL_error(lua, "write ddt(e), or ddt(ddt(e)) for the second derivative");
    return give_linear(lua, written_ddt);
}

/* each { ... } and mollified { ... } give a marked copy of their table; the upvalue is the mark. */
static int call_maker(lua_State *lua) {
    const char *maker = lua_tostring(lua, lua_upvalueindex(1));
    if (!lua_istable(lua, 1)) return luaL_error(lua, "write %s { ... }, with braces", maker);
    lua_settop(lua, 1);
    lua_newtable(lua);
    for (lua_pushnil(lua); lua_next(lua, 1); lua_rawset(lua, 2)) {
        lua_pushvalue(lua, -2);
        lua_insert(lua, -2);
    }
    luaL_setmetatable(lua, maker);
    return 1;
}

bool made_by(lua_State *lua, int index, const char *maker) {
    if (!lua_istable(lua, index) || !lua_getmetatable(lua, index)) return false;
    luaL_getmetatable(lua, maker);
    bool same = lua_rawequal(lua, -1, -2);
    lua_pop(lua, 2);
    return same;
}

/* Sets a field of the table on top of the stack. */
static void define(lua_State *lua, const char *name, lua_CFunction function, int first,
                   int second) {
    lua_pushinteger(lua, first);
    lua_pushinteger(lua, second);
    lua_pushcclosure(lua, function, 2);
    lua_setfield(lua, -2, name);
}

static void define_arithmetic(lua_State *lua) {
    static const luaL_Reg methods[] = {{"__sub", call_subtract},    {"__unm", call_negate},
                                       {"__mod", call_modulo},      {"__idiv", call_floor_divide},
                                       {"__lt", refuse_comparison}, {"__le", refuse_comparison},
                                       {"__eq", refuse_comparison}, {"__call", refuse_call},
                                       {"__index", refuse_index},   {NULL, NULL}};
    luaL_newmetatable(lua, EXPRESSION);
    luaL_setfuncs(lua, methods, 0);
    define(lua, "__add", call_binary, OP_ADD, 0);
    define(lua, "__mul", call_multiply, 0, 0);
    define(lua, "__div", call_binary, OP_DIV, 0);
    define(lua, "__pow", call_binary, OP_POW, 0);
    lua_pushboolean(lua, false);
    lua_setfield(lua, -2, "__metatable");
    lua_pop(lua, 1);
}

static void define_functions(lua_State *lua) {
    for (int op = FIRST_FUNCTION; op <= LAST_FUNCTION; op++)
        define(lua, op_name((Op)op), call_function, op, 0);
    define(lua, "min", call_extremum, OP_MIN, 0);
    define(lua, "max", call_extremum, OP_MAX, 0);
}

static void define_value(lua_State *lua, const char *name, Expr *e) {
    push_expr(lua, e);
    lua_setfield(lua, -2, name);
}

static void define_axis(lua_State *lua, Graph *graph, int axis) {
    char name[MAX_ORDER + 2] = "d";
    for (int count = 1; count <= MAX_ORDER; count++) {
        name[count] = "xyz"[axis];
        define(lua, name, call_derivative, axis, count);
    }
    define_value(lua, name + MAX_ORDER, symbol(graph, SYM_COORDINATE, axis));
}

void symbols_open(Sandbox *sandbox) {
    static const luaL_Reg plain[] = {{"where", call_where},
                                     {"between", call_between},
                                     {"at", call_at},
                                     {"param", call_param},
                                     {"field", call_field},
                                     {"scalar", call_scalar},
                                     {"integral", call_integral},
                                     {"ddt", call_ddt},
                                     {"complex", call_complex},
                                     {"multiplier", call_multiplier},
                                     {NULL, NULL}};
    lua_State *lua = sandbox->lua;
    Graph *graph = sandbox->graph;
    PUSH(graph->arena, sandbox->field_names, "u");
    sandbox->parameters.item = NEW(graph->arena, Parameter, LIMIT_PARAMETERS);
    sandbox->parameters.capacity = LIMIT_PARAMETERS; /* so that the list never moves */
    define_arithmetic(lua);
    lua_getglobal(lua, "math");
    define_functions(lua);

    lua_pushglobaltable(lua);
    define_functions(lua);
    luaL_setfuncs(lua, plain, 0);
    define_notations(lua);
    define(lua, "lt", call_binary, OP_LESS, 0);
    define(lua, "le", call_binary, OP_LESS_EQUAL, 0);
    define(lua, "gt", call_reversed, OP_LESS, 0);
    define(lua, "ge", call_reversed, OP_LESS_EQUAL, 0);
    for (int axis = 0; axis < MAX_AXES; axis++) define_axis(lua, graph, axis);
    define_value(lua, "u", symbol(graph, SYM_FIELD, 0));
    define_value(lua, "t", symbol(graph, SYM_TIME, 0));
    define_value(lua, "h", symbol(graph, SYM_SPACING, 0));
    define_value(lua, "N", symbol(graph, SYM_CELLS, 0));
    define_value(lua, "pi", number(graph, M_PI));
    define_value(lua, "inf", number(graph, HUGE_VAL));
    for (int i = 0; i < 2; i++) {
        const char *maker = i ? "each" : "mollified";
        luaL_newmetatable(lua, maker);
        lua_pushstring(lua, maker);
        lua_pushcclosure(lua, call_maker, 1);
        lua_setglobal(lua, maker);
        lua_pop(lua, 1);
    }
}
