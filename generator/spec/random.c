/* A drawn number leaves no mark on an expression. So the spec is read again with other draws, and
 * its data are compared. Those of a random field then change in a new shape each time; with one
 * random constant, every change is a multiple of the same function. */
#include "spec/random.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <math.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

/* Enough for the toss of a coin to fall both ways. */
enum { MOST_REREADINGS = 8 };
/* Past these, gen goes on without the warning. */
enum { LIMIT_SECONDS = 5, LIMIT_MIB = 1024 };
/* Far above the round-off in a small change to large data, and far below a second mode. */
static const double same_within = 1e-4;

/* Its result tells whether the generator has left the state in which the sandbox put it. */
static const char streams[] = "local stream, random, seed = ..., math.random, math.randomseed\n"
                              "if stream > 0 then\n"
                              "  function math.random(...)\n"
                              "    for _ = 1, stream do random() end\n"
                              "    return random(...)\n"
                              "  end\n"
                              "end\n"
                              "return function()\n"
                              "  local next = random(0)\n"
                              "  seed()\n"
                              "  return next ~= random(0)\n"
                              "end\n";

int random_open(Sandbox *sandbox, int stream) {
    luaL_loadbuffer(sandbox->lua, streams, sizeof streams - 1, "=random");
    lua_pushinteger(sandbox->lua, stream);
    lua_call(sandbox->lua, 1, 1);
    return luaL_ref(sandbox->lua, LUA_REGISTRYINDEX);
}

bool random_was_used(Sandbox *sandbox, int opened) {
    lua_rawgeti(sandbox->lua, LUA_REGISTRYINDEX, opened);
    lua_call(sandbox->lua, 0, 1);
    bool used = lua_toboolean(sandbox->lua, -1);
    lua_pop(sandbox->lua, 1);
    return used;
}

typedef enum { UNCHANGED, CHANGED, ONE_CONSTANT, RANDOM_FIELD } Verdict;

typedef struct {
    const Problem *problem;
    const char *key;
    Expr *value;
    Verdict verdict;
    Expr *shape; /* the first change that other draws made, over its size */
    double size;
} Datum;

typedef LIST(Datum) Data;

/* Whoever gives the exact solution knows that the data are no noise. */
static Data data_of(Arena *arena, ProblemList problems) {
    Data data = {0};
    EACH (each, problems) {
        const Problem *problem = *each;
        EACH (field, problem->fields) {
            if (field->exact) continue;
            const char *equation =
                field->constrained ? "constraints" : format_text(arena, "%s_t", field->name);
            PUSH(arena, data, (Datum){problem, equation, field->equation});
            PUSH(arena, data, (Datum){problem, "source", field->source});
            PUSH(arena, data, (Datum){problem, "initial", field->initial});
        }
        EACH (condition, problem->conditions)
            if (!problem->fields.item[condition->field].exact)
                PUSH(arena, data, (Datum){problem, "boundary", condition->value});
    }
    return data;
}

static double size_of(Range range) { return fmax(0, fmax(range.high, -range.low)); }

static bool vanishes(const Problem *problem, Expr *e) {
    return size_of(initial_range(problem, e)) < same_within;
}

static void compare(Datum *datum, Expr *redrawn) {
    if (redrawn == datum->value || datum->verdict == RANDOM_FIELD) return;
    Expr *change = subtract(redrawn, datum->value);
    Range range = initial_range(datum->problem, change);
    double size = size_of(range);
    if (size == 0) return;
    Expr *shape = scale(1 / size, change);
    if (datum->verdict == UNCHANGED) {
        datum->verdict = range.high - range.low < same_within * size ? ONE_CONSTANT : CHANGED;
        datum->shape = shape;
        datum->size = size;
    } else if (!vanishes(datum->problem, subtract(shape, datum->shape)) &&
               !vanishes(datum->problem, add(shape, datum->shape))) {
        datum->verdict = RANDOM_FIELD;
    } else if (fabs(size - datum->size) > same_within * size) {
        /* The very same change proves nothing: the samples may miss a bump that has moved. */
        datum->verdict = ONE_CONSTANT;
    }
}

/* A large sum of modes is slow to read, and shows itself after two rereadings. */
static bool only_fields_changed(Data data) {
    bool any = false;
    EACH (datum, data) {
        if (datum->verdict == CHANGED || datum->verdict == ONE_CONSTANT) return false;
        any |= datum->verdict == RANDOM_FIELD;
    }
    return any;
}

static bool is_first_of_its_key(Data data, const Datum *datum) {
    for (const Datum *earlier = data.item; earlier < datum; earlier++)
        if (earlier->verdict == ONE_CONSTANT && same_text(earlier->key, datum->key)) return false;
    return true;
}

static void judge(ProblemList problems, Rereader *reread, const void *context) {
    Arena *arena = problems.item[0]->graph->arena;
    int errors = dup(STDERR_FILENO), nowhere = open("/dev/null", O_WRONLY);
    if (errors < 0 || nowhere < 0 || dup2(nowhere, STDERR_FILENO) < 0) return;
    Budget budget = {"rereading the spec", "", LIMIT_SECONDS, LIMIT_MIB};
    budget_open(&budget);
    Data data = data_of(arena, problems);
    for (int stream = 1; stream <= MOST_REREADINGS && !only_fields_changed(data); stream++) {
        Data redrawn = data_of(arena, reread(context, stream));
        if (redrawn.count != data.count) return;
        for (int i = 0; i < data.count; i++) compare(&data.item[i], redrawn.item[i].value);
    }
    budget_close(&budget);
    dup2(errors, STDERR_FILENO);
    EACH (datum, data)
        if (datum->verdict == ONE_CONSTANT && is_first_of_its_key(data, datum))
            warn_input(place_of(datum->problem, datum->key),
                       "%s: math.random gives one number while the spec is read, so here it is a "
                       "constant, the same at every point and time; for a random function of "
                       "position, write noise { length = L }",
                       datum->key);
}

/* In a process of its own, as with other draws the spec may print, fail or overrun a limit. */
void warn_of_random_constants(ProblemList problems, Rereader *reread, const void *context) {
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        judge(problems, reread, context);
        _exit(0);
    }
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
}
