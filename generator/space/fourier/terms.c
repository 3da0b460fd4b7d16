#include "space/fourier/terms.h"

#include "expr/jets.h"
#include "spec/orders.h"

#include <stdlib.h>

void add_term(TermList *terms, Term term) {
    EACH (known, *terms) {
        if (known->atom != term.atom || known->where != term.where) continue;
        known->factor = add(known->factor, term.factor);
        return;
    }
    PUSH(term.atom->graph->arena, *terms, term);
}

static int compare_terms(const void *first, const void *second) {
    const Term *a = first, *b = second;
    if (a->atom->hash != b->atom->hash) return a->atom->hash < b->atom->hash ? -1 : 1;
    if (!a->where->arity && !b->where->arity) return a->where->part - b->where->part;
    if (a->where->arity != b->where->arity) return a->where->arity - b->where->arity;
    return a->where->hash < b->where->hash ? -1 : 1;
}

/* Moves what is uniform in a product to `factor`. */
static Expr *without_uniform(Expr *e, Expr **factor, int depth) {
    enum { DEEPEST = 8 };
    if (is_uniform(e)) {
        *factor = multiply(*factor, e);
        return number(e->graph, 1);
    }
    if (e->op != OP_MUL || depth == DEEPEST) return e;
    Expr *first = without_uniform(e->arg[0], factor, depth + 1);
    return multiply(first, without_uniform(e->arg[1], factor, depth + 1));
}

static void add_derivative(ExprMap *known, TermList *terms, Expr *factor, Expr *e) {
    TermList inside = terms_of(known, e->arg[0]);
    EACH (term, inside) {
        Expr *both = multiply(factor, term->factor);
        if (has_fields(term->atom) || term->where->arity) {
            add_term(terms, (Term){term->atom, total_derivative(term->where, e->index), both});
            continue;
        }
        TermList exact = terms_of(known, total_derivative(term->atom, e->index));
        EACH (part, exact)
            add_term(terms, (Term){part->atom, part->where, multiply(both, part->factor)});
    }
}

static void add_summand(ExprMap *known, TermList *terms, Summand summand) {
    Graph *graph = summand.rest->graph;
    Expr *rest = without_uniform(summand.rest, &summand.factor, 0);
    int count[MAX_AXES] = {0};
    if (rest->op == OP_DERIVATIVE) {
        add_derivative(known, terms, summand.factor, rest);
        return;
    }
    if (rest->op == OP_MULTIPLIER) {
        TermList inside = terms_of(known, rest->arg[0]);
        EACH (term, inside)
            add_term(terms,
                     (Term){term->atom, fourier_multiple(term->where, rest->arg[1], rest->arg[2]),
                            multiply(summand.factor, term->factor)});
        return;
    }
    if (is_symbol(rest, SYM_JET)) {
        for (int axis = 0; axis < MAX_AXES; axis++) count[axis] = jet_count(rest, axis);
        rest = symbol(graph, SYM_FIELD, rest->index);
    }
    add_term(terms, (Term){rest, jet(graph, 0, count), summand.factor});
}

TermList terms_of(ExprMap *known, Expr *e) {
    TermList *terms = map_get(known, e), all = {0};
    if (terms) return *terms;
    SummandList summands = summands_of(e);
    EACH (summand, summands) add_summand(known, &all, *summand);
    terms = NEW(e->graph->arena, TermList, 1);
    EACH (term, all)
        if (!is_number(term->factor, 0)) PUSH(e->graph->arena, *terms, *term);
    if (terms->count) qsort(terms->item, (size_t)terms->count, sizeof(Term), compare_terms);
    map_put(known, e, terms);
    return *terms;
}

Expr *normalise_terms(TermList terms) {
    Expr *common = terms.item[0].factor;
    bool equal = true;
    EACH (term, terms) equal &= term->factor == common;
    double leading;
    split_factor(common, &leading);
    if (!equal) common = number(common->graph, leading);
    EACH (term, terms)
        term->factor = equal ? number(common->graph, 1) : divide(term->factor, common);
    return common;
}

/* The terms form a matrix, with a row for each atom and a column for each output and derivative.
 * One transform for each distinct row will do, and so will one for each distinct column. */
typedef struct {
    Expr *key;   /* its atom, or its output and derivative */
    Expr *sum;   /* of its entries, each times its own key along the other side */
    Expr *scale; /* taken out of the sum */
    TermList entries;
} MatrixLine;

typedef LIST(MatrixLine) MatrixLines;

static MatrixLines lines_of(TermList terms, bool rows) {
    MatrixLines lines = {0};
    ExprList keys = {0};
    EACH (term, terms) list_position(&keys, rows ? term->atom : term->where);
    EACH (key, keys) {
        MatrixLine line = {*key};
        EACH (term, terms)
            if ((rows ? term->atom : term->where) == *key) add_term(&line.entries, *term);
        PUSH((*key)->graph->arena, lines, line);
    }
    EACH (line, lines) {
        line->scale = normalise_terms(line->entries);
        line->sum = number(line->key->graph, 0);
        EACH (entry, line->entries)
            line->sum = add(line->sum, multiply(entry->factor, rows ? entry->where : entry->atom));
    }
    return lines;
}

static TermList by_columns(TermList terms) {
    MatrixLines columns = lines_of(terms, false);
    TermList grouped = {0};
    EACH (column, columns) add_term(&grouped, (Term){column->sum, column->key, column->scale});
    return grouped;
}

TermList joined_atoms(TermList terms) {
    MatrixLines rows = lines_of(terms, true);
    TermList grouped = {0};
    ExprMap done = {0};
    EACH (row, rows) {
        if (map_get(&done, row->sum)) continue;
        map_put(&done, row->sum, row);
        TermList alike = {0};
        EACH (other, rows)
            if (other->sum == row->sum)
                add_term(&alike, (Term){other->key, row->sum, other->scale});
        TermList sums = by_columns(alike);
        EACH (joined, sums)
            EACH (entry, row->entries)
                add_term(&grouped, (Term){joined->atom, entry->where,
                                          multiply(joined->factor, entry->factor)});
    }
    return grouped;
}

static int new_atoms(TermList terms, const ExprMap *at_hand) {
    ExprList atoms = {0};
    EACH (term, terms)
        if (!map_get(at_hand, term->atom)) list_position(&atoms, term->atom);
    return atoms.count;
}

TermList fewest_atoms(TermList terms, const ExprMap *at_hand) {
    TermList best = by_columns(terms), others[] = {joined_atoms(terms), terms};
    for (int i = 0; i < COUNT_OF(others); i++)
        if (new_atoms(others[i], at_hand) < new_atoms(best, at_hand)) best = others[i];
    return best;
}
