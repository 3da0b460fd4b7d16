#include "space/fourier/pipeline.h"

#include "base/text.h"
#include "expr/jets.h"
#include "space/program.h"

/* Each is indexed by its slot. */
static const Array VALUE = {SYM_LOCAL, "value", "$_#[row]"};
static const Array PRODUCT = {SYM_LOCAL, "product", "$_#[row]"};
static const Array STEADY = {SYM_LOCAL, "steady", "$_#[row]"};
static const Array SLOPE = {SYM_LOCAL, "slope", "$_#[row]"};
/* What normalises a transform. */
static const Array SHARE = {SYM_SCALAR, "share"};

typedef struct {
    Spectra *spectra;
    Request request;
    Pipeline made;
    ExprMap product_of; /* from an atom to the input that holds its spectrum */
    Rewriter on_grid;
    /* A sum of fields' derivatives goes to the grid as one value, unless each of them goes anyway.
     */
    bool all_go_alone;
    ExprMap *alone;
} Builder;

void spectra_start(Spectra *spectra, const Problem *problem) {
    Arena *arena = problem->graph->arena;
    *spectra = (Spectra){problem};
    for (int f = 0; f < problem->fields.count; f++) {
        const char *name = c_name(arena, problem->fields.item[f].name, "field_", f);
        spectra->modes[f] =
            new_array(arena, (Array){SYM_LOCAL, format_text(arena, "%s_hat", name), "$[row]"});
    }
}

static Transform *transform_in(const Pipeline *pipeline, const Expr *input) {
    return input->array == &VALUE     ? &pipeline->values.item[input->index]
           : input->array == &PRODUCT ? &pipeline->products.item[input->index]
                                      : NULL;
}

/* The first pass in which a kernel can read this. */
static int ready_in(const Pipeline *pipeline, const Expr *input) {
    const Transform *transform = transform_in(pipeline, input);
    return transform ? transform->pass + (input->array == &PRODUCT) : 0;
}

static int earliest_pass(const Pipeline *pipeline, Expr *e) {
    ExprList inputs = symbols_in(e, SYM_LOCAL);
    int pass = 0;
    EACH (item, inputs)
        if (ready_in(pipeline, *item) > pass) pass = ready_in(pipeline, *item);
    return pass;
}

static void keep_until(Pipeline *pipeline, Expr *e, int pass) {
    ExprList inputs = symbols_in(e, SYM_LOCAL);
    EACH (item, inputs) {
        Transform *transform = transform_in(pipeline, *item);
        if (transform && ready_in(pipeline, *item) < pass) transform->kept = true;
    }
}

static Expr *transformed(Pipeline *pipeline, const Array *array, Expr *source) {
    Arena *arena = source->graph->arena;
    TransformList *list = array == &VALUE ? &pipeline->values : &pipeline->products;
    EACH (known, *list)
        if (known->source == source) return known->result;
    Transform transform = {source, element_of(source->graph, array, list->count, 0),
                           earliest_pass(pipeline, source)};
    keep_until(pipeline, source, transform.pass);
    PUSH(arena, *list, transform);
    return transform.result;
}

Expr *steady_input(Spectra *spectra, Expr *e) {
    return element_of(e->graph, &STEADY, list_position(&spectra->steady, e), 0);
}

static bool is_steady(const Builder *builder, const Expr *e) {
    return !builder->request.runs_once && uses_only(e, USES_CONSTANTS | USES(SYM_COORDINATE));
}

/* Steady atoms are joined only by steady factors. */
static TermList with_steady_spectra(Builder *builder, TermList terms) {
    TermList constant = {0}, result = {0};
    EACH (term, terms) add_term(is_steady(builder, term->factor) ? &constant : &result, *term);
    TermList joined = fewest_atoms(constant, &(ExprMap){0});
    EACH (term, joined) add_term(&result, *term);
    EACH (term, result) term->atom = steady_input(builder->spectra, term->atom);
    return result;
}

/* The same terms, with the inputs that hold the atoms' spectra in the place of the atoms. */
static TermList with_spectra(Builder *builder, TermList terms) {
    const Problem *problem = builder->spectra->problem;
    Graph *graph = problem->graph;
    TermList result = {0}, steady = {0}, moving = {0};
    EACH (term, terms) {
        Term copy = *term;
        bool field = is_symbol(term->atom, SYM_FIELD);
        if (field) copy.atom = element_of(graph, builder->spectra->modes[term->atom->index], 0, 0);
        add_term(field ? &result : is_steady(builder, term->atom) ? &steady : &moving, copy);
    }
    steady = with_steady_spectra(builder, steady);
    EACH (term, steady) add_term(&result, *term);
    moving = fewest_atoms(moving, &builder->product_of);
    EACH (term, moving) {
        Expr *product =
            transformed(&builder->made, &PRODUCT, rewrite_with(&builder->on_grid, term->atom));
        map_put(&builder->product_of, term->atom, product);
        Expr *factor = multiply(element_of(graph, &SHARE, 0, 0), term->factor);
        add_term(&result, (Term){product, term->where, factor});
    }
    return result;
}

/* One output, from terms whose atoms are inputs. */
static Expr *spectrum(const Problem *problem, TermList terms, int output, const Multiplier *times) {
    Expr *zero = number(problem->graph, 0), *total = zero;
    ExprList inputs = {0};
    EACH (term, terms)
        if (jet_within(term->where)->index == output) list_position(&inputs, term->atom);
    EACH (modes, inputs) {
        Multiplier sum = {zero, zero};
        EACH (term, terms)
            if (term->atom == *modes && jet_within(term->where)->index == output)
                sum = complex_sum(sum, multiplier_of(problem, *term));
        total = add_multiple(total, times ? complex_product(sum, *times) : sum, *modes);
    }
    return total;
}

static Expr *renumbered(Expr *where, int index) {
    Expr made = *jet_within(where);
    made.index = index;
    return substitute(where, jet_within(where), graph_intern(where->graph, made));
}

static Expr *jet_of(Term term) { return renumbered(term.where, term.atom->index); }

static Expr *as_one_value(Builder *builder, TermList terms) {
    if (terms.count == 1 && is_symbol(terms.item[0].atom, SYM_FIELD))
        map_put(builder->alone, jet_of(terms.item[0]), builder->alone);
    Expr *common = normalise_terms(terms);
    Expr *source = spectrum(builder->spectra->problem, with_spectra(builder, terms), 0, NULL);
    return multiply(common, transformed(&builder->made, &VALUE, source));
}

static Expr *sum_on_grid(Builder *builder, Expr *e) {
    TermList terms = terms_of(&builder->spectra->terms, e), from_modes = {0};
    Expr *sum = number(e->graph, 0);
    bool apart = true;
    EACH (term, terms) {
        bool field = is_symbol(term->atom, SYM_FIELD);
        if (!field && !term->where->arity && jet_order(term->where) == 0) {
            sum = add(sum, multiply(term->factor, rewrite_with(&builder->on_grid, term->atom)));
            continue;
        }
        add_term(&from_modes, *term);
        apart &= field && (builder->all_go_alone || map_get(builder->alone, jet_of(*term)));
    }
    if (!apart) return add(as_one_value(builder, from_modes), sum);
    EACH (term, from_modes) sum = add(as_one_value(builder, (TermList){term, 1, 1}), sum);
    return sum;
}

static Expr *take_to_grid(Expr *e, void *context) {
    if (!has_fields(e)) return e;
    if (is_symbol(e, SYM_COEFFICIENT)) return element_of(e->graph, &SLOPE, e->index, 0);
    bool linear =
        e->op == OP_SYMBOL || e->op == OP_DERIVATIVE || e->op == OP_MULTIPLIER || e->op == OP_ADD;
    return linear ? sum_on_grid(context, e) : NULL;
}

static void add_spectra(Builder *builder) {
    const Problem *problem = builder->spectra->problem;
    const Request *request = &builder->request;
    TermList all = {0};
    for (int i = 0; i < request->count; i++) {
        TermList terms = terms_of(&builder->spectra->terms, request->expression[i]);
        EACH (term, terms)
            add_term(&all, (Term){term->atom, renumbered(term->where, i), term->factor});
    }
    all = with_spectra(builder, all);
    for (int i = 0; i < request->count; i++)
        PUSH(problem->graph->arena, builder->made.outputs,
             spectrum(problem, all, i, request->times ? &request->times[i] : NULL));
}

static Pipeline build(Spectra *spectra, Request request, bool all_go_alone, ExprMap *alone) {
    Arena *arena = spectra->problem->graph->arena;
    Builder builder = {spectra, request, .all_go_alone = all_go_alone, .alone = alone};
    builder.on_grid = (Rewriter){take_to_grid, &builder};
    Pipeline *made = &builder.made;
    if (request.after) {
        EACH (value, request.after->values) PUSH(arena, made->values, *value);
        EACH (product, request.after->products) PUSH(arena, made->products, *product);
    }
    if (!request.to_grid) add_spectra(&builder);
    for (int i = 0; i < request.count && request.to_grid; i++)
        PUSH(arena, made->outputs, rewrite_with(&builder.on_grid, request.expression[i]));
    int last = 0;
    EACH (output, made->outputs) {
        int pass = earliest_pass(made, *output);
        if (pass > last) last = pass;
    }
    EACH (output, made->outputs) keep_until(made, *output, last);
    made->passes = last + 1;
    return *made;
}

/* The first trial learns which derivatives go to the grid alone. */
Pipeline pipeline_create(Spectra *spectra, Request request) {
    ExprMap alone = {0};
    build(spectra, request, false, &alone);
    Pipeline joined = build(spectra, request, false, &alone);
    Pipeline apart = build(spectra, request, true, &alone);
    return apart.values.count + apart.products.count < joined.values.count + joined.products.count
               ? apart
               : joined;
}
