#include "emit/template.h"

#include "base/budget.h"
#include "base/builtin.h"
#include "base/text.h"
#include "emit/kernel.h"

#include <lauxlib.h>
#include <lualib.h>
#include <math.h>
#include <string.h>

/* Of one kernel. Past it, a compiler takes many minutes. */
enum { LIMIT_OPERATIONS = 100000 };
/* A smaller whole number is printed as an int, which it is sure to fit. */
enum { LARGEST_INTEGER = 1000000000 };

typedef struct {
    lua_State *lua;
    const Program *program;
    int halo, reach; /* the largest of any kernel */
} Renderer;

static void set_integer(lua_State *lua, const char *key, int value) {
    lua_pushinteger(lua, value);
    lua_setfield(lua, -2, key);
}

static void set_flag(lua_State *lua, const char *key, bool value) {
    lua_pushboolean(lua, value);
    lua_setfield(lua, -2, key);
}

static void set_uses(lua_State *lua, ExprList elements) {
    lua_newtable(lua);
    EACH (element, elements) {
        luaL_getsubtable(lua, -1, (*element)->array->name);
        lua_pushboolean(lua, true);
        lua_rawseti(lua, -2, (*element)->index);
        lua_pop(lua, 1);
    }
    lua_setfield(lua, -2, "uses");
}

static void push_kernel(Renderer *renderer, const Kernel *kernel) {
    lua_State *lua = renderer->lua;
    PrintedKernel printed = kernel_print(renderer->program->scheme->problem, kernel);
    if (printed.operations > LIMIT_OPERATIONS)
        budget_refuse(
            "a kernel of the solver has %d operations, past the limit of %d; simplify the "
            "equation or its data, or lower the degree",
            printed.operations, LIMIT_OPERATIONS);
    lua_newtable(lua);
    lua_pushstring(lua, printed.before);
    lua_setfield(lua, -2, "before");
    lua_pushstring(lua, printed.body);
    lua_setfield(lua, -2, "body");
    set_integer(lua, "warm_up", printed.warm_up);
    set_integer(lua, "first", printed.first);
    set_integer(lua, "last", printed.last);
    set_integer(lua, "operations", printed.operations);
    set_integer(lua, "statements", printed.statements);
    set_flag(lua, "emits", printed.emits);
    set_flag(lua, "reads_point", printed.reads_point);
    set_uses(lua, printed.elements);
    if (printed.halo > renderer->halo) renderer->halo = printed.halo;
    if (printed.reach > renderer->reach) renderer->reach = printed.reach;
}

static void push_value(Renderer *renderer, const Value *value) {
    lua_State *lua = renderer->lua;
    luaL_checkstack(lua, 5, NULL);
    switch (value->kind) {
    case VALUE_FLAG: lua_pushboolean(lua, value->number != 0); return;
    case VALUE_TEXT: lua_pushstring(lua, value->text); return;
    case VALUE_KERNEL: push_kernel(renderer, &value->kernel); return;
    case VALUE_NUMBER:
        if (value->number == floor(value->number) && fabs(value->number) < LARGEST_INTEGER)
            lua_pushinteger(lua, (lua_Integer)value->number);
        else
            lua_pushnumber(lua, value->number);
        return;
    case VALUE_TABLE:
        lua_newtable(lua);
        EACH (member, value->members) {
            push_value(renderer, *member);
            if ((*member)->key)
                lua_setfield(lua, -2, (*member)->key);
            else
                lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
        }
    }
}

static int read_template(lua_State *lua) {
    const char *path = lua_pushfstring(lua, "templates/%s", luaL_checkstring(lua, 1));
    if (!builtin_text(path)) return luaL_error(lua, "there is no %s", path);
    lua_pushstring(lua, builtin_text(path));
    return 1;
}

static int literal(lua_State *lua) {
    Arena *arena = lua_touserdata(lua, lua_upvalueindex(1));
    lua_pushstring(lua, number_literal(arena, luaL_checknumber(lua, 1)));
    return 1;
}

static void check(lua_State *lua, int status) {
    if (status != LUA_OK)
        fail_surroundings("internal error in a template: %s", lua_tostring(lua, -1));
}

RenderedFiles render_program(const Program *program) {
    enum { RENDER = 1, MODEL, DATA };
    Renderer renderer = {luaL_newstate(), program};
    lua_State *lua = renderer.lua;
    if (!lua) fail_surroundings("out of memory");
    luaL_openlibs(lua);
    const char *engine = builtin_text("templates/splice.lua");
    check(lua, luaL_loadbuffer(lua, engine, strlen(engine), "@templates/splice.lua"));
    lua_pushcfunction(lua, read_template);
    lua_pushlightuserdata(lua, program->arena);
    lua_pushcclosure(lua, literal, 1);
    check(lua, lua_pcall(lua, 2, 1, 0));

    push_value(&renderer, program->model);
    lua_newtable(lua);
    for (int i = 0; i < program->files.count; i++) {
        push_value(&renderer, program->files.item[i].data);
        lua_rawseti(lua, DATA, i + 1);
    }
    lua_pushvalue(lua, MODEL);
    set_integer(lua, "halo", renderer.halo);
    set_integer(lua, "reach", renderer.reach);

    RenderedFiles files = {0};
    for (int i = 0; i < program->files.count; i++) {
        lua_settop(lua, DATA);
        lua_pushvalue(lua, RENDER);
        lua_pushstring(lua, program->files.item[i].template);
        lua_rawgeti(lua, DATA, i + 1);
        lua_pushvalue(lua, MODEL);
        check(lua, lua_pcall(lua, 3, 1, 0));
        PUSH(program->arena, files,
             (RenderedFile){program->files.item[i].name,
                            format_text(program->arena, "%s", lua_tostring(lua, -1))});
    }
    lua_close(lua);
    return files;
}
