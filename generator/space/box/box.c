/* LDG on a box in 2D and 3D: turns the form into the kernels of nullstep/box.h. */
#include "space/box/pass.h"
#include "space/box/tables.h"

#include "base/text.h"
#include "expr/tangent.h"

#include <math.h>

/* Past this, a dense block for each wavenumber costs more than diagonalising along each axis. */
enum { LARGEST_TENSOR_BLOCK = 16 };
/* Multigrid keeps a dense block for each cell. */
enum { LARGEST_SMOOTHED_BLOCK = 64 };

typedef struct {
    Program *program;
    const Problem *problem;
    Arena *arena;
    Value *file; /* space.c */
    Value *kernels;
    int modes, stored;
    int points, samples, face_sample[MAX_AXES];
    bool needs_fftw, needs_blas, needs_umfpack;
} Lowering;

/* Adds a file with the passes of one kernel. Returns the last, to which the outputs are added. */
static Pass start_kernel(Lowering *box, const Plan *plan, const char *name, const char *purpose) {
    Value *file = add_file(box->program, format_text(box->arena, "%s.c", name), "box/kernel.c.in");
    put_text(file, "name", name);
    put_text(file, "purpose", purpose);
    put_text(box->kernels, NULL, name);
    if (plan->slots > box->stored) box->stored = plan->slots;
    Value *passes = put_table(file, "passes");
    Pass pass = {0};
    for (int index = 0; index < plan->passes; index++) {
        pass = (Pass){plan, box->arena, index, box->face_sample, put_table(passes, NULL)};
        for (int i = 0; i < plan->form->variables.count; i++)
            if (plan->needed[i] && plan->pass[i] == index) modes_of(&pass, i);
    }
    return pass;
}

static Plan plan_for(const Form *form, int first_change, Expr *const *outputs, int count) {
    ExprList list = {0};
    for (int i = 0; i < count; i++)
        if (outputs[i]) PUSH(outputs[i]->graph->arena, list, outputs[i]);
    return plan_passes(form, first_change, list);
}

static Expr *whole_rate(const Form *form, int field) {
    return add(form->rate[field], form->source[field]);
}

static const Buffer *rate_modes(Pass *pass, int field) {
    const Form *form = pass->plan->form;
    Expr *source = form->source[field];
    if (!form->scheme->problem->interpolate_at.count || is_uniform(source) ||
        (source->uses & USES_UNKNOWNS))
        return projection_of(pass, whole_rate(form, field), (Site){SITE_VOLUME});
    const Buffer *rest = projection_of(pass, form->rate[field], (Site){SITE_VOLUME});
    const Buffer *sum = projection_of(pass, source, (Site){SITE_FIT});
    add_onto(pass, sum, rest);
    return sum;
}

static void put_rate(Lowering *box, const Form *form, const char *name, const char *purpose) {
    int fields = box->problem->fields.count;
    Expr *rates[MAX_FIELDS] = {0};
    for (int f = 0; f < fields; f++)
        if (!box->problem->fields.item[f].constrained) rates[f] = whole_rate(form, f);
    Plan plan = plan_for(form, form->variables.count, rates, fields);
    Pass pass = start_kernel(box, &plan, name, purpose);
    for (int f = 0; f < fields; f++)
        add_step(&pass,
                 (Step){"emit_field", .from = rates[f] ? rate_modes(&pass, f) : NULL, .index = f});
}

/* A kernel whose result is one polynomial. */
static void put_projection(Lowering *box, const Plan *plan, Expr *e, const char *name,
                           const char *purpose) {
    Pass pass = start_kernel(box, plan, name, purpose);
    add_step(&pass, (Step){"emit", .from = projection_of(&pass, e, (Site){SITE_VOLUME})});
}

static void store_samples(Pass *pass, int field, Expr *c, Site site, int first, int count) {
    add_step(pass, (Step){"store_samples", .from = values_at(pass, c, site), .index = field,
                          .first = first, .count = count});
}

static void put_coefficients(Lowering *box, const Form *form) {
    int fields = box->problem->fields.count, on_face = box->points / box->problem->quadrature;
    bool any = false;
    for (int f = 0; f < fields; f++) any |= form->coefficient[f] != NULL;
    put_flag(box->file, "has_coefficient", any);
    if (!any) return;
    Plan plan = plan_for(form, form->variables.count, form->coefficient, fields);
    Pass pass =
        start_kernel(box, &plan, "coefficient", "The coefficient c of the highest derivative");
    for (int f = 0; f < fields; f++) {
        Expr *c = form->coefficient[f];
        if (!c) continue;
        if (box->samples == 1)
            add_step(&pass, (Step){"store_largest",
                                   .from = values_at(&pass, c, (Site){SITE_VOLUME}), .index = f});
        else
            store_samples(&pass, f, c, (Site){SITE_VOLUME}, 0, box->points);
        for (int face = 0; face < 2 * MAX_AXES; face++)
            if (box->face_sample[face / 2])
                store_samples(&pass, f, c, (Site){SITE_FACE, face / 2, face % 2},
                              box->face_sample[face / 2] + face % 2 * on_face, on_face);
    }
}

typedef struct {
    int field;
    Expr *rate;
    Plan plan;
} System;

static System system_of(const Form *form, int field) {
    bool whole = form->mass[field] != NULL;
    LinearForm *linear = whole ? form_newton_block(form, field) : form_linearise(form, 1U << field);
    return (System){field, linear->rate[0],
                    plan_for(&linear->form, linear->first, linear->rate, 1)};
}

/* A varying a1 is sampled on faces only along the axes whose face values need it. */
static void place_samples(Lowering *box, const System *systems) {
    const Problem *problem = box->problem;
    bool varies = false;
    for (int f = 0; f < problem->fields.count; f++)
        varies |= box->program->scheme->stabiliser[f].varies;
    box->points = problem->quadrature;
    for (int axis = 1; axis < problem->dimension; axis++) box->points *= problem->quadrature;
    box->samples = varies ? box->points : 1;
    Value *flags = put_table(box->file, "sampled_faces");
    for (int axis = 0; axis < problem->dimension; axis++) {
        bool needed = false;
        for (int f = 0; f < problem->fields.count; f++) needed |= systems[f].plan.a1_on_faces[axis];
        put_flag(flags, NULL, needed);
        if (!needed) continue;
        box->face_sample[axis] = box->samples;
        box->samples += 2 * box->points / problem->quadrature;
    }
    put_number(box->program->model, "samples", box->samples);
}

static bool gives_values(const Problem *problem, int field) {
    EACH (condition, problem->conditions)
        if (condition->field == field && condition->derivatives == 0) return true;
    return false;
}

static bool is_newton_block(const Lowering *box, int field) {
    return box->program->scheme->newton && !box->problem->fields.item[field].constrained;
}

static void choose_methods(Lowering *box, Value *entry, const System *system, int order) {
    const Problem *problem = box->problem;
    const Plan *plan = &system->plan;
    bool even_mesh = true;
    for (int axis = 0; axis < problem->dimension; axis++)
        even_mesh &= !problem->fields.item[system->field].walled[axis] &&
                     !problem->mesh[axis].mapping && !problem->mesh[axis].pattern.count;
    bool uniform = !plan->reads_state && !(plan->uses & USES(SYM_COORDINATE)) &&
                   !is_newton_block(box, system->field);
    bool constant = uniform && !(plan->uses & USES(SYM_COEFFICIENT));
    bool large = problem->basis == BASIS_TENSOR && box->modes > LARGEST_TENSOR_BLOCK;
    bool circulant = uniform && even_mesh && !(large && order % 2 == 0);
    bool small = box->modes <= LARGEST_SMOOTHED_BLOCK;
    Value *methods = put_table(entry, "methods");
    if (order == 0) {
        put_text(methods, NULL, "cellwise");
        put_flag(entry, "direct", true);
        return;
    }
    if (circulant) {
        put_text(methods, NULL, "circulant");
        box->needs_fftw = true;
    } else if (uniform && order % 2 == 0) {
        bool rough = plan->mixed && order > 2 && small &&
                     (problem->basis == BASIS_TOTAL || gives_values(problem, system->field));
        put_text(methods, NULL, rough ? "smoothed" : "diagonalised");
        box->needs_blas = true;
    }
    put_flag(entry, "direct", constant && circulant);
    if (constant && circulant) return;
    if (order % 2 == 0 && small) put_text(methods, NULL, "multigrid");
    put_text(methods, NULL, "sparse");
    box->needs_umfpack = true;
}

static void put_system(Lowering *box, Value *entry, const Form *form, const System *system) {
    int f = system->field;
    const Field *field = &box->problem->fields.item[f];
    const Plan *plan = &system->plan;
    int order = field->constrained ? field->order : form->scheme->stabiliser[f].order;
    if (is_newton_block(box, f))
        order = plan->reach[0] + plan->reach[1] + plan->reach[2] ? field->order : 0;
    put_number(entry, "field", f);
    put_number(entry, "order", order);
    put_flag(entry, "mixed", plan->mixed);
    put_flag(entry, "changes",
             plan->reads_state || (plan->uses & (USES(SYM_TIME) | USES(SYM_SAMPLE))));
    put_numbers(entry, "reach", (double[]){plan->reach[0], plan->reach[1], plan->reach[2]},
                MAX_AXES);
    choose_methods(box, entry, system, order);
    put_projection(box, plan, system->rate, format_text(box->arena, "linear_%d", f),
                   field->constrained        ? "The linear part of a constraint"
                   : is_newton_block(box, f) ? "A field's own block of J - M / shift"
                                             : "The stabiliser L");
    if (!field->constrained) return;
    Expr *residual = whole_rate(form, f);
    Plan own = plan_for(form, form->variables.count, &residual, 1);
    put_flag(entry, "constrained", true);
    put_projection(box, &own, residual, format_text(box->arena, "residual_%d", f),
                   "The residual of a constraint");
}

static void put_data(Lowering *box, const Form *form) {
    Value *data = put_table(box->file, "data");
    EACH (datum, *form->data) {
        const Condition *condition = &box->problem->conditions.item[datum->condition];
        Value *entry = put_table(data, NULL);
        put_number(entry, "axis", condition->axis);
        put_number(entry, "high", condition->end);
        put_number(entry, "condition", datum->condition);
        Kernel *kernel = put_kernel(entry, "kernel", KERNEL_POINT);
        Expr *value = datum->value;
        for (int n = 0; n < 3; n++) {
            assign(kernel, value, "out[%d]", n);
            value = partial(value, symbol(value->graph, SYM_TIME, 0));
        }
    }
}

void lower_box(Program *program) {
    const Problem *problem = program->scheme->problem;
    Form *form = form_of_equations(program->scheme), *stabilisers = form_of_stabilisers(form);
    bool newton = program->scheme->newton;
    EACH (sample, form->samples)
        if (!is_number(sample->point, HUGE_VAL))
            fail_input(
                equation_place(problem, 0),
                "at(e, x0) names a point of a line, but this problem has %d dimensions; remove "
                "it, or use an integral",
                problem->dimension);
    Lowering box = {program, problem, program->arena,
                    add_file(program, "space.c", "box/space.c.in")};
    Value *header = add_file(program, "kernels.h", "box/kernels.h.in");
    box.kernels = put_table(header, "kernels");
    box.modes = put_cell_tables(problem, header);

    System systems[MAX_FIELDS] = {0};
    for (int f = 0; f < problem->fields.count; f++)
        if (problem->fields.item[f].constrained || stabilisers->rate[f] || newton)
            systems[f] = system_of(stabilisers->rate[f] ? stabilisers : form, f);
    place_samples(&box, systems);
    put_rate(&box, form, "rate", "The right-hand side F");
    if (newton)
        put_rate(&box, form_of_masses(form), "mass", "What the time derivative is taken of");
    put_coefficients(&box, form);
    Value *list = put_table(box.file, "systems");
    for (int f = 0; f < problem->fields.count; f++)
        if (systems[f].rate) put_system(&box, put_table(list, NULL), form, &systems[f]);
    for (int i = 0; i < form->integrands.count; i++) {
        Plan plan = plan_for(form, form->variables.count, &form->integrands.item[i], 1);
        put_projection(&box, &plan, form->integrands.item[i],
                       format_text(box.arena, "integrand_%d", i), "An integrand");
    }
    for (int i = 0; i < form->samples.count; i++) {
        Expr *argument = form->samples.item[i].argument;
        Plan plan = plan_for(form, form->variables.count, &argument, 1);
        put_projection(&box, &plan, argument, format_text(box.arena, "mean_%d", i),
                       "What a mean is taken of");
    }
    put_number(box.file, "means", form->samples.count);
    put_data(&box, form);
    put_number(box.file, "stored", box.stored);
    put_flag(box.file, "limited", problem->limiter == LIMITER_POSITIVE);
    put_flag(box.file, "interpolates", problem->interpolate_at.count > 0);
    if (box.needs_fftw) PUSH(box.arena, program->libraries, "-lfftw3_threads -lfftw3");
    if (box.needs_blas) PUSH(box.arena, program->libraries, "-lblas");
    if (box.needs_umfpack) PUSH(box.arena, program->libraries, "-lumfpack");

    const char *flux = problem->flux.text ? problem->flux.text : form->flux_text;
    program->summary = format_text(program->arena, "LDG of %s degree %d%s%s",
                                   problem->basis == BASIS_TOTAL ? "total" : "tensor",
                                   problem->degree, flux ? ", flux " : "", flux ? flux : "");
}
