/* The stabiliser L acts on each mode alone, as a small matrix over the fields. I - shift L is
 * inverted symbolically: one kernel tabulates the entries, and a solve multiplies by them. */
#include "space/fourier/lowering.h"

static const Array SHIFT = {SYM_SCALAR, "scale"};
static const Array INVERSE = {SYM_LOCAL, "inverse", "$_#[row]"};
/* A field's modes, read before any is overwritten. */
static const Array GIVEN = {SYM_LOCAL, "given", "$_#"};

typedef struct {
    int size;
    Multiplier entry[MAX_FIELDS][MAX_FIELDS];
} ModeMatrix;

/* Adds `factor` times what a linear expression does to a mode of each field. */
static void add_to_row(Fourier *fourier, Multiplier *row, Expr *factor, Expr *linear) {
    Expr *zero = number(linear->graph, 0);
    Multiplier sum[MAX_FIELDS];
    for (int g = 0; g < MAX_FIELDS; g++) sum[g] = (Multiplier){zero, zero};
    TermList terms = terms_of(&fourier->spectra.terms, linear);
    EACH (term, terms) {
        if (!is_symbol(term->atom, SYM_FIELD))
            fail_surroundings("internal error: the stabiliser mixes Fourier modes");
        Multiplier *entry = &sum[term->atom->index];
        *entry = complex_sum(*entry, multiplier_of(fourier->problem, *term));
    }
    for (int g = 0; g < fourier->problem->fields.count; g++)
        row[g] = complex_sum(row[g], complex_product((Multiplier){factor, zero}, sum[g]));
}

static ModeMatrix *shifted_matrix(Fourier *fourier, Expr *const *mass, Expr *const *stabiliser) {
    Graph *graph = fourier->problem->graph;
    Expr *zero = number(graph, 0), *shift = element_of(graph, &SHIFT, 0, 0);
    ModeMatrix *matrix = NEW(graph->arena, ModeMatrix, 1);
    matrix->size = fourier->problem->fields.count;
    for (int f = 0; f < matrix->size; f++) {
        for (int g = 0; g < matrix->size; g++) matrix->entry[f][g] = (Multiplier){zero, zero};
        add_to_row(fourier, matrix->entry[f], number(graph, 1), mass[f]);
        add_to_row(fourier, matrix->entry[f], scale(-1, shift), stabiliser[f]);
    }
    return matrix;
}

typedef Expr *Slope(const Problem *problem, int field, Expr *jet);

/* What preconditions a whole stage: one side of its linearisation, with mean coefficients. */
static Expr *frozen_terms(Fourier *fourier, int field, Slope *slope, ExprList *samples) {
    const Problem *problem = fourier->problem;
    Expr *sum = number(problem->graph, 0);
    ExprList jets = acting_jets(problem, field);
    EACH (jet, jets)
        if (!problem->fields.item[(*jet)->index].constrained)
            sum = add(sum, multiply(mean_value(slope(problem, field, *jet)), *jet));
    return with_samples(fourier, sum, samples);
}

/* Gauss-Jordan, in place. Every mode takes the same pivots, which start from the identity's. */
static void invert(ModeMatrix *matrix) {
    Graph *graph = matrix->entry[0][0].real->graph;
    Multiplier zero = {number(graph, 0), number(graph, 0)}, one = {number(graph, 1), zero.real};
    for (int p = 0; p < matrix->size; p++) {
        Multiplier *pivot_row = matrix->entry[p], inverse = reciprocal(pivot_row[p]);
        pivot_row[p] = one;
        for (int g = 0; g < matrix->size; g++)
            pivot_row[g] = complex_product(inverse, pivot_row[g]);
        for (int f = 0; f < matrix->size; f++) {
            if (f == p) continue;
            Multiplier *row = matrix->entry[f];
            Multiplier less = complex_product((Multiplier){number(graph, -1), zero.real}, row[p]);
            row[p] = zero;
            for (int g = 0; g < matrix->size; g++)
                row[g] = complex_sum(row[g], complex_product(less, pivot_row[g]));
        }
    }
}

/* The input that holds `e`, which is added to the table unless a multiple of it is there. */
static Expr *tabulated(ExprList *table, Expr *e) {
    if (e->op == OP_NUMBER) return e;
    double factor;
    int index = list_position(table, split_factor(e, &factor));
    return scale(factor, element_of(e->graph, &INVERSE, index, 0));
}

static Pipeline solve_pipeline(Graph *graph, const ModeMatrix *inverse, ExprList *table) {
    Pipeline solve = {.passes = 1};
    for (int f = 0; f < inverse->size; f++) {
        Expr *sum = number(graph, 0);
        for (int g = 0; g < inverse->size; g++) {
            Expr *real = tabulated(table, inverse->entry[f][g].real);
            Multiplier entry = {real, tabulated(table, inverse->entry[f][g].imaginary)};
            sum = add_multiple(sum, entry, element_of(graph, &GIVEN, g, 0));
        }
        PUSH(graph->arena, solve.outputs, sum == element_of(graph, &GIVEN, f, 0) ? NULL : sum);
    }
    return solve;
}

void put_stabiliser(Fourier *fourier) {
    const Stabiliser *stabiliser = fourier->program->scheme->stabiliser;
    Graph *graph = fourier->problem->graph;
    int fields = fourier->problem->fields.count;
    Expr *term[MAX_FIELDS], *mass[MAX_FIELDS];
    Heading heading = {"factor", "The entries of the inverse of M - scale L"};
    for (int f = 0; f < fields; f++) {
        term[f] = stabiliser[f].term ? stabiliser[f].term : number(graph, 0);
        mass[f] = symbol(graph, SYM_FIELD, f);
        if (stabiliser[f].a1.form != A1_JACOBIAN) continue;
        term[f] = frozen_terms(fourier, f, rate_slope, &heading.samples);
        mass[f] = frozen_terms(fourier, f, mass_slope, &heading.samples);
    }
    Pipeline apply = pipeline_create(&fourier->spectra, (Request){term, fields});
    put_pipeline(fourier, (Heading){"apply", "The stabiliser L", STORE_SCALED}, &apply);

    ModeMatrix *matrix = shifted_matrix(fourier, mass, term);
    invert(matrix);
    Pipeline factor = {.passes = 1}, solve = solve_pipeline(graph, matrix, &factor.outputs);
    put_pipeline(fourier, heading, &factor);
    put_pipeline(fourier, (Heading){"solve", "That inverse, applied in place"}, &solve);
}
