#include "spec/sandbox.h"

#include "base/builtin.h"
#include "base/text.h"
#include "spec/source.h"
#include "spec/symbols.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdlib.h>
#include <string.h>

enum { LIMIT_SECONDS = 3, LIMIT_MIB = 256, INSTRUCTIONS_BETWEEN_CHECKS = 1000 };

Sandbox *sandbox_of(lua_State *lua) { return *(Sandbox **)lua_getextraspace(lua); }

/* Chunks of the user's files are named "@path"; all others "=name". */
Place sandbox_place(lua_State *lua) {
    Sandbox *sandbox = sandbox_of(lua);
    lua_Debug frame;
    for (int level = 0; level < 100 && lua_getstack(lua, level, &frame); level++) {
        lua_getinfo(lua, "Sl", &frame);
        if (frame.source[0] == '@' && frame.currentline > 0)
            return (Place){format_text(sandbox->graph->arena, "%s", frame.source + 1),
                           frame.currentline};
    }
    return sandbox->running;
}

static void *allocate(void *context, void *block, size_t old_size, size_t size) {
    Sandbox *sandbox = context;
    size_t after = sandbox->memory - (block ? old_size : 0) + size;
    if (after > (size_t)LIMIT_MIB << 20 && after > sandbox->memory) return NULL;
    sandbox->memory = after;
    if (size) return realloc(block, size);
    free(block);
    return NULL;
}

static void check_time(lua_State *lua, lua_Debug *event) {
    (void)event;
    if (clock() > sandbox_of(lua)->deadline)
        fail_input(sandbox_place(lua),
                   "the spec ran past the limit of %d seconds; look for an endless loop here",
                   LIMIT_SECONDS);
}

/* Lua starts a message with a shortened "file:line: ". Returns the rest, and reads the line. */
static const char *without_place(const char *message, int *line) {
    for (const char *colon = strchr(message, ':'); colon; colon = strchr(colon + 1, ':')) {
        char *end;
        long found = strtol(colon + 1, &end, 10);
        if (end == colon + 1 || end[0] != ':' || end[1] != ' ') continue;
        *line = (int)found;
        return end + 2;
    }
    return message;
}

static int report_error(lua_State *lua) {
    int line = 0;
    const char *message = lua_isstring(lua, 1) ? lua_tostring(lua, 1) : "the spec raised an error";
    message = without_place(message, &line);
    if (strstr(message, "stack overflow"))
        message = "calls are nested past Lua's stack limit; look for endless recursion here";
    fail_input(sandbox_place(lua), "%s", message);
}

static _Noreturn void refuse_memory(const Sandbox *sandbox) {
    fail_input(sandbox->running,
               "the spec needs more than the limit of %d MiB; look for a table or a string that "
               "grows without end",
               LIMIT_MIB);
}

static int panic(lua_State *lua) { refuse_memory(sandbox_of(lua)); }

void sandbox_call(Sandbox *sandbox, int arguments) {
    lua_State *lua = sandbox->lua;
    int handler = lua_gettop(lua) - arguments;
    if (!lua_getstack(lua, 0, &(lua_Debug){0})) { /* not a call from within Lua */
        sandbox->deadline = clock() + LIMIT_SECONDS * CLOCKS_PER_SEC;
        sandbox->nodes_before = sandbox->graph->count;
    }
    lua_pushcfunction(lua, report_error);
    lua_insert(lua, handler);
    /* Only running out of memory gets past the handler. */
    if (lua_pcall(lua, arguments, 1, handler) != LUA_OK) refuse_memory(sandbox);
    lua_remove(lua, handler);
}

void sandbox_load(Sandbox *sandbox, Place start, const char *text) {
    source_check_characters(start, text);
    const char *name = format_text(sandbox->graph->arena, start.line ? "@%s" : "=%s", start.file);
    if (luaL_loadbufferx(sandbox->lua, text, strlen(text), name, "t") == LUA_OK) return;
    int line = 0;
    const char *message = without_place(lua_tostring(sandbox->lua, -1), &line);
    fail_input((Place){start.file, start.line ? line : 0}, "%s; correct the Lua syntax here",
               message);
}

static bool load_builtin(Sandbox *sandbox, const char *name) {
    const char *path = format_text(sandbox->graph->arena, "specs/lib/%s.lua", name);
    const char *text = builtin_text(path);
    if (text) sandbox_load(sandbox, (Place){path, 0}, text);
    return text != NULL;
}

void sandbox_run_builtin(Sandbox *sandbox, const char *name) {
    load_builtin(sandbox, name);
    sandbox_call(sandbox, 0);
}

/* Refuses a link that leads out of the spec's folder. */
static bool load_beside_spec(Sandbox *sandbox, const char *name) {
    Arena *arena = sandbox->graph->arena;
    const char *slash = strrchr(sandbox->path, '/');
    int folder_length = slash ? (int)(slash - sandbox->path) + 1 : 0;
    const char *path = format_text(arena, "%.*s%s.lua", folder_length, sandbox->path, name);
    char *folder = realpath(format_text(arena, "%.*s.", folder_length, sandbox->path), NULL);
    char *file = realpath(path, NULL);
    bool exists = folder && file;
    bool inside = exists && strncmp(file, folder, strlen(folder)) == 0 &&
                  (file[strlen(folder)] == '/' || same_text(folder, "/"));
    free(folder);
    free(file);
    if (exists && !inside)
        fail_input(sandbox_place(sandbox->lua),
                   "%s leads outside the spec's folder; copy the file there instead", path);
    const char *text = exists ? source_read(arena, path) : NULL;
    if (text) sandbox_load(sandbox, (Place){path, 1}, text);
    return text != NULL;
}

/* The upvalue holds the modules that are loaded. */
static int require(lua_State *lua) {
    Sandbox *sandbox = sandbox_of(lua);
    const char *name = luaL_checkstring(lua, 1);
    if (lua_getfield(lua, lua_upvalueindex(1), name) != LUA_TNIL) return 1;
    if (strpbrk(name, "/\\"))
        return luaL_error(lua, "require reads only the spec's own folder; give a bare name");
    if (!load_beside_spec(sandbox, name) && !load_builtin(sandbox, name))
        return luaL_error(lua, "there is no %s.lua beside the spec or in specs/lib; check the name",
                          name);
    lua_call(lua, 0, 1);
    lua_pushvalue(lua, -1);
    lua_setfield(lua, lua_upvalueindex(1), name);
    return 1;
}

/* Standard output is for results. */
static int print(lua_State *lua) {
    for (int i = 1, count = lua_gettop(lua); i <= count; i++)
        fprintf(stderr, i > 1 ? "\t%s" : "%s", luaL_tolstring(lua, i, NULL));
    fputc('\n', stderr);
    return 0;
}

static int refuse_unknown_name(lua_State *lua) {
    static const char *const withheld[] = {"os",     "io",      "load", "loadfile",
                                           "dofile", "package", "debug"};
    const char *name = luaL_tolstring(lua, 2, NULL);
    for (int i = 0; i < COUNT_OF(withheld); i++)
        if (same_text(name, withheld[i]))
            return luaL_error(lua,
                              "'%s' is not available: a spec cannot run programs or use files. "
                              "Use require for a module beside the spec",
                              name);
    LIST(const char *) known = {0};
    Arena *arena = sandbox_of(lua)->graph->arena;
    for (lua_pushnil(lua); lua_next(lua, 1); lua_pop(lua, 1))
        if (lua_type(lua, -2) == LUA_TSTRING) PUSH(arena, known, lua_tostring(lua, -2));
    PUSH(arena, known, NULL);
    return luaL_error(lua,
                      "'%s' is not defined; did you mean '%s'? Declare a new name with local, "
                      "param(\"%s\", default) or field(\"%s\")",
                      name, nearest_word(name, known.item), name, name);
}

static void open_libraries(lua_State *lua) {
    luaL_requiref(lua, LUA_GNAME, luaopen_base, 1);
    luaL_requiref(lua, LUA_MATHLIBNAME, luaopen_math, 1);
    luaL_requiref(lua, LUA_STRLIBNAME, luaopen_string, 1);
    luaL_requiref(lua, LUA_TABLIBNAME, luaopen_table, 1);
    lua_settop(lua, 0);
    /* A fixed seed, so that a spec always gives the same solver. */
    (void)luaL_dostring(lua, "math.randomseed(1) "
                             "load, loadfile, dofile, collectgarbage, string.dump = nil");
    lua_register(lua, "print", print);
    lua_newtable(lua);
    lua_pushcclosure(lua, require, 1);
    lua_setglobal(lua, "require");
}

void sandbox_open(Sandbox *sandbox, Graph *graph, const char *path) {
    *sandbox = (Sandbox){.graph = graph, .path = path, .running = {path, 0}};
    lua_State *lua = sandbox->lua = lua_newstate(allocate, sandbox);
    if (!lua) fail_surroundings("out of memory");
    *(Sandbox **)lua_getextraspace(lua) = sandbox;
    lua_atpanic(lua, panic);
    lua_sethook(lua, check_time, LUA_MASKCOUNT, INSTRUCTIONS_BETWEEN_CHECKS);
    open_libraries(lua);
    symbols_open(sandbox);

    lua_pushglobaltable(lua);
    lua_newtable(lua);
    lua_pushcfunction(lua, refuse_unknown_name);
    lua_setfield(lua, -2, "__index");
    lua_setmetatable(lua, -2);
    lua_settop(lua, 0);
    luaL_checkstack(lua, 200, NULL);
}

void sandbox_close(Sandbox *sandbox) { lua_close(sandbox->lua); }
