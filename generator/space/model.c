/* The part of a solver that is the same for every space: its data, settings and stepping. */
#include "space/program.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "expr/walk.h"
#include "spec/identity.h"
#include "spec/orders.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static void put_settings(const Scheme *scheme, Value *file) {
    const Problem *problem = scheme->problem;
    Kernel *domain = put_kernel(file, "domain", KERNEL_POINT);
    for (int axis = 0; axis < problem->dimension; axis++) {
        assign(domain, problem->domain.along[axis].low, "box[0].low[%d]", axis);
        assign(domain, problem->domain.along[axis].high, "box[0].high[%d]", axis);
        for (int r = 0; r < problem->error_region.count; r++) {
            Interval span = problem->error_region.item[r].along[axis];
            assign(domain, span.low, "box[%d].low[%d]", r + 1, axis);
            assign(domain, span.high, "box[%d].high[%d]", r + 1, axis);
        }
    }
    put_number(file, "regions", problem->error_region.count);

    Kernel *settings = put_kernel(file, "settings", KERNEL_POINT);
    assign(settings, problem->t_start, "out->t_start");
    assign(settings, problem->t_end, "out->t_end");
    assign(settings, problem->tolerance, "out->tolerance");
    if (problem->steady) assign(settings, problem->steady, "out->steady");
    for (int f = 0; f < problem->fields.count; f++) {
        const Stabiliser *stabiliser = &scheme->stabiliser[f];
        Expr *singular = singularity_of(problem, f);
        if (!is_number(singular, 0)) assign(settings, singular, "out->singular[%d]", f);
        Expr *absolute = problem->fields.item[f].absolute_tolerance;
        if (absolute) assign(settings, absolute, "out->absolute_tolerance[%d]", f);
        if (stabiliser->a0) assign(settings, stabiliser->a0, "out->a0[%d]", f);
        if (stabiliser->a1.form != A1_MOLLIFIED) continue;
        assign(settings, stabiliser->a1.c0, "out->c0[%d]", f);
        assign(settings, stabiliser->a1.delta, "out->delta[%d]", f);
    }
    if (problem->dt) assign(put_kernel(file, "step", KERNEL_POINT), problem->dt, "out[0]");
}

static Expr *on_level_fields(Expr *e, void *context) {
    (void)context;
    if (e->op == OP_AT || e->op == OP_MULTIPLIER) return number(e->graph, 0);
    if (!is_symbol(e, SYM_JET)) return NULL;
    return jet_order(e) ? number(e->graph, 0) : symbol(e->graph, SYM_SAMPLE, e->index);
}

static void put_reactions(const Problem *problem, Value *file) {
    Expr *largest = number(problem->graph, 0);
    EACH (field, problem->fields) {
        if (field->constrained) continue;
        Expr *reaction = rewrite(expand(field->equation), on_level_fields, NULL);
        if (reaction->uses & USES(SYM_SAMPLE))
            largest = binary(OP_MAX, unary(OP_ABS, reaction), largest);
    }
    assign(put_kernel(file, "reaction", KERNEL_POINT), largest, "out[0]");
}

/* In each plane of two axes, the tensor's weaker eigenvalue is about its determinant over its
 * trace. */
static void put_anisotropy(const Problem *problem, Value *file) {
    Graph *graph = problem->graph;
    Kernel *kernel = NULL;
    for (int f = 0; f < problem->fields.count && problem->space == SPACE_LDG; f++) {
        Expr *equation = expand(problem->fields.item[f].equation), *oblique = number(graph, 0),
             *weakest = NULL;
        for (int plane = 0;
             plane < 2 * problem->dimension - 3 && problem->fields.item[f].order == 2; plane++) {
            Expr *first = jet_along(graph, f, plane, 1);
            int other = (plane + 1) % MAX_AXES;
            Expr *a = partial(equation, next_jet(first, plane)),
                 *c = partial(equation, jet_along(graph, f, other, 2));
            Expr *cross = raised(partial(equation, next_jet(first, other)), 2),
                 *trace = unary(OP_ABS, add(a, c));
            if (is_number(cross, 0) || ((cross->uses | trace->uses) & USES_UNKNOWNS)) continue;
            Expr *weaker = divide(subtract(multiply(a, c), scale(0.25, cross)), trace);
            oblique = add(oblique, divide(cross, trace));
            weakest = weakest ? binary(OP_MIN, weakest, weaker) : weaker;
        }
        if (!weakest) continue;
        if (!kernel) kernel = put_kernel(file, "anisotropy", KERNEL_POINT);
        assign(kernel, oblique, "out[%d]", 2 * f);
        assign(kernel, weakest, "out[%d]", 2 * f + 1);
    }
}

static bool is_viscous_conservation_law(const Problem *problem) {
    const Field *field = problem->fields.item;
    bool is = problem->fields.count == 1 && field->order == 2 &&
              !(field->equation->uses & (USES_AT | USES_MULTIPLIER));
    SummandList terms = summands_of(field->equation);
    EACH (term, terms) is &= term->rest->op == OP_DERIVATIVE || !(term->rest->uses & USES_UNKNOWNS);
    return is;
}

static void put_meshes(const Problem *problem, Value *file) {
    Value *meshes = put_table(file, "meshes");
    for (int axis = 0; axis < problem->dimension; axis++) {
        const Mesh *mesh = &problem->mesh[axis];
        if (!mesh->mapping && !mesh->pattern.count) continue;
        Value *entry = put_table(meshes, NULL);
        put_number(entry, "axis", axis);
        put_number(entry, "pattern", mesh->pattern.count);
        Kernel *kernel = put_kernel(entry, "kernel", KERNEL_POINT);
        if (mesh->mapping) assign(kernel, mesh->mapping, "out[0]");
        for (int i = 0; i < mesh->pattern.count; i++)
            assign(kernel, mesh->pattern.item[i], "out[%d]", i);
    }
}

static void put_fields(const Scheme *scheme, Value *model, Value *file) {
    const Problem *problem = scheme->problem;
    Value *fields = put_table(model, "fields");
    int count[FIELD_HIDDEN + 1] = {0};
    EACH (field, problem->fields) count[field->kind]++;
    put_number(model, "shown_fields", count[FIELD_SHOWN]);
    put_number(model, "scalars", count[FIELD_SCALAR]);
    Kernel *initial = put_kernel(file, "initial", KERNEL_POINT), *exact = NULL, *given = NULL;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        const Stabiliser *stabiliser = &scheme->stabiliser[f];
        Value *entry = put_table(fields, NULL);
        put_text(entry, "name", field->name);
        put_flag(entry, "constrained", field->constrained);
        for (int i = 0; i < problem->integrals.count; i++)
            if (problem->integrals.item[i].is_background && problem->integrals.item[i].field == f)
                put_number(entry, "background", i);
        put_flag(entry, "auxiliary", field->kind != FIELD_SHOWN);
        Expr *mass = scheme->stated->fields.item[f].mass;
        put_number(entry, "mass_order", mass ? nesting(mass) : 0);
        put_flag(entry, "own_mass", mass && field->kind == FIELD_SHOWN && !is_number(mass, 0));
        put_flag(entry, "algebraic", field->algebraic);
        put_flag(entry, "balanced", field->background != NULL);
        put_flag(entry, "massless", field->mass && is_number(field->mass, 0));
        put_flag(entry, "velocity", field->is_velocity);
        put_flag(entry, "has_exact", field->exact != NULL);
        Value *walled = put_table(entry, "walled");
        for (int axis = 0; axis < problem->dimension; axis++)
            put_flag(walled, NULL, field->walled[axis]);
        put_text(entry, "form", a1_name(stabiliser->a1.form));
        put_number(entry, "order", field->order);
        put_number(entry, "a1_order", stabiliser->order);
        put_number(entry, "bound", stabiliser->bound);
        put_flag(entry, "guarded", scheme->guarded >> f & 1);
        put_flag(entry, "fragile", is_fragile(scheme->stated, f));
        put_flag(entry, "varies", stabiliser->varies);
        put_flag(entry, "adjust", stabiliser->a1.adjust);
        put_flag(entry, "steady_coefficient",
                 stabiliser->coefficient &&
                     uses_only(stabiliser->coefficient, USES_CONSTANTS | USES(SYM_COORDINATE)));
        assign(initial, field->initial, "out[%d]", f);
        if (field->exact && !exact) exact = put_kernel(file, "exact", KERNEL_POINT);
        if (field->exact) assign(exact, field->exact, "out[%d]", f);
        if (stabiliser->a1.form != A1_GIVEN) continue;
        if (!given) given = put_kernel(file, "given_a1", KERNEL_POINT);
        assign(given, stabiliser->a1.given, "out[%d]", f);
    }
}

static void put_conditions(const Problem *problem, Value *model, Value *file) {
    int count = problem->conditions.count;
    Value *conditions = put_table(file, "conditions");
    Kernel *kernel = put_kernel(file, "boundary", KERNEL_POINT);
    bool moving = false;
    for (int i = 0; i < count; i++) {
        const Condition *condition = &problem->conditions.item[i];
        Value *entry = put_table(conditions, NULL);
        put_number(entry, "field", condition->field);
        put_number(entry, "axis", condition->axis);
        put_number(entry, "high", condition->end);
        put_number(entry, "derivatives", condition->derivatives);
        put_flag(entry, "coupled", condition->unknown != NULL);
        put_text(entry, "kind", (const char *[]){"DERIVATIVE", "FLUX", "ROBIN"}[condition->kind]);
        Expr *value = condition->value;
        moving |= (value->uses & USES(SYM_TIME)) != 0;
        for (int n = 0; n < 3; n++) {
            assign(kernel, value, "out[%d]", n * count + i);
            value = partial(value, symbol(problem->graph, SYM_TIME, 0));
        }
    }
    put_flag(model, "walled", count > 0);
    put_flag(model, "moving_walls", moving);
}

static void put_assumptions(const Scheme *scheme, Value *file) {
    Value *messages = put_table(file, "assumptions");
    Kernel *kernel = put_kernel(file, "assumed", KERNEL_POINT);
    for (int i = 0; i < scheme->assumptions.count; i++) {
        put_text(messages, NULL, scheme->assumptions.item[i].otherwise);
        assign(kernel, scheme->assumptions.item[i].positive, "out[%d]", i);
    }
}

static void put_lists(const Problem *problem, Value *model) {
    Value *parameters = put_table(model, "parameters");
    EACH (parameter, problem->parameters) {
        Value *entry = put_table(parameters, NULL);
        put_text(entry, "name", parameter->name);
        put_number(entry, "value", parameter->value);
    }
    Value *meshes = put_table(model, "cells");
    EACH (cells, problem->cells) {
        Value *entry = put_table(meshes, NULL);
        for (int axis = 0; axis < MAX_AXES; axis++) put_number(entry, NULL, cells->along[axis]);
    }
    Value *integrals = put_table(model, "integrals");
    EACH (integral, problem->integrals)
        if (integral->name) put_text(integrals, NULL, integral->name);
    put_number(model, "integrands", problem->integrals.count);
    put_numbers(model, "measure_at", problem->measure_at.item, problem->measure_at.count);
}

/* The prefix of the solver's symbols. */
static const char *prefix_of(Arena *arena, const char *name) {
    bool reserved = strncmp(name, "ns_", 3) == 0 || same_text(name, "ns");
    char *prefix =
        format_text(arena, isalpha((unsigned char)*name) && !reserved ? "%s" : "solver_%s", name);
    for (char *c = prefix; *c; c++)
        if (!isalnum((unsigned char)*c)) *c = '_';
    return prefix;
}

static const char *summary_of(const Program *program) {
    const Problem *problem = program->scheme->problem;
    const char *summary = program->summary;
    if (problem->limiter == LIMITER_POSITIVE)
        return format_text(program->arena, "%s, positive limiter", summary);
    for (int f = 0; f < problem->fields.count; f++)
        if (program->scheme->guarded >> f & 1)
            summary = format_text(program->arena, "%s; nonlinear terms read max(%s, 0)", summary,
                                  problem->fields.item[f].name);
    return summary;
}

void describe_model(Program *program) {
    const Scheme *scheme = program->scheme;
    const Problem *problem = scheme->problem;
    Value *model = program->model, *file = add_file(program, "model.c", "model.c.in");
    put_text(model, "name", problem->name);
    put_text(model, "prefix", prefix_of(program->arena, problem->name));
    put_text(model, "variant", problem->variant);
    put_text(model, "spec", problem->text);
    put_numbers(model, "identity", identity_of(problem), IDENTITY_NUMBERS);
    put_text(model, "space", space_name(problem->space));
    put_text(model, "summary", summary_of(program));
    put_number(model, "dimension", problem->dimension);
    put_number(model, "degree", problem->degree);
    put_flag(model, "backwards", problem->backwards);
    put_number(model, "curvature", problem->curvature);
    put_flag(model, "implicit", scheme->newton);
    put_text(model, "adaptivity",
             (const char *[]){"FIXED", "AUTO_BY_DEFAULT", "AUTO"}[problem->adaptivity]);
    put_flag(model, "halves_cells", problem->halves_cells);
    put_flag(model, "degree_is_open",
             problem->adaptivity != MESH_FIXED && !key_given(problem, "degree"));
    put_flag(model, "interpolates", problem->interpolate_at.count > 0);
    put_flag(model, "tolerance_is_open", problem->tolerance_is_open);
    put_flag(model, "spectral",
             problem->space == SPACE_FOURIER || problem->space == SPACE_CHEBYSHEV);
    put_number(model, "a1_every", problem->a1_every);
    put_lists(problem, model);
    put_fields(scheme, model, file);
    put_settings(scheme, file);
    put_data_readers(scheme, file);
    put_reactions(scheme->stated, file);
    put_anisotropy(scheme->stated, file);
    bool degenerate = is_degenerate(scheme->stated);
    put_flag(file, "degenerates", degenerate);
    put_flag(file, "contracts",
             !degenerate && !scheme->newton && !is_nonlocal(problem) &&
                 is_viscous_conservation_law(problem));
    put_meshes(problem, file);
    put_conditions(problem, model, file);
    put_assumptions(scheme, file);
    put_tableaux(program);
    add_file(program, "private.h", "private.h.in");
}
