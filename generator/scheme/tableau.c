#include "scheme/tableau.h"

#include <math.h>

enum { HIGHEST_ORDER = 7 };

/* A rooted tree with the edge that hangs it from a parent. */
typedef struct {
    int order;
    double density;
    bool implicit;
    double weight[MAX_STAGES];
} Branch;

typedef struct {
    Arena *arena;
    const Tableau *tableau;
    int weights; /* the row to check */
    bool jacobian;
    LIST(Branch) branches;
    LIST(Branch) trees; /* of an exponential method: those with the remainder at their root */
    bool holds;
} Conditions;

/* A root and the branches hung from it so far. */
typedef struct {
    Branch tree;
    int children, implicit_children;
} Growth;

/* In a Rosenbrock method only a vertex with one child can be L, and it is if L is exact. */
static bool admissible(const Conditions *work, const Growth *growth) {
    if (work->tableau->kind != TABLEAU_ROSENBROCK) return true;
    if (growth->children != 1) return growth->implicit_children == 0;
    return !work->jacobian || growth->implicit_children == 1;
}

/* The tree under a power of L, which the Taylor series of the phi functions bring in. */
static void check_under_linear_terms(Conditions *work, const Branch *tree, int power) {
    const Tableau *tableau = work->tableau;
    Branch branch = {tree->order + power, tree->density};
    for (int n = 1; n <= power; n++) branch.density *= tree->order + n;
    double sum = 0;
    EACH (part, tableau->parts) {
        double factor = pow(part->at, power) / tgamma(part->index + power + 1);
        for (int j = 0; j < tableau->stages; j++) {
            sum += factor * part->rows[tableau->stages][j] * tree->weight[j];
            for (int i = 0; i < tableau->stages; i++)
                branch.weight[i] += factor * part->rows[i][j] * tree->weight[j];
        }
    }
    /* Embedded weights have no phi functions. */
    work->holds &= work->weights > tableau->stages || fabs(sum * branch.density - 1) < 1e-8;
    PUSH(work->arena, work->branches, branch);
}

static void check_tree(Conditions *work, Branch tree) {
    const Tableau *tableau = work->tableau;
    tree.density *= tree.order;
    bool exponential = tableau->kind == TABLEAU_EXPONENTIAL;
    if (exponential) PUSH(work->arena, work->trees, tree);
    for (int colour = 0; colour <= (tableau->kind != TABLEAU_EXPLICIT && !exponential); colour++) {
        const double(*rows)[MAX_STAGES] = colour ? tableau->implicit : tableau->explicit;
        Branch branch = {tree.order, tree.density, colour};
        double sum = 0;
        for (int j = 0; j < tableau->stages; j++) {
            sum += rows[work->weights][j] * tree.weight[j];
            for (int i = 0; i < tableau->stages; i++)
                branch.weight[i] += rows[i][j] * tree.weight[j];
        }
        work->holds &= fabs(sum * tree.density - 1) < 1e-8;
        PUSH(work->arena, work->branches, branch);
    }
}

/* Hangs branches from the first `available`, in falling order, until the tree has `order` nodes. */
static void grow(Conditions *work, const Growth *growth, int order, int available) {
    if (growth->tree.order == order && admissible(work, growth)) check_tree(work, growth->tree);
    for (int n = 0; n < available && work->holds; n++) {
        const Branch *branch = &work->branches.item[n];
        if (growth->tree.order + branch->order > order) break;
        Growth next = *growth;
        next.tree.order += branch->order;
        next.tree.density *= branch->density;
        next.children++;
        next.implicit_children += branch->implicit;
        for (int j = 0; j < work->tableau->stages; j++) next.tree.weight[j] *= branch->weight[j];
        grow(work, &next, order, n + 1);
    }
}

static int order_of_row(Arena *arena, const Tableau *tableau, int row, bool jacobian) {
    Conditions work = {arena, tableau, row, jacobian, .holds = true};
    Growth root = {.tree = {.order = 1, .density = 1}};
    for (int j = 0; j < tableau->stages; j++) root.tree.weight[j] = 1;
    for (int order = 1; order <= HIGHEST_ORDER; order++) {
        grow(&work, &root, order, work.branches.count);
        EACH (tree, work.trees)
            if (tree->order < order) check_under_linear_terms(&work, tree, order - tree->order);
        if (!work.holds) return order - 1;
    }
    return HIGHEST_ORDER;
}

int tableau_order(Arena *arena, const Tableau *tableau, bool jacobian) {
    return tableau->leapfrog ? 2 : order_of_row(arena, tableau, tableau->stages, jacobian);
}

int tableau_embedded_order(Arena *arena, const Tableau *tableau, bool jacobian) {
    return order_of_row(arena, tableau, tableau->stages + 1, jacobian);
}

bool a0_is_stable(const Stages *stages, double a0, bool odd_order) {
    enum { SIZES = 250 };
    double size = 1e8;
    for (int n = 0; n < SIZES; n++) {
        double complex z = odd_order ? size * I : -size;
        /* The slack covers the rounding of the coefficients, which z magnifies. */
        if (!(cabs(stages_amplification(stages, z, a0 * z)) <= 1 + 1e-9 + 1e-14 * size))
            return false;
        size /= 1.1;
    }
    return true;
}

A0Bound a0_bound(Arena *arena, const Tableau *tableau, bool odd_order) {
    if (tableau->leapfrog) return (A0Bound){true, 0.5, 0.51}; /* its bound is strict */
    return stages_a0_bound(arena, tableau, odd_order);
}

A0Bound stages_a0_bound(Arena *arena, const Tableau *tableau, bool odd_order) {
    Stages stages = stages_build(arena, tableau, (StageNeeds){.implicit = true});
    for (int hundredths = 1; hundredths <= 1000; hundredths++) {
        double high = hundredths / 100.0, low = high - 0.01;
        A0Bound bound = {true, .rounded = high};
        if (!a0_is_stable(&stages, high + 1e-8, odd_order) &&
            !a0_is_stable(&stages, high, odd_order))
            continue;
        for (int pass = 0; pass < 24; pass++) {
            double middle = (low + high) / 2;
            *(a0_is_stable(&stages, middle, odd_order) ? &high : &low) = middle;
        }
        bound.smallest = round(high * 1e5) / 1e5;
        return bound;
    }
    return (A0Bound){false, 1, 1};
}
