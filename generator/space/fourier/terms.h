/* An expression as Fourier modes see it: a sum of derivatives of atoms, with uniform factors. An
 * atom is a field, or something that must be formed on the grid. */
#pragma once

#include "expr/walk.h"

typedef struct {
    Expr *atom;
    /* A jet: which output the term belongs to, and the derivatives that it takes. It stands inside
     * the term's multipliers, if there are any. */
    Expr *where;
    Expr *factor;
} Term;

typedef LIST(Term) TermList;

/* The multiple of a known function counts too, as it is no formula in the coordinates. */
static inline bool has_fields(const Expr *e) {
    return e->uses & (USES(SYM_FIELD) | USES(SYM_JET) | USES(SYM_COEFFICIENT) | USES_MULTIPLIER);
}

static inline Expr *jet_within(Expr *where) {
    return where->arity ? jet_within(where->arg[0]) : where;
}

/* For output 0, in an order that does not depend on how `e` was written. `known` keeps results.
 * Atoms free of fields are differentiated exactly. */
TermList terms_of(ExprMap *known, Expr *e);

/* Appends the term, or adds it to one of its kind. */
void add_term(TermList *terms, Term term);

/* The same sums with as few atoms as can be found, not counting those in `at_hand`. */
TermList fewest_atoms(TermList terms, const ExprMap *at_hand);
/* The same sums, with atoms joined wherever they always appear together. */
TermList joined_atoms(TermList terms);

/* Divides the terms by a factor that equal sums have in common, and returns it. */
Expr *normalise_terms(TermList terms);
