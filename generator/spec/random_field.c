#include "spec/random_field.h"

#include "base/text.h"
#include "expr/noise.h"
#include "expr/walk.h"
#include "spec/symbols.h"

#include <lauxlib.h>

enum { LIMIT_MODES = 150000, LIMIT_WAVES = 5000 };

#define USAGE "write noise { length = L, seed = n }, where L is the shortest wavelength"

/* Those without a seed have seeds of their own, so that no two are alike by accident. */
static uint64_t take_seed(lua_State *lua) {
    if (lua_getfield(lua, 1, "seed") == LUA_TNIL) return 2 * sandbox_of(lua)->unseeded++ + 1;
    int whole = 0;
    lua_Integer seed = lua_type(lua, -1) == LUA_TNUMBER ? lua_tointegerx(lua, -1, &whole) : 0;
    if (!whole) luaL_error(lua, "the seed of noise must be a whole number, and no parameter");
    return 2 * (uint64_t)seed;
}

int call_noise(lua_State *lua) {
    if (lua_gettop(lua) != 1 || !lua_istable(lua, 1)) return luaL_error(lua, USAGE);
    for (lua_pushnil(lua); lua_next(lua, 1); lua_pop(lua, 1)) {
        const char *key = lua_type(lua, -2) == LUA_TSTRING ? lua_tostring(lua, -2) : "";
        if (!same_text(key, "length") && !same_text(key, "seed"))
            return luaL_error(lua, "noise takes only a length and a seed, by name; " USAGE);
    }
    if (lua_getfield(lua, 1, "length") == LUA_TNIL)
        return luaL_error(lua, "noise needs a length; " USAGE);
    double length = lua_type(lua, -1) == LUA_TNUMBER ? lua_tonumber(lua, -1) : 0;
    if (!(length > 0 && isfinite(length)))
        return luaL_error(lua, "the length of noise must be a positive, finite number, and no "
                               "parameter or expression");
    push_expr(lua, written_noise(sandbox_of(lua)->graph, length, take_seed(lua)));
    return 1;
}

static Expr *fit_one(Expr *e, void *context) {
    const Reader *reader = context;
    if (e->op != OP_NOISE || noise_of(e->data)->rows) return NULL;
    const Noise *noise = noise_of(e->data);
    double low[MAX_AXES] = {0}, side[MAX_AXES] = {0}, longest = 0;
    for (int axis = 0; axis < reader->problem->dimension; axis++) {
        Interval span = reader->problem->domain.along[axis];
        if (span.low->op != OP_NUMBER || span.high->op != OP_NUMBER)
            refuse(reader, "the modes of noise are chosen for one domain, but this one depends on "
                           "a parameter; give its ends as numbers");
        low[axis] = span.low->value, side[axis] = span.high->value - span.low->value;
        longest = fmax(longest, side[axis]);
    }
    double waves = noise_waves(noise, longest);
    if (waves < 1)
        refuse(reader, "the length of noise, %g, is longer than the domain; give at most %.15g",
               noise->length, longest);
    Expr *fitted = waves <= LIMIT_WAVES ? noise_on_domain(e, low, side, LIMIT_MODES) : NULL;
    if (!fitted)
        refuse(reader,
               "noise of length %g is past the limit of %d modes, with %d waves along an axis; "
               "give a greater length, or samples with --initial",
               noise->length, LIMIT_MODES, LIMIT_WAVES);
    return fitted;
}

Expr *fit_noise(const Reader *reader, Expr *e) { return rewrite(e, fit_one, (void *)reader); }
