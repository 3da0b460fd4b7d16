#include "spec/sandbox.h"

#include "base/builtin.h"
#include "base/text.h"
#include "spec/habits.h"
#include "spec/key_order.h"
#include "spec/mistakes.h"
#include "spec/random_field.h"
#include "spec/repeats.h"
#include "spec/source.h"
#include "spec/symbols.h"
#include "spec/tabulated.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { LIMIT_SECONDS = 3, LIMIT_MIB = 256, LIMIT_GRAPH_MIB = 1024, LIMIT_PRINTED_MIB = 1 };
enum { LIMIT_WARNINGS = 20 };

/* A key in Lua's registry. */
#define UNTOUCHED_GLOBALS "untouched globals"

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

void sandbox_warn(Sandbox *sandbox, Place place, const char *message) {
    Arena *arena = sandbox->graph->arena;
    const char *warning = format_text(arena, "%s:%d: %s", place.file, place.line, message);
    EACH (given, sandbox->warnings)
        if (same_text(*given, warning)) return;
    if (sandbox->warnings.count == LIMIT_WARNINGS) return;
    PUSH(arena, sandbox->warnings, warning);
    warn_input(place, "%s", message);
}

/* An overrun is found where Lua cannot be asked for the line, so the line is kept ready. */
static void follow_line(lua_State *lua, lua_Debug *frame) {
    lua_getinfo(lua, "S", frame);
    if (frame->source[0] == '@')
        sandbox_of(lua)->budget.place = (Place){frame->source + 1, frame->currentline};
}

static _Noreturn void refuse_memory(const Sandbox *sandbox) {
    fail_input(sandbox->budget.place,
               "the spec needs more than the limit of %d MiB; look for a table or a string that "
               "grows without end",
               LIMIT_MIB);
}

/* Stops at once, as the spec could catch the error that a NULL would raise. */
static void *allocate(void *context, void *block, size_t old_size, size_t size) {
    Sandbox *sandbox = context;
    sandbox->memory += size - (block ? old_size : 0);
    if (sandbox->memory > (size_t)LIMIT_MIB << 20) refuse_memory(sandbox);
    BlockHeader *header = block ? (BlockHeader *)block - 1 : NULL;
    if (!size) {
        free(header);
        return NULL;
    }
    header = realloc(header, sizeof *header + size);
    if (!header) fail_surroundings("out of memory");
    if (!block) header->serial = ++sandbox->blocks;
    return header + 1;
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
    fail_input(sandbox_place(lua), "%.2000s%s", message, runtime_remedy(message));
}

void sandbox_call(Sandbox *sandbox, int arguments) {
    lua_State *lua = sandbox->lua;
    int handler = lua_gettop(lua) - arguments;
    bool outermost = !lua_getstack(lua, 0, &(lua_Debug){0});
    if (outermost) {
        sandbox->budget.place = sandbox->running;
        budget_open(&sandbox->budget);
        sandbox->nodes_before = sandbox->graph->count;
    }
    lua_pushcfunction(lua, report_error);
    lua_insert(lua, handler);
    if (lua_pcall(lua, arguments, 1, handler) != LUA_OK)
        fail_input(sandbox->budget.place, "calls are nested past Lua's stack limit; nest fewer");
    lua_remove(lua, handler);
    if (outermost) budget_close(&sandbox->budget);
}

static void compile(Sandbox *sandbox, Place start, const char *text) {
    const char *name = format_text(sandbox->graph->arena, start.line ? "@%s" : "=%s", start.file);
    if (luaL_loadbufferx(sandbox->lua, text, strlen(text), name, "t") == LUA_OK) return;
    int line = 0;
    const char *message = lua_tostring(sandbox->lua, -1);
    if (strstr(message, "binary chunk"))
        fail_input(start, "this is compiled Lua, which is never loaded; give the source");
    message = without_place(message, &line);
    if (!line) line = source_deepest_line(text); /* Lua gives none when brackets nest too deep */
    fail_input((Place){start.file, start.line ? line : 0}, "%.2000s; %s", message,
               syntax_remedy(text, start.line ? line : 0, message));
}

void sandbox_load(Sandbox *sandbox, Place start, const char *text) {
    source_check_characters(start, text);
    compile(sandbox, start, text); /* so that a syntax error quotes the user's own text */
    lua_pop(sandbox->lua, 1);
    check_conditions_are_values(start, text);
    warn_of_repeated_keys(sandbox, start, text);
    PUSH(sandbox->graph->arena, sandbox->sources, (Source){start.file, text});
    compile(sandbox, start, guard_equalities(sandbox->graph->arena, text));
    lua_pushvalue(sandbox->lua, -1);
    luaL_ref(sandbox->lua, LUA_REGISTRYINDEX); /* keeps the name that follow_line points to */
}

/* The library must work even if the spec has a global of its own named sqrt. */
static bool load_builtin(Sandbox *sandbox, const char *name) {
    const char *path = format_text(sandbox->graph->arena, "specs/lib/%s.lua", name);
    const char *text = builtin_text(path);
    if (!text) return false;
    compile(sandbox, (Place){path, 0}, text);
    lua_getfield(sandbox->lua, LUA_REGISTRYINDEX, UNTOUCHED_GLOBALS);
    lua_setupvalue(sandbox->lua, -2, 1);
    return true;
}

void sandbox_run_builtin(Sandbox *sandbox, const char *name) {
    load_builtin(sandbox, name);
    sandbox_call(sandbox, 0);
}

const char *sandbox_file(Sandbox *sandbox, const char *name) {
    Arena *arena = sandbox->graph->arena;
    const char *slash = strrchr(sandbox->path, '/');
    int folder_length = slash ? (int)(slash - sandbox->path) + 1 : 0;
    const char *path = format_text(arena, "%.*s%s", folder_length, sandbox->path, name);
    char *folder = realpath(format_text(arena, "%.*s.", folder_length, sandbox->path), NULL);
    char *file = realpath(path, NULL);
    struct stat status;
    bool exists = folder && file && stat(file, &status) == 0 && S_ISREG(status.st_mode);
    bool inside = exists && strncmp(file, folder, strlen(folder)) == 0 &&
                  (file[strlen(folder)] == '/' || same_text(folder, "/"));
    free(folder);
    free(file);
    if (exists && !inside)
        fail_input(sandbox_place(sandbox->lua),
                   "%s leads outside the spec's folder; copy the file there instead", path);
    return exists ? path : NULL;
}

static bool load_beside_spec(Sandbox *sandbox, const char *name) {
    Arena *arena = sandbox->graph->arena;
    const char *path = sandbox_file(sandbox, format_text(arena, "%s.lua", name));
    const char *text = path ? source_read(arena, path) : NULL;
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
    if (lua_isnil(lua, -1)) lua_pushboolean(lua, true);
    lua_pushvalue(lua, -1);
    lua_setfield(lua, lua_upvalueindex(1), name);
    return 1;
}

/* Standard output is for results. */
static int print(lua_State *lua) {
    luaL_Buffer line;
    int count = lua_gettop(lua);
    luaL_buffinit(lua, &line);
    for (int i = 1; i <= count; i++) {
        if (i > 1) luaL_addstring(&line, "\t");
        luaL_tolstring(lua, i, NULL);
        luaL_addvalue(&line);
    }
    sandbox_of(lua)->printed += luaL_bufflen(&line) + 1;
    if (sandbox_of(lua)->printed > (size_t)LIMIT_PRINTED_MIB << 20)
        fail_input(sandbox_place(lua), "the spec prints more than the limit of %d MiB; print less",
                   LIMIT_PRINTED_MIB);
    luaL_pushresult(&line);
    fprintf(stderr, "%s\n", lua_tostring(lua, -1));
    return 0;
}

static int refuse_unknown_name(lua_State *lua) {
    static const char *const withheld[] = {"os",         "io",     "load",    "loadfile",
                                           "loadstring", "dofile", "package", "debug"};
    const char *name = luaL_tolstring(lua, 2, NULL);
    for (int i = 0; i < COUNT_OF(withheld); i++)
        if (same_text(name, withheld[i]))
            return luaL_error(lua,
                              "'%s' is not available: a spec cannot run programs or use files. "
                              "Use require for a module beside the spec",
                              name);
    Arena *arena = sandbox_of(lua)->graph->arena;
    EACH (field, sandbox_of(lua)->field_names)
        if (same_text(name, format_text(arena, "%s_t", *field)))
            return luaL_error(lua, "'%s' is not defined; in an expression write ddt(%s)", name,
                              *field);
    Place place = sandbox_place(lua);
    EACH (source, sandbox_of(lua)->sources)
        if (same_text(source->file, place.file) && follows_percent(source->text, place.line, name))
            return luaL_error(lua,
                              "'%s' is not defined; %% takes a remainder, and a comment starts "
                              "with --",
                              name);
    if (remedy_for_name(name))
        return luaL_error(lua, "'%s' is not defined; %s. A name of your own needs local first",
                          name, remedy_for_name(name));
    LIST(const char *) known = {0};
    for (lua_pushnil(lua); lua_next(lua, 1); lua_pop(lua, 1))
        if (lua_type(lua, -2) == LUA_TSTRING) PUSH(arena, known, lua_tostring(lua, -2));
    PUSH(arena, known, NULL);
    qsort(known.item, (size_t)known.count - 1, sizeof *known.item, compare_texts);
    return luaL_error(lua,
                      "'%s' is not defined; did you mean '%s'? Declare a new name with local, "
                      "param(\"%s\", default) or field(\"%s\")",
                      name, nearest_word(name, known.item), name, name);
}

/* Random numbers have a fixed seed, so that a spec always gives the same
 * solver. A finaliser would run at no set time, and unwatched. */
static const char restrictions[] =
    "load, loadfile, dofile, collectgarbage, string.dump = nil\n"
    "local seed, type = math.randomseed, type\n"
    "local set, rawget, error = setmetatable, rawget, error\n"
    "seed(1)\n"
    "function math.randomseed(n, m) seed(n or 1, m or 0) end\n"
    "function setmetatable(object, meta)\n"
    "  if type(meta) == 'table' and rawget(meta, '__gc') ~= nil then\n"
    "    error('__gc is not available in a spec; remove it')\n"
    "  end\n"
    "  return set(object, meta)\n"
    "end\n";

static void keep_untouched_globals(lua_State *lua) {
    lua_getfield(lua, LUA_REGISTRYINDEX, UNTOUCHED_GLOBALS);
    lua_pushglobaltable(lua);
    for (lua_pushnil(lua); lua_next(lua, -2);) lua_setfield(lua, -4, lua_tostring(lua, -2));
    lua_pop(lua, 2);
}

static void open_libraries(lua_State *lua) {
    luaL_requiref(lua, LUA_GNAME, luaopen_base, 1);
    luaL_requiref(lua, LUA_MATHLIBNAME, luaopen_math, 1);
    luaL_requiref(lua, LUA_STRLIBNAME, luaopen_string, 1);
    luaL_requiref(lua, LUA_TABLIBNAME, luaopen_table, 1);
    lua_settop(lua, 0);
    key_order_open(lua);
    (void)luaL_dostring(lua, restrictions);
    guards_open(lua);
    lua_register(lua, "print", print);
    lua_newtable(lua);
    lua_pushcclosure(lua, require, 1);
    lua_setglobal(lua, "require");
}

void sandbox_open(Sandbox *sandbox, Graph *graph, const char *path) {
    *sandbox = (Sandbox){.graph = graph, .path = path, .running = {path, 0}};
    sandbox->budget = (Budget){"running the spec", "look for an endless loop or a huge sum here",
                               LIMIT_SECONDS, LIMIT_GRAPH_MIB, sandbox->running};
    lua_State *lua = sandbox->lua = lua_newstate(allocate, sandbox);
    if (!lua) fail_surroundings("out of memory");
    *(Sandbox **)lua_getextraspace(lua) = sandbox;
    lua_atpanic(lua, report_error);
    open_libraries(lua);
    symbols_open(sandbox);
    lua_register(lua, "noise", call_noise);
    lua_register(lua, "tabulated", call_tabulated);
    lua_newtable(lua);
    lua_setfield(lua, LUA_REGISTRYINDEX, UNTOUCHED_GLOBALS);
    keep_untouched_globals(lua);
    load_builtin(sandbox, "vectors");
    push_expr(lua, symbol(graph, SYM_CURVATURE, 0));
    sandbox_call(sandbox, 1);
    for (lua_pushnil(lua); lua_next(lua, -2);) lua_setglobal(lua, lua_tostring(lua, -2));
    keep_untouched_globals(lua);
    lua_sethook(lua, follow_line, LUA_MASKLINE, 0);

    lua_pushglobaltable(lua);
    lua_newtable(lua);
    lua_pushcfunction(lua, refuse_unknown_name);
    lua_setfield(lua, -2, "__index");
    lua_setmetatable(lua, -2);
    lua_settop(lua, 0);
    luaL_checkstack(lua, 200, NULL);
}

void sandbox_close(Sandbox *sandbox) { lua_close(sandbox->lua); }
