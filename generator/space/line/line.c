/* LDG and spectral volumes on a line: turns the form into the kernels of nullstep/line.h. */
#include "space/line/line.h"

#include "base/text.h"

static void store_modes(Line *line, Kernel *kernel, int field, Expr **modes) {
    for (int n = 0; n < line->basis.modes; n++)
        emit_result(kernel, field * line->basis.modes + n, hoist_fixed(&line->fixed, modes[n]));
}

/* Past so many nodes, a copy at every point of a cell is slow to compile. */
enum { LONGEST_INLINE_SOURCE = 800 };

/* A long source, such as a manufactured one of high order, becomes a call. */
static Expr *short_source(Line *line, Expr *source) {
    static const Array POSITION = {SYM_LOCAL, "x"};
    if (!source || is_uniform(source) ||
        !uses_only(source, USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_COORDINATE)) ||
        nodes_below(&source, 1).count <= LONGEST_INLINE_SOURCE)
        return source;
    Graph *graph = source->graph;
    Expr *x = symbol(graph, SYM_COORDINATE, 0);
    int known = line->called.count, index = list_position(&line->called, source);
    if (index == known)
        assign(put_kernel(line->sources, NULL, KERNEL_ROW),
               substitute(source, x, element_of(graph, &POSITION, 0, 0)), "value");
    Expr *t = source->uses & USES(SYM_TIME) ? symbol(graph, SYM_TIME, 0) : number(graph, 0);
    return graph_intern(graph, (Expr){.op = OP_SOURCE, .arity = 2, .arg = {x, t}, .index = index});
}

static Cell *cell_for_rates(Line *line, const Form *form) {
    Form *copy = NEW(line->program->arena, Form, 1);
    *copy = *form;
    for (int f = 0; f < form->scheme->problem->fields.count; f++)
        copy->source[f] = short_source(line, form->source[f]);
    return cell_create(&line->basis, copy);
}

/* A constraint's residual is zero once it is solved, but its derivative in t is not. */
static Kernel *put_rates(Line *line, Value *file, const char *key, const Form *form,
                         bool with_constraints) {
    const Problem *problem = form->scheme->problem;
    Cell *cell = cell_for_rates(line, form);
    Kernel *kernel = put_kernel(file, key, KERNEL_SWEEP);
    for (int f = 0; f < problem->fields.count; f++) {
        bool evolves = form->rate[f] && (!problem->fields.item[f].constrained || with_constraints);
        store_modes(line, kernel, f,
                    evolves ? cell_rate(cell, f) : cell_project(cell, number(cell->graph, 0)));
    }
    return kernel;
}

static void put_coefficients(Line *line, Value *file, const Form *form) {
    const Basis *basis = &line->basis;
    Cell *cell = cell_create(basis, form);
    int samples = basis->inner + (line->samples_ends ? 2 : 0);
    put_numbers(file, "sample_points", basis->point, samples);
    put_numbers(file, "sample_shares", basis->share, samples);
    put_number(line->program->model, "samples", samples);
    Kernel *kernel = NULL;
    for (int f = 0; f < form->scheme->problem->fields.count; f++)
        for (int q = 0; q < samples && form->coefficient[f]; q++) {
            if (!kernel) kernel = put_kernel(file, "coefficient", KERNEL_SWEEP);
            assign(kernel, hoist_fixed(&line->fixed, cell_value(cell, form->coefficient[f], q)),
                   "c_%d[row][%d]", f, q);
        }
}

/* Kernels that leave the modes of an expression in the place of the first field's. */
static void put_projection(Line *line, Value *entry, const Form *form, Expr *e) {
    Cell *cell = cell_create(&line->basis, form);
    store_modes(line, put_kernel(entry, "kernel", KERNEL_SWEEP), 0, cell_project(cell, e));
}

static void put_measures(Line *line, Value *file, const Form *form) {
    Value *samples = put_table(file, "samples"), *integrands = put_table(file, "integrands");
    Kernel *points = put_kernel(file, "sample_places", KERNEL_POINT);
    for (int i = 0; i < form->samples.count; i++) {
        put_projection(line, put_table(samples, NULL), form, form->samples.item[i].argument);
        assign(points, form->samples.item[i].point, "out[%d]", i);
    }
    EACH (integrand, form->integrands)
        put_projection(line, put_table(integrands, NULL), form, *integrand);
}

static void put_constraints(Line *line, Value *file, const Form *form) {
    const Problem *problem = form->scheme->problem;
    Value *constraints = put_table(file, "constraints");
    for (int f = 0; f < problem->fields.count; f++) {
        if (!problem->fields.item[f].constrained) continue;
        Value *entry = put_table(constraints, NULL);
        put_number(entry, "system", line->system_count);
        put_flag(entry, "uses_samples",
                 (add(problem->fields.item[f].equation, problem->fields.item[f].source)->uses &
                  USES_AT) != 0 ||
                     is_nonlocal(problem));
        add_system(line, form_linearise(form, 1U << f), ROLE_CONSTRAINT);
        Cell *cell = cell_for_rates(line, form);
        for (int n = 0; n < line->basis.modes; n++) cell->modes[f][n] = number(cell->graph, 0);
        store_modes(line, put_kernel(entry, "kernel", KERNEL_SWEEP), f, cell_rate(cell, f));
    }
}

/* The Jacobian follows at() and integrals, as a bordered system. Fixed steps by a tableau that
 * keeps its order without that keep the scheme of release 1.0.0. */
static void put_border(Line *line, Value *file, const Form *form) {
    const Scheme *scheme = form->scheme;
    const Problem *problem = scheme->problem;
    if (problem->dt && scheme->tableau->kind != TABLEAU_ROSENBROCK && !scheme->newton &&
        !is_nonlocal(problem))
        return;
    Value *columns = put_table(file, "border");
    for (int i = 0; i < form->rate_samples; i++)
        put_rates(line, put_table(columns, NULL), "kernel",
                  form_partial(form, symbol(problem->graph, SYM_SAMPLE, i)), true);
}

static void put_implicit_part(Line *line, Value *file, const Form *form) {
    const Scheme *scheme = form->scheme;
    int fields = scheme->problem->fields.count;
    bool applies = scheme_acts(scheme, ACTION_APPLY) || scheme_acts(scheme, ACTION_APPLY_TO_START);
    if (scheme->jacobian) {
        if (applies)
            fail_input(place_of(scheme->problem, "tableau"),
                       "tableau: it multiplies by L, which \"jacobian\" cannot; use \"rodas4p\"");
        uint32_t coupled = 0;
        for (int f = 0; f < fields; f++)
            coupled |= (uint32_t)!scheme->problem->fields.item[f].formula << f;
        add_system(line, form_linearise(form, coupled), ROLE_STEP);
        put_border(line, file, form);
        if (scheme->newton) put_rates(line, file, "mass", form_of_masses(form), false);
        if (scheme_acts(scheme, ACTION_TIME_DERIVATIVE))
            put_rates(line, file, "time_derivative",
                      form_partial(form, symbol(scheme->problem->graph, SYM_TIME, 0)), true);
        return;
    }
    Form *stabilisers = form_of_stabilisers(form);
    for (int f = 0; f < fields; f++)
        if (stabilisers->rate[f]) add_system(line, form_linearise(stabilisers, 1U << f), ROLE_STEP);
    if (applies || line->two_sided) put_rates(line, file, "apply", stabilisers, false);
    /* That kernel starts a few cells early, to find the first traces. */
    for (int f = 0; f < fields; f++)
        line->reads_a1_beyond |= (applies || line->two_sided) && scheme->stabiliser[f].varies;
    put_flag(file, "reads_a1_beyond", line->reads_a1_beyond);
}

static void put_initial_fit(const Fit *fit, Value *file) {
    put_numbers(file, "fit_points", fit->point, fit->count);
    Value *entries = put_table(file, "fit");
    for (int i = 0; i < fit->modes.rows * fit->count; i++)
        put_number(entries, NULL, wide_round(fit->modes.entry[i]));
}

void lower_line(Program *program) {
    const Problem *problem = program->scheme->problem;
    Form *form = form_of_equations(program->scheme);
    Value *file = add_file(program, "kernels.c", "line/kernels.c.in");
    add_file(program, "kernels.h", "line/kernels.h.in");
    Line line = {program, basis_create(problem), .systems = put_table(program->model, "systems")};
    line.sources = put_table(file, "sources");

    put_rates(&line, file, "rate", form, false)->windowed = &STATE;
    put_constraints(&line, file, form);
    put_implicit_part(&line, file, form);
    put_coefficients(&line, file, form);
    put_measures(&line, file, form);
    put_wall_operator(program->scheme, file);
    put_wall_gaps(program->scheme, file);
    put_initial_fit(&line.basis.initial, file);
    put_flag(file, "limited", problem->limiter == LIMITER_POSITIVE);

    Kernel *fixed = put_kernel(file, "fixed", KERNEL_SWEEP);
    for (int i = 0; i < line.fixed.columns.count; i++)
        assign(fixed, line.fixed.columns.item[i], "out[row][%d]", i);
    put_number(program->model, "fixed_columns", line.fixed.columns.count);

    const char *flux = problem->flux.text ? problem->flux.text : form->flux_text;
    program->summary = format_text(program->arena, "%s of degree %d%s%s",
                                   problem->space == SPACE_SV ? "spectral volumes" : "LDG",
                                   problem->degree, flux ? ", flux " : "", flux ? flux : "");
}
