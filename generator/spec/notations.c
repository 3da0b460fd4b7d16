#include "spec/notations.h"

#include "expr/variation.h"
#include "expr/zero.h"
#include "spec/orders.h"
#include "spec/symbols.h"

#include <lauxlib.h>

typedef enum { PART_REAL, PART_IMAGINARY, PART_CONJUGATE } Part;

static bool is_vector(lua_State *lua, int index) {
    return lua_istable(lua, index) && lua_rawlen(lua, index) && !made_by(lua, index, "each");
}

static Complex component(lua_State *lua, int index, int position) {
    lua_rawgeti(lua, index, position);
    Complex z = check_complex(lua, -1);
    lua_pop(lua, 1);
    return z;
}

static void push_part(lua_State *lua, Complex z) {
    Part part = (Part)lua_tointeger(lua, lua_upvalueindex(1));
    push_complex(lua, part == PART_CONJUGATE
                          ? conjugate(z)
                          : as_complex(part == PART_REAL ? z.real : z.imaginary));
}

static int call_part(lua_State *lua) {
    if (lua_gettop(lua) != 1) return luaL_error(lua, "real, imag and conj take one argument");
    if (!is_vector(lua, 1)) {
        push_part(lua, check_complex(lua, 1));
        return 1;
    }
    lua_newtable(lua);
    for (int i = 1; i <= (int)lua_rawlen(lua, 1); i++) {
        push_part(lua, component(lua, 1, i));
        lua_rawseti(lua, 2, i);
    }
    if (lua_getmetatable(lua, 1)) lua_setmetatable(lua, 2);
    return 1;
}

Expr *modulus(lua_State *lua, int index) {
    Sandbox *sandbox = sandbox_of(lua);
    Expr *square = number(sandbox->graph, 0);
    if (is_vector(lua, index)) {
        for (int i = 1; i <= (int)lua_rawlen(lua, index); i++)
            square = add(square, squared_size(component(lua, index, i)));
    } else {
        Complex z = check_complex(lua, index);
        if (is_real(z)) return unary(OP_ABS, z.real);
        square = squared_size(z);
    }
    Expr *root = unary(OP_SQRT, square);
    if (root->arity) map_put(&sandbox->moduli, root, square);
    return root;
}

/* NULL unless the base is a modulus, times uniform factors. */
static Expr *power_of_modulus(const Sandbox *sandbox, Expr *base, Expr *exponent) {
    Expr *square = map_get(&sandbox->moduli, base);
    if (square) return power(square, scale(0.5, exponent));
    if (base->op != OP_MUL || !is_uniform(base->arg[0])) return NULL;
    Expr *rest = power_of_modulus(sandbox, base->arg[1], exponent);
    return rest ? multiply(power(base->arg[0], exponent), rest) : NULL;
}

Expr *without_root(const Sandbox *sandbox, Expr *e) {
    double factor;
    Expr *rest = split_factor(e, &factor);
    rest = rest->op == OP_POW ? power_of_modulus(sandbox, rest->arg[0], rest->arg[1]) : NULL;
    return rest ? scale(factor, rest) : e;
}

static Expr *checked_variation(lua_State *lua, Expr *density, Expr *field) {
    Expr *result = variational_derivative(density, field);
    if (!result)
        luaL_error(lua, "F holds the field inside at() or ddt(), where variation(F, u) cannot "
                        "follow it; add that term to the equation yourself");
    else if (nesting(result) > 2 * MAX_ORDER)
        luaL_error(lua, "derivatives are nested past the limit of order %d; use fewer", MAX_ORDER);
    return result;
}

static Complex variation_of(lua_State *lua, Complex density, Expr *field) {
    return (Complex){checked_variation(lua, density.real, field),
                     checked_variation(lua, density.imaginary, field)};
}

/* For a complex field it is Wirtinger's derivative, (d/d re + i d/d im) / 2. */
static int call_variation(lua_State *lua) {
    Complex field;
    if (lua_gettop(lua) != 2 || !to_complex(lua, 2, &field) || !is_symbol(field.real, SYM_FIELD) ||
        !(is_real(field) || is_symbol(field.imaginary, SYM_FIELD)))
        return luaL_error(lua, "write variation(F, u), where u is a field. For a complex one, "
                               "variation(F, psi) is the derivative by conj(psi)");
    Complex density = check_complex(lua, 1);
    if (is_identically_zero(density.imaginary)) density = as_complex(density.real);
    if (!is_real(field)) density = complex_scale(0.5, density);
    Complex result = variation_of(lua, density, field.real);
    if (!is_real(field))
        result = complex_sum(result, times_i(variation_of(lua, density, field.imaginary)));
    push_complex(lua, result);
    return 1;
}

void define_notations(lua_State *lua) {
    static const char *const names[] = {"real", "imag", "conj"};
    for (int part = PART_REAL; part <= PART_CONJUGATE; part++) {
        lua_pushinteger(lua, part);
        lua_pushcclosure(lua, call_part, 1);
        lua_setfield(lua, -2, names[part]);
    }
    push_complex(lua, times_i(as_complex(number(sandbox_of(lua)->graph, 1))));
    lua_setfield(lua, -2, "im");
    lua_pushcfunction(lua, call_variation);
    lua_setfield(lua, -2, "variation");
}
