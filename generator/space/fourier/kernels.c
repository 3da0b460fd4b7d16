/* Turns pipelines into kernels: two for each pass, one on modes and one on the grid. */
#include "space/fourier/lowering.h"

#include "base/text.h"

#include <math.h>

/* A strip runs along x, so the other coordinates are numbers. */
static const Array COORDINATES[] = {
    {SYM_LOCAL, "x", "$[row]"}, {SYM_SCALAR, "y"}, {SYM_SCALAR, "z"}};
static const Array OUTPUTS = {SYM_LOCAL, "OUT", "$(#)"};

static Expr *as_fixed(Expr *e, void *context) {
    (void)context;
    return is_symbol(e, SYM_COORDINATE) ? element_of(e->graph, &PLACES, e->index, 0) : NULL;
}

static Expr *as_coordinate(Expr *e, void *context) {
    (void)context;
    if (!is_symbol(e, SYM_COORDINATE) && e->array != &PLACES) return NULL;
    return element_of(e->graph, &COORDINATES[e->index], 0, 0);
}

static Expr *on_strip(Fourier *fourier, Expr *e, bool hoists) {
    if (hoists) e = hoist_fixed(&fourier->fixed, rewrite(e, as_fixed, NULL));
    return rewrite(e, as_coordinate, NULL);
}

static Expr *as_wavenumber(Expr *e, void *fourier) {
    return is_symbol(e, SYM_WAVENUMBER) ? wavenumber(((Fourier *)fourier)->problem, e->index)
                                        : NULL;
}

static Expr *tabulate_symbol(Expr *e, void *context) {
    Fourier *fourier = context;
    if (!(e->uses & USES(SYM_WAVENUMBER))) return e;
    if (!uses_only(e, USES_CONSTANTS | USES(SYM_WAVENUMBER))) return NULL;
    double factor;
    Expr *rest = split_factor(e, &factor);
    return scale(factor, steady_input(&fourier->spectra, rest));
}

/* The symbols of multipliers are computed once. */
static Expr *on_modes(Fourier *fourier, Heading heading, Expr *e) {
    return rewrite(e, heading.runs_once ? as_wavenumber : tabulate_symbol, fourier);
}

void put_fixed_table(Fourier *fourier, Value *file) {
    ExprList columns = fourier->fixed.columns;
    Kernel *kernel = put_kernel(file, "fixed", KERNEL_ROW);
    for (int i = 0; i < columns.count; i++)
        store(kernel, element_of(fourier->problem->graph, &FIXED_TABLE, i, 0),
              on_strip(fourier, columns.item[i], false));
    put_number(file, "fixed_columns", columns.count);
}

static void put_outputs(Fourier *fourier, Heading heading, ExprList outputs, Value *pass) {
    bool grid = heading.store == STORE_GRID;
    Kernel *kernel = put_kernel(pass, grid ? "grid" : "modes", KERNEL_ROW);
    for (int i = 0; i < outputs.count; i++) {
        Expr *e = outputs.item[i];
        if (!e) continue;
        if (heading.store == STORE_SCALED)
            emit_result(kernel, i, on_modes(fourier, heading, e));
        else
            store(kernel, element_of(e->graph, &OUTPUTS, i, 0),
                  grid ? on_strip(fourier, e, true) : on_modes(fourier, heading, e));
    }
}

static void put_values(Fourier *fourier, Heading heading, TransformList values, int index,
                       Value *pass) {
    Value *slots = put_table(pass, "values");
    Kernel *kernel = NULL;
    for (int slot = 0; slot < values.count; slot++) {
        if (values.item[slot].pass != index) continue;
        put_number(slots, NULL, slot);
        if (heading.shares) continue;
        if (!kernel) kernel = put_kernel(pass, "modes", KERNEL_ROW);
        store(kernel, values.item[slot].result,
              on_modes(fourier, heading, values.item[slot].source));
    }
}

static void put_products(Fourier *fourier, Heading heading, TransformList products, int index,
                         Value *pass) {
    Value *slots = put_table(pass, "products");
    Kernel *kernel = NULL;
    for (int slot = 0; slot < products.count; slot++) {
        const Transform *product = &products.item[slot];
        if (product->pass != index) continue;
        put_number(slots, NULL, slot);
        if (!kernel) kernel = put_kernel(pass, "grid", KERNEL_ROW);
        store(kernel, product->result, on_strip(fourier, product->source, !heading.runs_once));
    }
}

static void note_kept(Arena *arena, FlagList *keeps, TransformList transforms) {
    while (keeps->count < transforms.count) PUSH(arena, *keeps, false);
    for (int slot = 0; slot < transforms.count; slot++)
        keeps->item[slot] |= transforms.item[slot].kept;
}

void put_pipeline(Fourier *fourier, Heading heading, const Pipeline *pipeline) {
    Value *entry = put_table(fourier->pipelines, NULL);
    put_text(entry, "name", heading.name);
    put_text(entry, "purpose", heading.purpose);
    if (heading.shares) put_text(entry, "shares", heading.shares);
    put_number(entry, "outputs", pipeline->outputs.count);
    Value *samples = put_table(entry, "samples"), *passes = put_table(entry, "passes");
    EACH (sample, heading.samples) put_number(samples, NULL, (*sample)->index);
    for (int index = 0; index < pipeline->passes; index++) {
        Value *pass = put_table(passes, NULL);
        put_values(fourier, heading, pipeline->values, index, pass);
        put_products(fourier, heading, pipeline->products, index, pass);
        if (index == pipeline->passes - 1) put_outputs(fourier, heading, pipeline->outputs, pass);
    }
    note_kept(fourier->program->arena, &fourier->keeps_value, pipeline->values);
    note_kept(fourier->program->arena, &fourier->keeps_product, pipeline->products);
}

/* They are kept among the steady spectra, but are none, so that pipeline is left zeros for them. */
void put_symbols(Fourier *fourier, Value *file) {
    Pipeline symbols = {.passes = 1};
    bool any = false;
    EACH (e, fourier->spectra.steady) {
        bool own = (*e)->uses & USES(SYM_WAVENUMBER);
        PUSH(fourier->program->arena, symbols.outputs, own ? *e : NULL);
        if (own) any = true, *e = number(fourier->problem->graph, 0);
    }
    put_flag(file, "has_symbols", any);
    Heading heading = {"symbols", "The symbols of multipliers, found once", .runs_once = true};
    if (any) put_pipeline(fourier, heading, &symbols);
}

void put_spectrum(Fourier *fourier, Heading heading, Expr *e, const Multiplier *times) {
    e = with_samples(fourier, e, &heading.samples);
    Pipeline pipeline = pipeline_create(&fourier->spectra, (Request){&e, 1, .times = times});
    put_pipeline(fourier, heading, &pipeline);
}

/* `point` is NULL for a mean. */
static Expr *sample_of(Fourier *fourier, Expr *argument, Expr *point) {
    Graph *graph = argument->graph;
    int known = fourier->sampled.count;
    int index = list_position(&fourier->sampled,
                              value_at(argument, point ? point : number(graph, HUGE_VAL)));
    if (index < known) return symbol(graph, SYM_SAMPLE, index);
    Value *entry = put_table(fourier->samples, NULL);
    if (point) assign(put_kernel(entry, "place", KERNEL_POINT), point, "out[0]");
    Heading heading = {format_text(graph->arena, "sample_%d", index),
                       point ? "The argument of an at()" : "What a mean is taken of"};
    put_spectrum(fourier, heading, argument, NULL);
    return symbol(graph, SYM_SAMPLE, index);
}

Expr *mean_sample(Fourier *fourier, Expr *e) { return sample_of(fourier, e, NULL); }

static Expr *take_sample(Expr *e, void *context) {
    Fourier *fourier = context;
    if (!(e->uses & USES_AT)) return e;
    if (e->op != OP_AT) return NULL;
    if (is_mean(e)) return mean_sample(fourier, e->arg[0]);
    if (fourier->problem->dimension > 1)
        fail_input(equation_place(fourier->problem, 0),
                   "at(e, x0) names a point of a line, but this problem is %dD; remove it",
                   fourier->problem->dimension);
    return sample_of(fourier, e->arg[0], e->arg[1]);
}

Expr *with_samples(Fourier *fourier, Expr *e, ExprList *needed) {
    e = rewrite(e, take_sample, fourier);
    ExprList samples = symbols_in(e, SYM_SAMPLE);
    EACH (sample, samples) list_position(needed, *sample);
    return e;
}
