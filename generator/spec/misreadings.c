#include "spec/misreadings.h"

#include "base/text.h"
#include "expr/walk.h"

#include <math.h>
#include <string.h>

static double at_defaults(const Expr *parameter, void *context) {
    const Sandbox *sandbox = context;
    return sandbox->parameters.item[parameter->index].value;
}

/* Upwind-biased fluxes take weights a little outside [0, 1]. The first whole numbers beyond would
 * rather ask for an integral, or count derivatives. */
static bool is_plausible(double weight) { return weight > -1 && weight < 2; }

void warn_if_not_a_weight(Sandbox *sandbox, Expr *weight, int axis) {
    Arena *arena = sandbox->graph->arena;
    const char *letters = (const char *[]){"xxxxxx", "yyyyyy", "zzzzzz"}[axis], *written, *remedy;
    if (is_symbol(weight, SYM_SPACING) || is_symbol(weight, SYM_CELLS)) {
        written = is_symbol(weight, SYM_SPACING) ? "h" : "N";
        remedy = format_text(arena, "the mesh is known, so write d%c(e)", *letters);
    } else {
        if (!uses_only(weight, USES(SYM_PARAMETER))) return;
        double value = evaluate(weight, at_defaults, sandbox);
        if (is_plausible(value)) return;
        written = format_text(arena, "%g", value);
        remedy = value == floor(value) && value > 0 && value <= MAX_ORDER
                     ? format_text(arena, "for the derivative of order %g write d%.*s(e)", value,
                                   (int)value, letters)
                     : format_text(arena, "for a higher derivative write d%.2s(e) to d%s(e)",
                                   letters, letters);
    }
    sandbox_warn(sandbox, sandbox_place(sandbox->lua),
                 format_text(arena,
                             "d%c(e, %s) is a first derivative, whose flux gives the left trace a "
                             "weight of %s; %s. If that flux is meant, write it as a function of "
                             "l and r",
                             *letters, written, written, remedy));
}

void warn_of_lone_argument(Sandbox *sandbox, Op op, const Expr *e) {
    if (!(e->uses & (USES_UNKNOWNS | USES(SYM_COORDINATE) | USES(SYM_TIME)))) return;
    const char *name = op == OP_MAX ? "max" : "min";
    sandbox_warn(sandbox, sandbox_place(sandbox->lua),
                 format_text(sandbox->graph->arena,
                             "%s(e) with one argument is e itself, not its extreme over the "
                             "domain; %s compares its arguments at each point, as in %s(u, 0)",
                             name, name, name));
}

#define OWN_CONSTANT(name)                                                                         \
    "for a constant of your own, declare local " name " = param(\"" name "\", default) first"

static const struct {
    SymbolKind kind;
    const char *meaning, *remedy;
} mesh_symbols[] = {
    {SYM_SPACING, "h is the width of the mesh's smallest cell", OWN_CONSTANT("h")},
    {SYM_CELLS, "N is the number of cells along x", OWN_CONSTANT("N")},
};

static bool states_the_problem(const char *key) {
    static const char *const keys[] = {"constraints", "source", "initial",  "exact",
                                       "boundary",    "domain", "equations"};
    for (int i = 0; i < COUNT_OF(keys); i++)
        if (same_text(key, keys[i])) return true;
    const char *suffix = strrchr(key, '_');
    return suffix && (same_text(suffix, "_t") || same_text(suffix, "_tt"));
}

static Expr *drop_flux(Expr *e, void *rewriter) {
    if (e->op != OP_DERIVATIVE) return NULL;
    return derivative(rewrite_with(rewriter, e->arg[0]), e->index, NULL);
}

void check_use_of_mesh(const Reader *reader, Expr *e, unsigned allowed) {
    if (!(e->uses & (USES(SYM_SPACING) | USES(SYM_CELLS))) || !states_the_problem(reader->key))
        return;
    Rewriter without_fluxes = {drop_flux, &without_fluxes};
    unsigned uses = rewrite_with(&without_fluxes, e)->uses;
    for (int i = 0; i < COUNT_OF(mesh_symbols); i++) {
        const char *meaning = mesh_symbols[i].meaning, *remedy = mesh_symbols[i].remedy;
        if (!(uses & USES(mesh_symbols[i].kind))) continue;
        if (!(allowed & USES(mesh_symbols[i].kind)))
            refuse(reader, "%s, on which this cannot depend; %s", meaning, remedy);
        sandbox_warn(reader->sandbox, place_of(reader->problem, reader->key),
                     format_text(reader->arena,
                                 "%s: %s, so each mesh solves another problem. That suits an "
                                 "artificial viscosity or a smoothed jump, which may limit the "
                                 "order of convergence; %s",
                                 reader->key, meaning, remedy));
    }
}
