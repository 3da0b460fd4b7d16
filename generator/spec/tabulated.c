#include "spec/tabulated.h"

#include "base/pairs.h"
#include "base/text.h"
#include "expr/table.h"
#include "spec/symbols.h"
#include "spec/values.h"

#include <lauxlib.h>
#include <stdlib.h>
#include <string.h>

enum { LIMIT_ROWS = 100000 };
/* A solver looks for no more kinks than this along an axis. */
enum { MOST_STRETCHES = 16000 };
/* Of any value or secant, so that sums of them cannot overflow. */
static const double largest_value = 1e300;

/* NaN unless that entry of the table on top is a plain number. */
static double number_at(lua_State *lua, int position) {
    double value = lua_rawgeti(lua, -1, position) == LUA_TNUMBER ? lua_tonumber(lua, -1) : nan("");
    lua_pop(lua, 1);
    return value;
}

static PairList listed_pairs(lua_State *lua) {
    PairList pairs = {0};
    for (int row = 1, rows = entry_count(lua); row <= rows; row++) {
        bool two = lua_rawgeti(lua, 1, row) == LUA_TTABLE && entry_count(lua) == 2;
        Pair pair = two ? (Pair){number_at(lua, 1), number_at(lua, 2), row} : (Pair){nan("")};
        if (!(fabs(pair.x) < largest_value && fabs(pair.y) < largest_value))
            luaL_error(lua,
                       "tabulated: row %d is not a pair of finite numbers; write { a, b }, with no "
                       "parameter or expression",
                       row);
        PUSH(sandbox_of(lua)->graph->arena, pairs, pair);
        lua_pop(lua, 1);
    }
    return pairs;
}

static const char *file_named(lua_State *lua) {
    const char *name = lua_tostring(lua, 1);
    if (strpbrk(name, "/\\"))
        luaL_error(lua, "tabulated reads only the spec's own folder; give a bare name");
    const char *path = sandbox_file(sandbox_of(lua), name);
    if (!path) luaL_error(lua, "there is no file '%s' beside the spec; check the name", name);
    return path;
}

static int compare_pairs(const void *one, const void *other) {
    const Pair *a = one, *b = other;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : a->row - b->row;
}

static const Dataset *table_from(Graph *graph, PairList pairs, Place place, const char *origin) {
    if (pairs.count > LIMIT_ROWS)
        fail_input(place, "%s: its %d rows are past the limit of %d; thin them out", origin,
                   pairs.count, LIMIT_ROWS);
    if (pairs.count) qsort(pairs.item, (size_t)pairs.count, sizeof(Pair), compare_pairs);
    LIST(ns_knot) knots = {0};
    for (int i = 0; i < pairs.count; i++) {
        Pair pair = pairs.item[i], before = pairs.item[i ? i - 1 : 0];
        if (i && pair.x == before.x && pair.y == before.y) continue;
        if (i && !(fabs((pair.y - before.y) / (pair.x - before.x)) < largest_value))
            fail_input(place,
                       "%s: row %d: row %d has another value at the same point, %.15g; remove one, "
                       "or for a jump move it a little",
                       origin, pair.row, before.row, pair.x);
        PUSH(graph->arena, knots, (ns_knot){pair.x, pair.y});
    }
    if (knots.count < 2)
        fail_input(place, "%s: a curve needs at least 2 rows at different points; add more",
                   origin);
    return table_through(graph, knots.item, knots.count);
}

static void warn_if_too_rough(lua_State *lua, const ns_table *table) {
    int stretches = 0;
    for (int i = 0; i + 1 < table->knots; i++) stretches += table->knot[i].from == table->knot[i].x;
    if (stretches > MOST_STRETCHES)
        sandbox_warn(sandbox_of(lua), sandbox_place(lua),
                     "this table is too rough for a mesh to follow, which will see only samples of "
                     "it and may be wrong with no other sign; average it over fewer rows");
}

static void warn_if_swapped(lua_State *lua, PairList pairs, const char *path) {
    bool rises[2] = {true, true}, falls[2] = {true, true};
    for (int i = 1; i < pairs.count; i++) {
        Pair a = pairs.item[i - 1], b = pairs.item[i];
        rises[0] &= b.x >= a.x, falls[0] &= b.x <= a.x;
        rises[1] &= b.y > a.y, falls[1] &= b.y < a.y;
    }
    if (rises[0] || falls[0] || !(rises[1] || falls[1])) return;
    sandbox_warn(sandbox_of(lua), sandbox_place(lua),
                 format_text(sandbox_of(lua)->graph->arena,
                             "%s: the results are in order and the arguments are not, as if the "
                             "columns were swapped; put the argument first or name the columns "
                             "argument and result, and sort the rows by argument",
                             path));
}

/* The upvalue is the table. */
static int look_up(lua_State *lua) {
    Expr *a = lua_gettop(lua) == 1 ? to_expr(lua, 1) : NULL;
    if (!a) return luaL_error(lua, "a tabulated function takes one number or expression, as k(u)");
    const Dataset *table = lua_touserdata(lua, lua_upvalueindex(1));
    if (a->uses & USES(SYM_COORDINATE)) warn_if_too_rough(lua, table_of(table));
    push_expr(lua, table_at(table, a));
    return 1;
}

int call_tabulated(lua_State *lua) {
    if (lua_gettop(lua) != 1 || !(lua_istable(lua, 1) || lua_type(lua, 1) == LUA_TSTRING))
        return luaL_error(lua, "write tabulated { {a, b}, ... } or tabulated \"file.csv\", and "
                               "call the result");
    Graph *graph = sandbox_of(lua)->graph;
    Place place = sandbox_place(lua);
    const char *path = lua_istable(lua, 1) ? NULL : file_named(lua);
    PairList pairs = path ? read_pairs(graph->arena, path, place) : listed_pairs(lua);
    if (path) warn_if_swapped(lua, pairs, path);
    lua_pushlightuserdata(lua, (void *)table_from(graph, pairs, place, path ? path : "tabulated"));
    lua_pushcclosure(lua, look_up, 1);
    return 1;
}
