/* Fourier collocation (the pseudospectral method): each operation becomes a pipeline. */
#include "space/fourier/lowering.h"

#include "base/text.h"
#include "scheme/exponential.h"

/* Keys that only choose among the methods of another space are ignored, so that changing `space`
 * is enough. These two ask for something that the user would not get. */
static void check_keys(const Problem *problem) {
    for (int axis = 0; axis < problem->dimension; axis++)
        if (problem->mesh[axis].mapping || problem->mesh[axis].pattern.count)
            fail_input(place_of(problem, "mesh"),
                       "mesh: Fourier points are equally spaced; remove mesh, or use space = "
                       "\"ldg\"");
    if (problem->limiter != LIMITER_NONE)
        fail_input(place_of(problem, "limiter"),
                   "limiter: it works cell by cell, and Fourier modes have no cells; remove "
                   "limiter, or use space = \"ldg\"");
}

Pipeline rate_pipeline(Fourier *fourier, Heading *heading, Expr *const *less) {
    const Problem *problem = fourier->problem;
    Expr *rate[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        rate[f] = field->constrained
                      ? number(problem->graph, 0)
                      : with_samples(fourier,
                                     with_pressures(fourier, add(field->equation, field->source)),
                                     &heading->samples);
        if (less) rate[f] = subtract(rate[f], less[f]);
    }
    return pipeline_create(&fourier->spectra, (Request){rate, problem->fields.count});
}

/* Whether c can be formed from what the rate's first pass brings to the grid. */
static bool can_share(const Pipeline *rate, const Pipeline *both) {
    return both->passes == 1 && both->values.count == rate->values.count && rate->values.count > 0;
}

/* Writes the rate too, as the two may share their transforms. */
static void put_rate_and_coefficient(Fourier *fourier, Value *file) {
    const Scheme *scheme = fourier->program->scheme;
    int fields = fourier->problem->fields.count;
    Heading rate_heading = {"rate", "The right-hand side F", STORE_SCALED};
    Heading heading = {"coefficient", "The coefficient c of the highest derivative", STORE_GRID};
    Pipeline rate = rate_pipeline(fourier, &rate_heading, NULL);
    Expr *c[MAX_FIELDS];
    bool any = false, moves = false;
    for (int f = 0; f < fields; f++) {
        Expr *own = scheme->stabiliser[f].coefficient;
        c[f] =
            own ? with_samples(fourier, own, &heading.samples) : number(fourier->problem->graph, 0);
        any |= own != NULL;
        moves |= has_fields(c[f]);
    }
    Pipeline coefficient =
        pipeline_create(&fourier->spectra, (Request){c, fields, .to_grid = true, .after = &rate});
    if (moves && can_share(&rate, &coefficient) && !heading.samples.count &&
        !rate_heading.samples.count) {
        heading.shares = "rate";
        coefficient.products.count = 0;
        EACH (value, rate.values) value->kept |= value->pass == 0;
    } else {
        coefficient = pipeline_create(&fourier->spectra, (Request){c, fields, .to_grid = true});
    }
    for (int f = 0; f < fields; f++)
        if (!scheme->stabiliser[f].coefficient) coefficient.outputs.item[f] = NULL;
    put_pipeline(fourier, rate_heading, &rate);
    if (any) put_pipeline(fourier, heading, &coefficient);
    put_flag(file, "has_coefficient", any);
    put_flag(file, "shares_values", heading.shares != NULL);
}

static void put_masses(Fourier *fourier) {
    const Problem *problem = fourier->problem;
    Expr *mass[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++) mass[f] = mass_of(problem, f);
    Pipeline pipeline = pipeline_create(&fourier->spectra, (Request){mass, problem->fields.count});
    put_pipeline(fourier, (Heading){"mass", "What the time derivative is taken of"}, &pipeline);
}

static void put_steady(Fourier *fourier, Value *file) {
    ExprList steady = fourier->spectra.steady;
    put_flag(file, "has_steady", steady.count > 0);
    if (!steady.count) return;
    Pipeline pipeline =
        pipeline_create(&fourier->spectra, (Request){steady.item, steady.count, .runs_once = true});
    Heading heading = {"steady", "Terms that depend on position alone, found once",
                       .runs_once = true};
    put_pipeline(fourier, heading, &pipeline);
}

static void put_flags(Value *file, const char *key, FlagList flags) {
    Value *list = put_table(file, key);
    EACH (flag, flags) put_flag(list, NULL, *flag);
}

void lower_fourier(Program *program) {
    const Problem *problem = program->scheme->problem;
    check_keys(problem);
    Value *file = add_file(program, "kernels.c", "fourier/kernels.c.in");
    Fourier fourier = {program, problem};
    spectra_start(&fourier.spectra, problem);
    fourier.pipelines = put_table(file, "pipelines");
    fourier.samples = put_table(file, "samples");

    put_rate_and_coefficient(&fourier, file);
    if (program->scheme->newton) put_masses(&fourier);
    put_stabiliser(&fourier);
    if (is_exponential(program->scheme)) put_exponential(&fourier, file);
    if (has_jacobian(program->scheme)) put_jacobian(&fourier, file);
    put_constraints(&fourier, file);
    Value *integrands = put_table(file, "integrands"), *names = put_table(file, "modes_names");
    EACH (integral, problem->integrals)
        put_number(integrands, NULL, mean_sample(&fourier, integral->integrand)->index);
    put_symbols(&fourier, file);
    put_steady(&fourier, file);
    put_fixed_table(&fourier, file);
    put_flags(file, "keeps_value", fourier.keeps_value);
    put_flags(file, "keeps_product", fourier.keeps_product);
    for (int f = 0; f < problem->fields.count; f++)
        put_text(names, NULL, fourier.spectra.modes[f]->name);
    assign(put_kernel(file, "dealias", KERNEL_POINT), problem->dealias, "out[0]");

    PUSH(program->arena, program->libraries, "-lfftw3_threads");
    PUSH(program->arena, program->libraries, "-lfftw3");
    program->summary =
        is_number(problem->dealias, 1) ? "Fourier collocation" : "Fourier collocation, dealiased";
}
