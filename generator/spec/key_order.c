#include "spec/key_order.h"

#include "spec/symbols.h"

#include <lauxlib.h>

/* A table or a closure starts its block. A C function with no upvalue has none, but keeps its place
 * among the others. */
static int rank_of_key(lua_State *lua) {
    const void *address = lua_topointer(lua, 1);
    lua_Integer rank = lua_toboolean(lua, 1);
    if (lua_type(lua, 1) == LUA_TUSERDATA)
        rank = (lua_Integer)expression_serial(lua, 1);
    else if (lua_iscfunction(lua, 1) && !lua_getupvalue(lua, 1, 1))
        rank = LUA_MININTEGER + (lua_Integer)((uintptr_t)address >> 1);
    else if (lua_istable(lua, 1) || lua_isfunction(lua, 1))
        rank = (lua_Integer)((const BlockHeader *)address - 1)->serial;
    lua_pushinteger(lua, rank);
    return 1;
}

/* `next` keeps the order for the rest of a traversal, so that one costs a single sort. */
static const char definitions[] =
    "local rank = ...\n"
    "local sort, type, rawget, any_order, any_next = table.sort, type, rawget, pairs, next\n"
    "local function precedes(a, b)\n"
    "  local kind = type(a)\n"
    "  if kind ~= type(b) then return kind < type(b) end\n"
    "  if kind == 'number' or kind == 'string' then return a < b end\n"
    "  return rank(a) < rank(b)\n"
    "end\n"
    "local function sorted(keys, ...)\n"
    "  for key in ... do keys[#keys + 1] = key end\n"
    "  sort(keys, precedes)\n"
    "  return keys\n"
    "end\n"
    "function pairs(items)\n"
    "  local keys, at = sorted({}, any_order(items)), 0\n"
    "  return function()\n"
    "    repeat at = at + 1 until keys[at] == nil or items[keys[at]] ~= nil\n"
    "    return keys[at], items[keys[at]]\n"
    "  end\n"
    "end\n"
    "local successors = setmetatable({}, { __mode = 'k' })\n"
    "local function following(items, key)\n"
    "  local after = successors[items]\n"
    "  if not after or after[key] == nil then\n"
    "    local keys = sorted(rawget(items, key) == nil and { key } or {}, any_next, items)\n"
    "    after = {}\n"
    "    for i = 1, #keys do after[keys[i]] = keys[i + 1] end\n"
    "    successors[items] = after\n"
    "  end\n"
    "  repeat key = after[key] until key == nil or rawget(items, key) ~= nil\n"
    "  return key\n"
    "end\n"
    "function next(items, key)\n"
    "  if key == nil then\n"
    "    for other in any_next, items do\n"
    "      if key == nil or precedes(other, key) then key = other end\n"
    "    end\n"
    "    successors[items] = nil\n"
    "  else\n"
    "    key = following(items, key)\n"
    "  end\n"
    "  if key == nil then return nil end\n"
    "  return key, rawget(items, key)\n"
    "end\n";

void key_order_open(lua_State *lua) {
    luaL_loadbuffer(lua, definitions, sizeof definitions - 1, "=key order");
    lua_pushcfunction(lua, rank_of_key);
    lua_call(lua, 1, 0);
}
