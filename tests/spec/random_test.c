/* Seeded random specs, sensible and not: gen never crashes, and what it accepts compiles and
 * starts. For a longer search, set NULLSTEP_ROUNDS, and NULLSTEP_SEED for other specs. */
#include "base/text.h"
#include "support/support.h"

#include <stdlib.h>

enum { ROUNDS = 6, SPECS_IN_A_ROUND = 30 };

typedef struct {
    uint64_t seed;
    int axes, fields;
    Text spec;
} Writer;

static int below(Writer *writer, int count) { return (int)random_between(&writer->seed, 0, count); }

static const char *pick(Writer *writer, const char *const *words) {
    int count = 0;
    while (words[count]) count++;
    return words[below(writer, count)];
}

static const char *any_field(Writer *writer) { return below(writer, writer->fields) ? "v" : "u"; }

static const char *nonsense(Writer *writer) {
    return pick(writer,
                WORDS("0", "-1", "1e308", "1e-320", "inf", "0/0", "2^53", "''", "'exact'", "true",
                      "{}", "{ {} }", "{ 0 }", "{ 1, 'a' }", "{ u = {} }", "sin", "u", "x", "t",
                      "h", "N", "p", "dx(u)", "at(u, 1)", "grad(u)", "each { 1 }", "mollified {}",
                      "function() end", "function(a) return a end", "_G"));
}

/* Fills a pattern: # is a smaller expression, @ a field, and $ an axis. */
static const char *expression(Writer *writer, int depth, bool unknowns);

static const char *fill(Writer *writer, const char *pattern, int depth, bool unknowns) {
    Text filled = {.arena = test_arena()};
    char axis = "xyz"[below(writer, writer->axes)];
    for (const char *c = pattern; *c; c++) {
        if (*c == '#')
            text_append(&filled, "(%s)", expression(writer, depth, unknowns));
        else if (*c == '@')
            text_append(&filled, "%s", any_field(writer));
        else
            text_append(&filled, "%c", *c == '$' ? axis : *c);
    }
    return text_string(&filled);
}

static const char *expression(Writer *writer, int depth, bool unknowns) {
    const char *const *patterns =
        below(writer, depth + 1)
            ? WORDS("# + #", "# - #", "# * #", "# / (2 + #^2)", "#^2", "#^1.5", "#^-3", "2^#", "-#",
                    "sin#", "exp#", "tanh#", "sech#", "erf#", "atan#", "abs#", "sign#", "floor#",
                    "sqrt(1 + #^2)", "log#", "max(#, #)", "where(lt(#, #), #, #)", "d$#")
        : unknowns && below(writer, 3) ? WORDS("@", "@", "@", "@", "d$(@)", "d$(@)", "at(@, 1)")
                                       : WORDS("$", "$", "t", "p", "1", "0.5", "-3", "0");
    return fill(writer, pick(writer, patterns), depth - 1, unknowns);
}

static const char *const terms[] = {"#",
                                    "-d$#",
                                    "# * d$(@)",
                                    "d$$(@)",
                                    "div((1 + #^2) * grad(@))",
                                    "(2 + sin#) * lap(@)",
                                    "d$$(@^3)",
                                    "p * d$(d$(@, '-'), 0.25)",
                                    "-d$$$(@)",
                                    "d$((1 + #^2) * d$$(@))",
                                    "-lap(lap(@))",
                                    "-d$$((1 + #^2) * d$$(@))",
                                    "d$$$$$(@)",
                                    "d$$$$$$(@)",
                                    NULL};

static const char *const options[] = {
    "space = 'sv'",
    "space = 'fourier'",
    "space = 'fourier', dealias = 3/2",
    "space = 'chebyshev'",
    "space = 'chebyshev', boundary = { left = { u = # }, right = { u = 0 } }",
    "degree = 0",
    "degree = 1",
    "degree = 3",
    "quadrature = 5",
    "basis = 'tensor'",
    "mesh = { 1, p }",
    "mesh = function(s) return 2 * s^2 end",
    "partition = { 0.1, 0.9 }",
    "flux = '+-'",
    "flux = '00'",
    "flux = '-++'",
    "flux = '+-+-'",
    "flux = 'ldg22'",
    "flux = { 0.3, function(l, r) return r[2] + p * (r[1] - l[1]) / h end }",
    "convection = 'upwind'",
    "convection = 'central'",
    "traces = 'pointwise'",
    "traces = 'projected'",
    "diffusion = 'sqrt'",
    "limiter = 'positive'",
    "a1 = 'constant'",
    "a1 = 'pointwise'",
    "a1 = 'step_max'",
    "a1 = 'envelope'",
    "a1 = 'jacobian'",
    "a1 = 'none'",
    "a1 = 2 + sin(x)",
    "a1 = 0",
    "a1 = p",
    "a1 = mollified { c0 = p, delta = 0.5 }",
    "a0 = p",
    "a1_every = 3",
    "tableau = 'euler'",
    "tableau = 'ein2'",
    "tableau = 'ark436'",
    "tableau = 'cnlf'",
    "tableau = 'ssprk3'",
    "tableau = 'rodas4p'",
    "tableau = { explicit = { a = { {} }, b = { 1 } }, implicit = { a = { { 1 } }, b = { 1 } } }",
    "dt = h / 10",
    "dt = 0.01",
    "dt = 0.01 + t",
    "tolerance = 1e-3",
    "steady = 1e-9",
    "t_start = -p",
    "exact = { u = #, v = # }",
    "exact = #",
    "exact = #, source = 'manufactured'",
    "source = { u = # }",
    "boundary = { left = { @ = # }, right = { @_x = # } }",
    "boundary = { left = { robin = { #, 1, # } }, right = { flux = # } }",
    "boundary = { left = { u = 'exact' }, right = { u = 'exact' } }, exact = #",
    "boundary = { left = { u = # }, right = { u = #, u_x = 0 } }",
    "boundary = { left = { u = 0, u_x = # }, right = { u = #, u_xx = 0 } }",
    "boundary = { bottom = { u = # }, top = { u_y = # } }",
    "boundary = { left = { u = # } }",
    "stage_boundary = 'plain'",
    "stage_boundary = 'corrected'",
    "error_region = { 0, 1 }",
    "measure_at = { -1, 0 }",
    "interpolate_at = { -1, 0, 1 }",
    "integrals = { energy = @^2 + d$(@)^2 }",
    NULL};

static void write_rate(Writer *writer, const char *field) {
    text_append(&writer->spec, "  %s_t = 0", field);
    for (int n = 1 + below(writer, 2); n > 0; n--)
        text_append(&writer->spec, " + %s", fill(writer, pick(writer, terms), 1, true));
    text_append(&writer->spec, ",\n");
}

static const char *random_spec(Writer *writer) {
    Text *spec = &writer->spec;
    *spec = (Text){.arena = test_arena()};
    writer->axes = below(writer, 4) ? 1 : 2 + !below(writer, 4);
    writer->fields = 1 + !below(writer, 4);
    text_append(
        spec,
        "local p, v = param('p', 1.5), field('v')\nreturn {\n  t_end = 0, cells = 4, domain = {");
    for (int axis = 0; axis < writer->axes; axis++) text_append(spec, " { 0, 2 },");
    text_append(spec, " },\n");
    write_rate(writer, "u");
    if (writer->fields == 2 && below(writer, 2))
        write_rate(writer, "v");
    else if (writer->fields == 2)
        text_append(
            spec, "  constraints = { v = %s },\n",
            pick(writer, WORDS("lap(v) - u", "v - dxx(v) - u^2", "div((1 + u^2) * grad(v)) - v")));
    text_append(spec, "  initial = { u = %s%s },\n", fill(writer, "2 + sin(x + #)", 2, false),
                writer->fields == 2 ? ", v = cos(x)" : "");
    for (int n = below(writer, 5); n > 0; n--)
        text_append(spec, "  %s,\n", fill(writer, pick(writer, options), 1, false));
    if (!below(writer, 4)) {
        const char *key =
            below(writer, 4)
                ? pick(writer, options)
                : pick(writer, WORDS("u_t", "initial", "domain", "cells", "t_end", "constraints"));
        text_append(spec, "  %.*s = %s,\n", (int)strcspn(key, " "), key, nonsense(writer));
    }
    text_append(spec, "}\n");
    return text_string(spec);
}

static int setting(const char *name, int fallback) {
    const char *value = getenv(name);
    return value ? (int)strtol(value, NULL, 10) : fallback;
}

static void assert_builds_and_starts(const char *spec) {
    const char *folder = scratch_path("generated");
    Outcome built = execute(WORDS("make", "-s", "-C", folder, "CFLAGS=-O0 -Werror"));
    ck_assert_msg(built.status == 0, "%.1500s\n%.1500s", spec, built.errors);
    Outcome ran = execute(WORDS(text("%s/random", folder), "--t-end", "1e-9"));
    ck_assert_msg(ran.status == 0 || ran.status == 2 || ran.status == 3,
                  "%.1500s\nstatus %d: %.1500s", spec, ran.status, ran.errors);
}

/* Building takes far longer than generating, so each round builds only its first solver. */
START_TEST(random_specs_are_refused_or_compile) {
    Writer writer = {(uint64_t)(setting("NULLSTEP_SEED", 0) + _i + 1) * 0x9E3779B97F4A7C15U};
    int accepted = 0;
    for (int n = 0; n < SPECS_IN_A_ROUND; n++) {
        const char *spec = random_spec(&writer);
        Outcome outcome = generate_only(write_scratch("random.lua", spec), NULL);
        bool refused = outcome.status == 2 && strstr(outcome.errors, "random.lua:");
        ck_assert_msg(outcome.status == 0 || refused, "%.1500s\nstatus %d: %.1500s", spec,
                      outcome.status, outcome.errors);
        if (!refused && !accepted++ && !strstr(spec, "each")) assert_builds_and_starts(spec);
    }
    ck_assert_int_gt(accepted, 0);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, random_specs_are_refused_or_compile, 0,
                        setting("NULLSTEP_ROUNDS", ROUNDS));
}
