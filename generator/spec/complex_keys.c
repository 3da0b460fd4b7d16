/* specs/lib/complex_keys.lua rewrites the table. This is what it cannot do in Lua. */
#include "spec/complex_keys.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "expr/zero.h"
#include "spec/orders.h"
#include "spec/symbols.h"

#include <lauxlib.h>
#include <string.h>

bool place_complex_key(Reader *reader, const char *key) {
    Problem *problem = reader->problem;
    const char *suffix = strrchr(key, '_');
    if (!suffix || !(same_text(suffix, "_t") || same_text(suffix, "_tt"))) return false;
    EACH (name, reader->sandbox->complex_names) {
        if (!same_text(key, format_text(reader->arena, "%s%s", *name, suffix))) continue;
        PUSH(reader->arena, problem->places,
             (KeyPlace){format_text(reader->arena, "%s_im%s", *name, suffix),
                        place_of(problem, key)});
        EACH (entry, problem->places)
            if (same_text(entry->key, key))
                entry->key = format_text(reader->arena, "%s_re%s", *name, suffix);
        return true;
    }
    return false;
}

/* blame(key) sends errors to that key's line. */
static int blame(lua_State *lua) {
    const Problem *problem = lua_touserdata(lua, lua_upvalueindex(1));
    sandbox_of(lua)->running = place_of(problem, lua_tostring(lua, 1));
    return 0;
}

/* is_real(z) */
static int call_is_real(lua_State *lua) {
    lua_pushboolean(lua, is_identically_zero(check_complex(lua, 1).imaginary));
    return 1;
}

/* A time derivative becomes a factor, as under Laplace's transform. */
static Expr *frequency(Graph *graph) { return symbol(graph, SYM_ARGUMENT, 0); }

static Expr *transform_ddt(Expr *e, void *context) {
    if (e->op != OP_DDT) return NULL;
    return multiply(frequency(e->graph), rewrite(e->arg[0], transform_ddt, context));
}

/* The coefficient of a field's highest derivative in time; with none, of its highest in space. */
static Complex leading_coefficient(Complex e, const Expr *field) {
    Graph *graph = field->graph;
    Complex rows[3] = {{expand(rewrite(e.real, transform_ddt, NULL)),
                        expand(rewrite(e.imaginary, transform_ddt, NULL))}};
    for (int n = 1; n < COUNT_OF(rows); n++)
        rows[n] = (Complex){partial(rows[n - 1].real, frequency(graph)),
                            partial(rows[n - 1].imaginary, frequency(graph))};
    for (int n = COUNT_OF(rows) - 1; n >= 0; n--) {
        ExprList jets = symbols_in(plain_node(OP_ADD, rows[n].real, rows[n].imaginary), SYM_JET);
        Expr *best = NULL;
        EACH (jet, jets)
            if ((*jet)->index == field->index &&
                (!best || (n ? -1 : 1) * (jet_order(*jet) - jet_order(best)) > 0))
                best = *jet;
        if (best) return (Complex){partial(rows[n].real, best), partial(rows[n].imaginary, best)};
    }
    return as_complex(number(graph, 1));
}

/* Without the terms that cancel. */
static Expr *collected(Expr *e) {
    SummandList terms = summands_of(e);
    Expr *zero = number(e->graph, 0), *sum = zero;
    EACH (term, terms) {
        for (Summand *later = term + 1; later < terms.item + terms.count; later++)
            if (later->rest == term->rest)
                term->factor = add(term->factor, later->factor), later->factor = zero;
        if (!is_identically_zero(term->factor)) sum = add(sum, multiply(term->factor, term->rest));
    }
    return sum;
}

/* aligned(e, psi_re) gives e times a factor, such that its real part is an equation for psi_re;
 * and that factor. */
static int aligned(lua_State *lua) {
    Complex e = check_complex(lua, 1), c = leading_coefficient(e, to_expr(lua, 2));
    Complex factor = as_complex(number(e.real->graph, 1));
    if (!is_real(c) && uses_only(squared_size(c), USES(SYM_PARAMETER))) {
        e = complex_product(conjugate(c), e);
        e = complex_quotient((Complex){collected(e.real), collected(e.imaginary)},
                             as_complex(squared_size(c)));
        factor = reciprocal(c);
    } else if (!is_real(c) && is_identically_zero(c.real)) {
        factor = conjugate((Complex){factor.imaginary, factor.real});
        e = complex_product(factor, e);
    }
    push_complex(lua, e);
    push_complex(lua, factor);
    return 2;
}

static void push_names(lua_State *lua, const char **names, int count, uint32_t left_out) {
    lua_newtable(lua);
    for (int i = 0; i < count; i++) {
        if (left_out >> i & 1) continue;
        lua_pushstring(lua, names[i]);
        lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
    }
}

void split_complex_keys(Reader *reader) {
    static const luaL_Reg helpers[] = {
        {"blame", blame}, {"is_real", call_is_real}, {"aligned", aligned}, {NULL, NULL}};
    Sandbox *sandbox = reader->sandbox;
    lua_State *lua = reader->lua;
    if (!sandbox->complex_names.count) return;
    sandbox_run_builtin(sandbox, "complex_keys");
    lua_pushvalue(lua, reader->table);
    push_names(lua, sandbox->complex_names.item, sandbox->complex_names.count, 0);
    push_names(lua, sandbox->field_names.item, sandbox->field_names.count, 0);
    push_names(lua, sandbox->field_names.item, sandbox->field_names.count, sandbox->scalars);
    lua_newtable(lua);
    lua_pushlightuserdata(lua, reader->problem);
    luaL_setfuncs(lua, helpers, 1);
    sandbox_call(sandbox, 5);
    reader->table = lua_gettop(lua);
}
