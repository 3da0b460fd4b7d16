/* The Lua state in which specs run: no files, no programs, and bounded time and memory. */
#pragma once

#include "base/budget.h"
#include "expr/walk.h"
#include "spec/problem.h"

#include <lua.h>
#include <stdint.h>

typedef struct {
    const char *file, *text;
} Source;

typedef struct {
    lua_State *lua;
    Graph *graph;
    const char *path;
    LIST(const char *) field_names; /* "u" first */
    uint32_t scalars;               /* a bit for each of those that depends on time alone */
    LIST(Parameter) parameters;
    Place running; /* what to blame when Lua cannot give a line */
    Budget budget; /* open while Lua runs */
    size_t memory, printed;
    uint64_t blocks;             /* that Lua has allocated so far */
    LIST(Source) sources;        /* the user's, as loaded */
    Place named_axis[MAX_AXES];  /* where the user took a derivative along each, if anywhere */
    uint64_t unseeded;           /* the calls of noise so far that gave no seed */
    int nodes_before;            /* the size of the graph when Lua was last entered */
    LIST(const char *) warnings; /* those given so far, each with its place */

    LIST(const char *) complex_names; /* each stands for the fields NAME_re and NAME_im */
    ExprMap moduli;                   /* the roots that abs has made */
} Sandbox;

void sandbox_open(Sandbox *sandbox, Graph *graph, const char *path);
void sandbox_close(Sandbox *sandbox);
Sandbox *sandbox_of(lua_State *lua);

/* Compiles source text to a function on the stack. A start at line 0 has no lines to report. */
void sandbox_load(Sandbox *sandbox, Place start, const char *text);
/* Calls the function below its arguments, and leaves one result. */
void sandbox_call(Sandbox *sandbox, int arguments);
/* Leaves the result of a module in specs/lib/. */
void sandbox_run_builtin(Sandbox *sandbox, const char *name);
/* The path of a file in the spec's folder, or NULL if there is none. `name` has no slash. Refuses a
 * link that leads out of the folder. */
const char *sandbox_file(Sandbox *sandbox, const char *name);
/* The innermost line of the user's Lua that is running. */
Place sandbox_place(lua_State *lua);
/* Once, though a loop or `each` may come to the same place many times. */
void sandbox_warn(Sandbox *sandbox, Place place, const char *message);
