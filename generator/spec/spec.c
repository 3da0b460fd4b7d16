/* Runs a spec, applies --set, and reads one problem for each combination of `each`. */
#include "spec/spec.h"

#include "base/text.h"
#include "spec/complex_keys.h"
#include "spec/habits.h"
#include "spec/multipliers.h"
#include "spec/random.h"
#include "spec/source.h"
#include "spec/symbols.h"
#include "spec/tokens.h"
#include "spec/values.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

enum { LIMIT_VARIANTS = 256, LIMIT_NAME = 200, LIMIT_SECONDS = 5, LIMIT_MIB = 1024 };
enum { SPEC_TABLE = 1 };

static const char *const fixed_keys[] = {
    "name",           "order",          "constraints", "initial",
    "exact",          "source",         "domain",      "boundary",
    "stage_boundary", "space",          "cells",       "degree",
    "quadrature",     "basis",          "mesh",        "partition",
    "dealias",        "flux",           "convection",  "traces",
    "diffusion",      "limiter",        "a1",          "a0",
    "a1_every",       "tableau",        "dt",          "tolerance",
    "t_start",        "t_end",          "steady",      "error_region",
    "measure_at",     "interpolate_at", "integrals",   "absolute_tolerance",
    "equations",      "coordinates"};

static void run_file(Sandbox *sandbox, Problem *common) {
    sandbox_load(sandbox, (Place){common->path, 1}, common->text);
    EACH_TOKEN (token, common->text)
        if (token_is(token, "return")) common->table_line = token.line;
    sandbox_call(sandbox, 0);
    if (lua_istable(sandbox->lua, SPEC_TABLE)) return;
    int last_line = 1;
    for (const char *c = common->text; *c; c++) last_line += c[0] == '\n' && c[1];
    fail_input((Place){common->path, last_line},
               "the spec returns no table; end it with return { u_t = ..., domain = ..., ... }");
}

/* A word that the language does not define, a run of signs for a flux, or a count like 4x5. */
static bool stands_for_itself(Sandbox *sandbox, const char *key, const char *value) {
    if (same_text(key, "flux") && !value[strspn(value, "+-0")]) return true;
    if (same_text(key, "cells") && strchr(value, 'x') && !value[strspn(value, "0123456789x")])
        return true;
    if (same_text(key, "name") && !strpbrk(value, "\"'[")) return true;
    if (isdigit((unsigned char)*value)) return false;
    for (const char *c = value; *c; c++)
        if (!isalnum((unsigned char)*c) && *c != '_') return false;
    if (same_text(value, "true") || same_text(value, "false")) return false;
    lua_State *lua = sandbox->lua;
    lua_pushglobaltable(lua);
    lua_pushstring(lua, value);
    /* No key takes a bare function of the language, so `diffusion=sqrt` means the word. */
    int type = lua_rawget(lua, -2);
    lua_pop(lua, 2);
    return type == LUA_TNIL || type == LUA_TFUNCTION;
}

static void apply_setting(Sandbox *sandbox, Problem *common, const char *setting) {
    Arena *arena = sandbox->graph->arena;
    Place place = {format_text(arena, "--set %s", setting), 0};
    const char *equals = strchr(setting, '=');
    if (!equals || equals == setting || !equals[1]) fail_input(place, "write --set KEY=VALUE");
    const char *key = format_text(arena, "%.*s", (int)(equals - setting), setting);
    sandbox->running = place;
    lua_pushstring(sandbox->lua, key);
    if (same_text(equals + 1, "nil")) {
        lua_pushnil(sandbox->lua);
    } else if (stands_for_itself(sandbox, key, equals + 1)) {
        lua_pushstring(sandbox->lua, equals + 1);
    } else {
        if (strchr(equals, ',') && !equals[1 + strspn(equals + 1, "0123456789,. x")])
            fail_input(place,
                       "write a list in braces, as in --set '%s={%s}', and decimals with a point",
                       key, equals + 1);
        sandbox_load(sandbox, place, format_text(arena, "return (%s\n)", equals + 1));
        sandbox_call(sandbox, 0);
    }
    if (lua_isnil(sandbox->lua, -1)) fail_input(place, "the value is nil; give %s a value", key);
    lua_rawset(sandbox->lua, SPEC_TABLE);
    EACH (earlier, common->places)
        if (same_text(earlier->key, key)) earlier->place = place;
    if (!key_given(common, key)) PUSH(arena, common->places, (KeyPlace){key, place});
    char *remark = format_text(arena, "%s", place.file);
    for (char *c = remark; (c = strpbrk(c, "\r\n"));) *c = ' ';
    common->text = format_text(arena, "%s\n-- %s", common->text, remark);
}

static void refuse_if_not_meant_as_key(const Reader *reader, const char *key) {
    Place place = place_of(reader->problem, key);
    EACH (parameter, reader->sandbox->parameters)
        if (same_text(parameter->name, key))
            fail_input(place,
                       "'%s' is a parameter, not a key; give --param %s=VALUE to gen run or to "
                       "the solver, or change its default",
                       key, key);
    if (!place.line && source_has_local(reader->problem->text, key))
        fail_input(place,
                   "'%s' is a local of the spec, not a key; declare it as param(\"%s\", default), "
                   "and give --param %s=VALUE",
                   key, key, key);
    if (remedy_for_key(key)) fail_input(place, "unknown key '%s'; %s", key, remedy_for_key(key));
}

static void place_keys(Reader *reader, const char **keys) {
    Problem *common = reader->problem;
    StringList known = {0};
    EACH (name, reader->sandbox->field_names) {
        PUSH(reader->arena, known, format_text(reader->arena, "%s_t", *name));
        PUSH(reader->arena, known, format_text(reader->arena, "%s_tt", *name));
    }
    EACH (name, reader->sandbox->complex_names)
        PUSH(reader->arena, known, format_text(reader->arena, "%s_t", *name));
    for (int i = 0; i < COUNT_OF(fixed_keys); i++) PUSH(reader->arena, known, fixed_keys[i]);
    PUSH(reader->arena, known, NULL);
    for (; *keys; keys++) {
        if (!key_given(common, *keys))
            PUSH(reader->arena, common->places,
                 (KeyPlace){*keys, {common->path, source_key_line(common->text, *keys)}});
        const char *nearest = nearest_word(*keys, known.item);
        size_t length = strlen(*keys);
        if (place_complex_key(reader, *keys) || same_text(nearest, *keys)) continue;
        refuse_if_not_meant_as_key(reader, *keys);
        fail_input(place_of(common, *keys), "unknown key '%s'; did you mean '%s'?%s", *keys,
                   nearest,
                   length > 2 && same_text(*keys + length - 2, "_t")
                       ? " Declare a new unknown with field(\"name\")"
                       : "");
    }
}

static void read_name(Reader *reader) {
    const char *path = reader->problem->path, *slash = strrchr(path, '/');
    char *name = format_text(reader->arena, "%s", slash ? slash + 1 : path);
    size_t length = strlen(name);
    if (length > 4 && same_text(name + length - 4, ".lua")) name[length - 4] = '\0';
    if (fetch_key(reader, "name")) {
        if (!lua_isstring(reader->lua, -1)) refuse(reader, "give it as a string");
        name = format_text(reader->arena, "%s", lua_tostring(reader->lua, -1));
        lua_pop(reader->lua, 1);
    }
    bool usable = *name && *name != '.' && strlen(name) <= LIMIT_NAME;
    for (const char *c = name; *c; c++) usable &= (unsigned char)*c >= ' ' && *c != '/';
    if (!usable)
        refuse(reader,
               "it becomes a file's name; set name to at most %d bytes, with no slash, "
               "control character or leading dot",
               LIMIT_NAME);
    reader->problem->name = name;
}

/* What to call the option on top of the stack. */
static const char *option_label(Reader *reader, int position) {
    if (lua_type(reader->lua, -1) == LUA_TSTRING) return lua_tostring(reader->lua, -1);
    if (lua_type(reader->lua, -1) == LUA_TNUMBER)
        return format_text(reader->arena, "%.10g", lua_tonumber(reader->lua, -1));
    const char *kind = made_by(reader->lua, -1, "mollified") ? "mollified" : "";
    return format_text(reader->arena, "%s#%d", kind, position + 1);
}

/* The number of options of the value on top: 0 unless it came from `each`. */
static int option_count(Reader *reader) {
    if (!made_by(reader->lua, -1, "each")) return 0;
    int count = (int)lua_rawlen(reader->lua, -1);
    if (count != entry_count(reader->lua))
        refuse(reader, "each { ... } holds a nil or a named entry; list only the values to try");
    if (!count) refuse(reader, "each { } is empty; list the values to try");
    return count;
}

static int count_variants(Reader *reader, const char **keys) {
    long variants = 1;
    for (; *keys; keys++) {
        fetch_key(reader, *keys);
        variants *= option_count(reader) ? option_count(reader) : 1;
        if (variants > LIMIT_VARIANTS)
            refuse(reader, "each makes more than the limit of %d variants; list fewer values",
                   LIMIT_VARIANTS);
        lua_pop(reader->lua, 1);
    }
    return (int)variants;
}

/* Pushes the spec's table with one option chosen from each `each`; the last key varies fastest. */
static const char *push_variant(Reader *reader, const char **keys, int variant, int variants) {
    lua_State *lua = reader->lua;
    Text label = {.arena = reader->arena};
    lua_newtable(lua);
    for (; *keys; keys++) {
        fetch_key(reader, *keys);
        int count = option_count(reader);
        if (count) {
            variants /= count;
            int position = variant / variants % count;
            fetch_item(reader, position);
            lua_remove(lua, -2);
            text_append(&label, label.length ? " %s=%s" : "%s=%s", *keys,
                        option_label(reader, position));
        }
        lua_setfield(lua, -2, *keys);
    }
    return text_string(&label);
}

static void read_problem(Reader *reader) {
    Problem *problem = reader->problem;
    Budget budget = {"checking and differentiating this key", "simplify it", LIMIT_SECONDS,
                     LIMIT_MIB};
    reader->budget = &budget;
    budget_open(&budget);
    /* Flux and mesh functions may declare more, so the list is shared until the end. */
    problem->parameters.item = reader->sandbox->parameters.item;
    split_complex_keys(reader);
    read_name(reader);
    read_domain(reader);
    read_space(reader);
    read_coordinates(reader);
    read_time(reader);
    read_equations(reader);
    check_constrained_multipliers(reader);
    read_boundary(reader);
    read_fluxes(reader);
    read_convection(reader);
    read_absolute_tolerance(reader);
    read_stabiliser(reader);
    read_tableau(reader);
    read_measures(reader);
    settle_resolution(reader);
    problem->parameters.count = reader->sandbox->parameters.count;
    budget_close(&budget);
    reader->budget = NULL;
}

typedef struct {
    Graph *graph;
    const char *path, *text;
    StringList settings;
} Spec;

static ProblemList read_variants(const Spec *spec, int stream, bool *random) {
    Graph *graph = spec->graph;
    Sandbox sandbox;
    sandbox_open(&sandbox, graph, spec->path);
    int draws = random_open(&sandbox, stream);
    Problem common = {.graph = graph, .path = spec->path, .text = spec->text};
    run_file(&sandbox, &common);
    EACH (setting, spec->settings) apply_setting(&sandbox, &common, *setting);

    Reader whole = {&sandbox, sandbox.lua, graph->arena, &common, SPEC_TABLE, .key = "the spec"};
    const char **keys = member_names(&whole);
    place_keys(&whole, keys);
    ProblemList problems = {0};
    for (int variant = 0, variants = count_variants(&whole, keys); variant < variants; variant++) {
        Reader reader = whole;
        reader.problem = NEW(graph->arena, Problem, 1);
        *reader.problem = common;
        reader.problem->variant = push_variant(&whole, keys, variant, variants);
        reader.table = lua_gettop(sandbox.lua);
        read_problem(&reader);
        lua_settop(sandbox.lua, SPEC_TABLE);
        PUSH(graph->arena, problems, reader.problem);
    }
    *random = random_was_used(&sandbox, draws);
    sandbox_close(&sandbox);
    return problems;
}

static ProblemList reread(const void *spec, int stream) {
    return read_variants(spec, stream, &(bool){false});
}

ProblemList spec_read(Graph *graph, const char *path, StringList settings) {
    Spec spec = {graph, path, source_read(graph->arena, path), settings};
    if (!spec.text)
        fail_input((Place){path, 0}, "cannot read the spec: %s; check the path", strerror(errno));
    bool random = false;
    ProblemList problems = read_variants(&spec, 0, &random);
    if (random) warn_of_random_constants(problems, reread, &spec);
    return problems;
}
