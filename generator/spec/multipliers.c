#include "spec/multipliers.h"

#include "expr/walk.h"
#include "expr/zero.h"
#include "spec/symbols.h"

#include <lauxlib.h>
#include <math.h>

static Expr *reverse_wave(Expr *e, void *context) {
    (void)context;
    return is_symbol(e, SYM_WAVENUMBER) ? scale(-1, e) : NULL;
}

/* The even part for a parity of 1, and the odd part for -1. */
static Expr *part_with_parity(Expr *e, double parity) {
    Expr *mirrored = scale(parity, rewrite(e, reverse_wave, NULL));
    if (is_identically_zero(subtract(e, mirrored))) return e;
    return is_identically_zero(add(e, mirrored)) ? number(e->graph, 0) : mean(e, mirrored);
}

/* A symbol is the sum of a Hermitian one and i times another; each keeps a real field real. */
static Complex multiple_of_real(Expr *e, Complex m) {
    return (Complex){
        fourier_multiple(e, part_with_parity(m.real, 1), part_with_parity(m.imaginary, -1)),
        fourier_multiple(e, part_with_parity(m.imaginary, 1),
                         scale(-1, part_with_parity(m.real, -1)))};
}

/* Until the domain is known, the `part` of a wavenumber is how many the function takes. */
int call_multiplier(lua_State *lua) {
    if (lua_gettop(lua) != 2 || !lua_isfunction(lua, 2))
        return luaL_error(lua, "write multiplier(e, function(k) return ... end)");
    Complex e = check_complex(lua, 1), m;
    lua_Debug function;
    lua_pushvalue(lua, 2);
    lua_getinfo(lua, ">u", &function);
    int count = lua_iscfunction(lua, 2) ? 1 : function.isvararg ? MAX_AXES : function.nparams;
    if (count > MAX_AXES) count = MAX_AXES;
    for (int axis = 0; axis < count; axis++) {
        Expr k = {.op = OP_SYMBOL, .kind = SYM_WAVENUMBER, .index = axis, .part = count};
        push_expr(lua, graph_intern(e.real->graph, k));
    }
    lua_call(lua, count, 1);
    if (!to_complex(lua, -1, &m))
        return luaL_error(lua, "the function of a multiplier gave %s; return an expression in k",
                          luaL_typename(lua, -1));
    if ((m.real->uses | m.imaginary->uses) & ~(USES_CONSTANTS | USES(SYM_WAVENUMBER)))
        return luaL_error(lua, "the function of a multiplier may use only its wavenumbers and "
                               "parameters; move the rest outside, or into e");
    push_complex(
        lua, complex_sum(multiple_of_real(e.real, m), times_i(multiple_of_real(e.imaginary, m))));
    return 1;
}

static Expr *fit_wavenumber(Expr *e, void *context) {
    const Reader *reader = context;
    int dimension = reader->problem->dimension;
    if (!is_symbol(e, SYM_WAVENUMBER)) return NULL;
    if (e->part && e->part < dimension)
        refuse(reader,
               "in %dD the function of a multiplier takes a wavenumber for each axis; write "
               "function(kx, ky%s), and |k| as sqrt(kx^2 + ky^2%s)",
               dimension, dimension > 2 ? ", kz" : "", dimension > 2 ? " + kz^2" : "");
    return e->index < dimension ? symbol(e->graph, SYM_WAVENUMBER, e->index) : number(e->graph, 0);
}

/* at() hides them from `uses`. */
static ExprList multipliers_in(Expr *e) {
    ExprList found = {0};
    if (!(e->uses & (USES_MULTIPLIER | USES_AT))) return found;
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes)
        if ((*node)->op == OP_MULTIPLIER) PUSH(e->graph->arena, found, *node);
    return found;
}

Expr *fit_multipliers(const Reader *reader, Expr *e, unsigned allowed) {
    Problem *problem = reader->problem;
    if (e->uses & USES(SYM_WAVENUMBER))
        refuse(reader, "a wavenumber has a meaning only within its multiplier; keep it there");
    ExprList found = multipliers_in(e);
    if (!found.count) return e;
    if (!(allowed & USES_MULTIPLIER))
        refuse(reader, "this is taken point by point, so it cannot hold a multiplier; write out "
                       "the result, or give initial data as samples with --initial");
    if (problem->space != SPACE_FOURIER)
        refuse(reader,
               "a multiplier acts on Fourier modes, which space = \"%s\" lacks; on a periodic "
               "domain set space = \"fourier\". With walls, write a polynomial in k as "
               "derivatives, and a quotient as a constraint: { v = v - dxx(v) - e } for "
               "1 / (1 + k^2)",
               space_name(problem->space));
    EACH (node, found)
        if (((*node)->arg[1]->uses | (*node)->arg[2]->uses) & (USES(SYM_SPACING) | USES(SYM_CELLS)))
            problem->uses_mesh = true;
    return rewrite(e, fit_wavenumber, (void *)reader);
}

void check_constrained_multipliers(Reader *reader) {
    reader->key = "constraints";
    for (int f = 0; f < reader->problem->fields.count; f++) {
        const Field *field = &reader->problem->fields.item[f];
        if (!field->constrained) continue;
        ExprList found = multipliers_in(add(field->equation, field->source));
        EACH (node, found) {
            ExprList inside = symbols_in(*node, SYM_FIELD);
            EACH (other, inside)
                if ((*other)->index == f)
                    refuse(reader,
                           "the constraint on %s holds it inside a multiplier; drop the field, "
                           "and divide by the symbol: local %s = multiplier(e, function(k) "
                           "return 1 / ... end)",
                           field->name, field->name);
        }
    }
}

bool has_multipliers(const Problem *problem) {
    EACH (field, problem->fields)
        if (multipliers_in(field->equation).count) return true;
    return false;
}

static double on_oblique_wave(const Problem *problem, Expr *e, double size) {
    static const double direction[MAX_AXES] = {1, 0.6180339887498949, 0.4142135623730951};
    for (int axis = 0; axis < MAX_AXES; axis++)
        e = substitute(e, symbol(e->graph, SYM_WAVENUMBER, axis),
                       number(e->graph, size * direction[axis]));
    return default_value(problem, e);
}

double growth_with_wavenumber(const Problem *problem, Expr *e) {
    Interval span = problem->domain.along[0];
    double ratio = 1e4, far = ratio / default_value(problem, subtract(span.high, span.low));
    double before = fabs(on_oblique_wave(problem, e, far * ratio));
    double after = fabs(on_oblique_wave(problem, e, far * ratio * ratio));
    if (isinf(after)) return MAX_ORDER;
    return fmin(fmax(log(after / before) / log(ratio), -MAX_ORDER), MAX_ORDER);
}
