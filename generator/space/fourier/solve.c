/* The stabiliser L acts on each mode alone, as a small matrix over the fields. I - shift L is
 * inverted symbolically: one kernel tabulates the entries, and a solve multiplies by them. */
#include "space/fourier/lowering.h"

#include "base/text.h"
#include "scheme/linearised.h"

static const Array SHIFT = {SYM_SCALAR, "scale"};
static const Array INVERSE = {SYM_LOCAL, "inverse", "$_#[row]"};
/* A field's modes, read before any is overwritten. */
static const Array GIVEN = {SYM_LOCAL, "given", "$_#"};

typedef struct {
    int size;
    Multiplier entry[MAX_FIELDS][MAX_FIELDS];
} ModeMatrix;

void add_to_row(Fourier *fourier, Multiplier *row, Expr *factor, Expr *linear) {
    Expr *zero = number(fourier->problem->graph, 0);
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

/* Gauss-Jordan, in place, with the same pivots for every mode. The last field goes first, as a
 * hidden rate has a pivot of its own, and gives one to the others. */
static void invert(ModeMatrix *matrix) {
    Graph *graph = matrix->entry[0][0].real->graph;
    Multiplier zero = {number(graph, 0), number(graph, 0)}, one = {number(graph, 1), zero.real};
    for (int p = matrix->size - 1; p >= 0; p--) {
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

static void put_division(Fourier *fourier, Expr *const *mass, Expr *const *term, const char *name,
                         const char *matrix_text) {
    Graph *graph = fourier->problem->graph;
    ModeMatrix *matrix = shifted_matrix(fourier, mass, term);
    invert(matrix);
    Pipeline factor = {.passes = 1}, solve = solve_pipeline(graph, matrix, &factor.outputs);
    put_pipeline(
        fourier,
        (Heading){format_text(graph->arena, "factor_%s", name),
                  format_text(graph->arena, "The entries of the inverse of %s", matrix_text)},
        &factor);
    put_pipeline(
        fourier,
        (Heading){format_text(graph->arena, "solve_%s", name), "That inverse, applied in place"},
        &solve);
}

void put_stabiliser(Fourier *fourier) {
    const Stabiliser *stabiliser = fourier->program->scheme->stabiliser;
    Graph *graph = fourier->problem->graph;
    int fields = fourier->problem->fields.count;
    Expr *term[MAX_FIELDS] = {0}, *mass[MAX_FIELDS] = {0};
    for (int f = 0; f < fields; f++) {
        term[f] = stabiliser[f].term ? stabiliser[f].term : number(graph, 0);
        mass[f] = symbol(graph, SYM_FIELD, f);
    }
    Pipeline apply = pipeline_create(&fourier->spectra, (Request){term, fields});
    put_pipeline(fourier, (Heading){"apply", "The stabiliser L", STORE_SCALED}, &apply);
    put_division(fourier, mass, term, "stabiliser", "I - scale L");
}

static Expr *without_constrained(Expr *e, void *problem) {
    bool constrained =
        is_symbol(e, SYM_FIELD) && ((const Problem *)problem)->fields.item[e->index].constrained;
    return constrained ? number(e->graph, 0) : NULL;
}

/* The runtime takes differences in the place of `jacobian` if a constraint must be solved. */
void put_jacobian(Fourier *fourier, Value *file) {
    const Problem *problem = fourier->problem;
    Expr *shift = element_of(problem->graph, &SHIFT, 0, 0), *zero = number(problem->graph, 0);
    Expr *whole[MAX_FIELDS], *mean_rate[MAX_FIELDS] = {0}, *mean_mass[MAX_FIELDS] = {0};
    ExprList slopes = {0};
    Heading heading = {"jacobian", "M - scale J, applied to a change in the fields"};
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        Expr *rate =
            field->constrained
                ? zero
                : linearised(with_pressures(fourier, add(field->equation, field->source)), &slopes);
        Expr *mass = linearised(mass_of(problem, f), &slopes);
        whole[f] = with_samples(fourier, subtract(mass, multiply(shift, rate)), &heading.samples);
        if (field->algebraic && field->regularisation) rate = add(rate, field->regularisation);
        mean_rate[f] = rewrite(with_mean_slopes(rate), without_constrained, (void *)problem);
        mean_mass[f] = field->constrained
                           ? symbol(problem->graph, SYM_FIELD, f)
                           : rewrite(with_mean_slopes(mass), without_constrained, (void *)problem);
    }
    Pipeline product = pipeline_create(&fourier->spectra, (Request){whole, problem->fields.count});
    put_pipeline(fourier, heading, &product);
    put_division(fourier, mean_mass, mean_rate, "means", "that with the means of its slopes");
    put_number(file, "slopes", slopes.count);
    if (!slopes.count) return;
    heading = (Heading){"slopes", "The Jacobian's coefficients", STORE_GRID};
    EACH (slope, slopes) *slope = with_samples(fourier, *slope, &heading.samples);
    Pipeline on_grid =
        pipeline_create(&fourier->spectra, (Request){slopes.item, slopes.count, .to_grid = true});
    put_pipeline(fourier, heading, &on_grid);
}
