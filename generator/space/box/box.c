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
    LinearForm *linear = form_linearise(form, 1U << field);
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

static bool has_even_mesh(const Problem *problem) {
    bool even = true;
    for (int axis = 0; axis < problem->dimension; axis++)
        even &= !problem->mesh[axis].mapping && !problem->mesh[axis].pattern.count;
    return even;
}

static bool has_walls(const Field *field) {
    return field->walled[0] || field->walled[1] || field->walled[2];
}

static const char *transforms_for(Lowering *box, bool walls) {
    box->needs_fftw = true;
    return walls ? "mirrored" : "circulant";
}

/* A mirror gives every other derivative, and so cannot stand for a clamped wall. */
static bool is_clamped(const Problem *problem) {
    EACH (value, problem->conditions)
        EACH (slope, problem->conditions)
            if (value->field == slope->field && value->axis == slope->axis &&
                value->end == slope->end && (value->derivatives + slope->derivatives) % 2)
                return true;
    return false;
}

/* These serve any coefficients. */
static void add_general_methods(Lowering *box, Value *methods, int order) {
    if (order % 2 == 0 && box->modes <= LARGEST_SMOOTHED_BLOCK)
        put_text(methods, NULL, "multigrid");
    put_text(methods, NULL, "sparse");
    box->needs_umfpack = true;
}

static bool is_uniform_plan(const Plan *plan) {
    return !plan->reads_state && !(plan->uses & USES(SYM_COORDINATE));
}

static void choose_methods(Lowering *box, Value *entry, const System *system, int order) {
    const Problem *problem = box->problem;
    const Plan *plan = &system->plan;
    bool walls = has_walls(&problem->fields.item[system->field]), uniform = is_uniform_plan(plan);
    bool constant = uniform && !(plan->uses & USES(SYM_COEFFICIENT));
    bool large = problem->basis == BASIS_TENSOR && box->modes > LARGEST_TENSOR_BLOCK;
    bool transforms =
        uniform && has_even_mesh(problem) && (order % 2 ? !walls : !large && !is_clamped(problem));
    Value *methods = put_table(entry, "methods");
    put_flag(entry, "direct", order == 0 || (constant && transforms && !walls));
    if (order == 0) {
        put_text(methods, NULL, "cellwise");
        return;
    }
    if (transforms) put_text(methods, NULL, transforms_for(box, walls));
    if (transforms && !walls && constant) return;
    if (uniform && order % 2 == 0 && (walls || !transforms)) {
        bool rough = plan->mixed && order > 2 && box->modes <= LARGEST_SMOOTHED_BLOCK &&
                     (problem->basis == BASIS_TOTAL || gives_values(problem, system->field));
        put_text(methods, NULL, rough ? "smoothed" : "diagonalised");
        if (rough) put_text(entry, "smoothed", "diagonalised");
        box->needs_blas = true;
    }
    add_general_methods(box, methods, order);
}

static void describe_system(Value *entry, const Plan *plan, int order, const char *kernel) {
    put_number(entry, "order", order);
    put_text(entry, "apply", kernel);
    put_flag(entry, "mixed", plan->mixed);
    put_flag(entry, "changes",
             plan->reads_state || (plan->uses & (USES(SYM_TIME) | USES(SYM_SAMPLE))));
    put_numbers(entry, "reach", (double[]){plan->reach[0], plan->reach[1], plan->reach[2]},
                MAX_AXES);
}

static Plan put_linear_rates(Lowering *box, const LinearForm *linear, const char *name,
                             const char *purpose) {
    Plan plan = plan_for(&linear->form, linear->first, linear->rate, linear->fields.count);
    Pass pass = start_kernel(box, &plan, name, purpose);
    for (int f = 0; f < linear->fields.count; f++)
        add_step(&pass, (Step){"emit_field",
                               .from = projection_of(&pass, linear->rate[f], (Site){SITE_VOLUME}),
                               .index = f});
    return plan;
}

static void put_averages(Lowering *box, Value *entry, const Form *form,
                         const LinearForm *jacobian) {
    ExprList slopes = {0};
    put_linear_rates(box, form_averaged(jacobian, &slopes), "averaged",
                     "The Jacobian with the means of its coefficients");
    put_flag(entry, "averaged", true);
    if (!slopes.count) return;
    put_number(entry, "coefficients", slopes.count);
    Plan plan = plan_for(form, form->variables.count, slopes.item, slopes.count);
    Pass pass =
        start_kernel(box, &plan, "slopes", "The Jacobian's coefficients, as means over each cell");
    for (int i = 0; i < slopes.count; i++)
        add_step(&pass, (Step){"store_samples",
                               .from = projection_of(&pass, slopes.item[i], (Site){SITE_VOLUME}),
                               .index = i, .count = 1});
}

static void put_jacobian(Lowering *box, Value *entry, const Form *form) {
    const Problem *problem = box->problem;
    LinearForm *jacobian = form_of_jacobian(form);
    Plan plan = put_linear_rates(box, jacobian, "jacobian",
                                 "J - M / shift, applied to a change in the fields");
    int order = 0;
    bool walls = false;
    EACH (field, problem->fields)
        order = field->order > order ? field->order : order, walls |= has_walls(field);
    describe_system(entry, &plan, order, "jacobian");
    if (conserved_fields(jacobian)) put_number(entry, "conserved", conserved_fields(jacobian));
    Value *methods = put_table(entry, "methods");
    if (plan.reach[0] + plan.reach[1] + plan.reach[2] == 0) {
        put_text(methods, NULL, "cellwise");
        return;
    }
    if (has_even_mesh(problem) && !problem->curvature && !(walls && order > 1 && order % 2)) {
        bool smooths = order % 2 == 0 && box->modes <= LARGEST_SMOOTHED_BLOCK;
        if (!smooths || !is_clamped(problem)) put_text(methods, NULL, transforms_for(box, walls));
        if (smooths)
            put_text(methods, NULL, "smoothed"),
                put_text(entry, "smoothed", transforms_for(box, walls));
        if (!is_uniform_plan(&plan)) put_averages(box, entry, form, jacobian);
    }
    add_general_methods(box, methods, order);
}

static void put_system(Lowering *box, Value *entry, const Form *form, const System *system) {
    int f = system->field;
    const Field *field = &box->problem->fields.item[f];
    const Plan *plan = &system->plan;
    int order = field->constrained ? field->order : form->scheme->stabiliser[f].order;
    const char *name = format_text(box->arena, "linear_%d", f);
    put_number(entry, "field", f);
    describe_system(entry, plan, order, name);
    choose_methods(box, entry, system, order);
    put_projection(box, plan, system->rate, name,
                   field->constrained ? "The linear part of a constraint" : "The stabiliser L");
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
        if (problem->fields.item[f].constrained || stabilisers->rate[f])
            systems[f] = system_of(stabilisers->rate[f] ? stabilisers : form, f);
    place_samples(&box, systems);
    put_rate(&box, form, "rate", "The right-hand side F");
    if (newton)
        put_rate(&box, form_of_masses(form), "mass", "What the time derivative is taken of");
    put_coefficients(&box, form);
    Value *list = put_table(box.file, "systems");
    for (int f = 0; f < problem->fields.count; f++)
        if (systems[f].rate) put_system(&box, put_table(list, NULL), form, &systems[f]);
    if (program->scheme->jacobian) put_jacobian(&box, put_table(list, NULL), form);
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
