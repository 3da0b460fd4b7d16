/* Constraints, each as A phi = b. Both sides are divided by an operator with constant coefficients:
 * by A itself if it is one, which leaves nothing to solve. */
#include "space/fourier/lowering.h"
#include "spec/constraints.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"

/* What an operator that is linear in `field` multiplies a mode by. Returns false if there is no
 * such number, as its coefficients vary. */
static bool operator_symbol(Fourier *fourier, Expr *linear, int field, Multiplier *symbol) {
    Expr *zero = number(linear->graph, 0);
    TermList terms = terms_of(&fourier->spectra.terms, linear);
    *symbol = (Multiplier){zero, zero};
    EACH (term, terms) {
        if (!is_symbol(term->atom, SYM_FIELD) || term->atom->index != field) return false;
        *symbol = complex_sum(*symbol, multiplier_of(fourier->problem, *term));
    }
    return true;
}

/* Modes that neither the operator nor any derivative sees are made zero, as in a pseudo-inverse:
 * the solution of a singular constraint has no mean, and a uniform background makes up for a net
 * source. */
static Multiplier inverse_of(const Problem *problem, Multiplier symbol, bool singular) {
    Expr *zero = number(problem->graph, 0), *size = singular ? zero : squared_size(symbol);
    for (int axis = 0; axis < problem->dimension; axis++)
        size = add(size, raised(wavenumber(problem, axis), 2));
    Expr *seen = binary(OP_LESS, zero, size);
    Multiplier inverse = reciprocal(symbol);
    inverse.real = where(seen, inverse.real, zero);
    inverse.imaginary = where(seen, inverse.imaginary, zero);
    return inverse;
}

/* The even derivatives of the operator, with the mean sizes of their coefficients. */
static Multiplier preconditioner(Fourier *fourier, Expr *linear, int field, ExprList *samples) {
    Expr *expanded = expand(linear), *zero = number(linear->graph, 0), *sum = zero;
    ExprList jets = symbols_in(expanded, SYM_JET);
    EACH (item, jets) {
        bool even = (*item)->index == field;
        for (int axis = 0; axis < MAX_AXES; axis++) even &= jet_count(*item, axis) % 2 == 0;
        if (!even) continue;
        Expr *size = unary(OP_ABS, partial(expanded, *item));
        if (!is_uniform(size)) size = mean_sample(fourier, size);
        size = scale(jet_order(*item) % 4 ? -1 : 1, with_samples(fourier, size, samples));
        sum = add(sum, multiplier_of(fourier->problem, (Term){NULL, *item, size}).real);
    }
    return (Multiplier){sum, zero};
}

static Expr *seed_field(Expr *e, void *field) { return e == field ? e : NULL; }

/* linear(phi) = right */
typedef struct {
    Expr *linear, *right;
} Sides;

static Sides sides_of(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    Expr *phi = symbol(problem->graph, SYM_FIELD, field),
         *residual = add(own->equation, own->source);
    return (Sides){tangent(residual, seed_field, phi),
                   scale(-1, substitute(residual, phi, number(problem->graph, 0)))};
}

Expr *with_pressures(Fourier *fourier, Expr *rate) {
    const Problem *problem = fourier->problem;
    for (int f = problem->fields.count - 1; f >= 0; f--) {
        Multiplier own;
        if (!problem->fields.item[f].is_pressure) continue;
        Sides sides = sides_of(problem, f);
        if ((sides.linear->uses & USES_AT) || !operator_symbol(fourier, sides.linear, f, &own))
            continue;
        Multiplier inverse = inverse_of(problem, own, constraint_is_singular(problem, f));
        rate = substitute(rate, symbol(problem->graph, SYM_FIELD, f),
                          fourier_multiple(sides.right, inverse.real, inverse.imaginary));
    }
    return rate;
}

/* Whether anything but an output reads the field. */
static bool is_read(Fourier *fourier, int field) {
    const Problem *problem = fourier->problem;
    bool read = false;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *other = &problem->fields.item[f];
        Expr *all = add(add(other->equation, other->source), mass_of(problem, f));
        Expr *c = fourier->program->scheme->stabiliser[f].coefficient;
        ExprList fields =
            symbols_in(other->constrained ? all : with_pressures(fourier, all), SYM_FIELD);
        EACH (found, fields) read |= f != field && (*found)->index == field;
        read |= c && holds_jet_of(c, field);
    }
    return read;
}

/* The least change in the fields that meets each pressure's constraint: Leray's projection. */
static void put_projection(Fourier *fourier, Value *file) {
    const Problem *problem = fourier->problem;
    Expr *zero = number(problem->graph, 0), *projected[MAX_FIELDS];
    bool any = false;
    for (int f = 0; f < problem->fields.count; f++)
        projected[f] = symbol(problem->graph, SYM_FIELD, f);
    EACH (pressure, problem->fields) {
        if (!pressure->is_pressure) continue;
        Multiplier slope[MAX_FIELDS];
        Expr *square = zero;
        for (int f = 0; f < problem->fields.count; f++) {
            operator_symbol(
                fourier,
                tangent(pressure->invariant, seed_field, symbol(problem->graph, SYM_FIELD, f)), f,
                &slope[f]);
            square = add(square, squared_size(slope[f]));
        }
        Expr *inverse = where(square, divide(number(problem->graph, 1), square), zero);
        for (int f = 0; f < problem->fields.count; f++)
            if (!is_number(squared_size(slope[f]), 0))
                projected[f] =
                    add(projected[f], fourier_multiple(pressure->invariant,
                                                       scale(-1, multiply(inverse, slope[f].real)),
                                                       multiply(inverse, slope[f].imaginary)));
        any = true;
    }
    put_flag(file, "projects", any);
    if (!any) return;
    Pipeline pipeline =
        pipeline_create(&fourier->spectra, (Request){projected, problem->fields.count});
    put_pipeline(fourier,
                 (Heading){"projection", "The nearest state that meets the pressure's constraint"},
                 &pipeline);
}

static void put_constraint(Fourier *fourier, int f, Value *entry) {
    const Problem *problem = fourier->problem;
    Arena *arena = fourier->program->arena;
    Expr *linear = sides_of(problem, f).linear, *right = sides_of(problem, f).right;
    Heading heading = {format_text(arena, "constraint_%d", f), "The solution of a constraint"};
    Multiplier symbol;
    ExprList samples = {0};
    bool direct = operator_symbol(fourier, with_samples(fourier, linear, &samples), f, &symbol);
    if (direct) {
        heading.samples = samples;
    } else {
        heading.purpose = "The preconditioned right-hand side of a constraint";
        symbol = preconditioner(fourier, linear, f, &heading.samples);
    }
    Multiplier inverse = inverse_of(problem, symbol, constraint_is_singular(problem, f));
    put_spectrum(fourier, heading, right, &inverse);
    put_number(entry, "field", f);
    put_flag(entry, "iterates", !direct);
    put_flag(entry, "only_shown", !is_read(fourier, f));
    if (direct) return;
    heading = (Heading){format_text(arena, "operator_%d", f),
                        "The preconditioned operator of a constraint"};
    put_spectrum(fourier, heading, linear, &inverse);
}

void put_constraints(Fourier *fourier, Value *file) {
    put_projection(fourier, file);
    Value *constraints = put_table(file, "constraints");
    for (int f = 0; f < fourier->problem->fields.count; f++)
        if (fourier->problem->fields.item[f].constrained)
            put_constraint(fourier, f, put_table(constraints, NULL));
}
