#include "scheme/leading.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/orders.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LIMIT_PATHS = 20000 };

typedef struct {
    Orders orders;
    Leading leading;
    int visited;
} Search;

static void note_path(Search *search, const Path *path) {
    EACH (known, search->leading.paths) {
        if (memcmp(known->axis, path->axis, sizeof path->axis) != 0) continue;
        Expr *sum = add(known->coefficient, path->coefficient);
        if (path->varies && !known->varies) *known = *path;
        known->coefficient = sum;
        return;
    }
    PUSH(path->coefficient->graph->arena, search->leading.paths, *path);
}

/* Of several coefficients on one path, a1 replaces the varying one nearest to the middle. */
static void pass_slope(Path *path, Expr *slope, int inside, int order) {
    path->coefficient = multiply(path->coefficient, expand(slope));
    bool varies = !is_uniform(slope);
    bool nearer = abs(2 * inside - order) <= abs(2 * path->position - order);
    if (varies ? !path->varies || nearer : !path->varies && !is_number(unary(OP_ABS, slope), 1))
        path->position = inside;
    path->varies |= varies;
    path->varying += varies;
    double factor;
    split_factor(slope, &factor);
    path->negated[inside] = factor < 0;
}

static void follow(Search *search, Expr *e, int inside, Path outer) {
    if (++search->visited > LIMIT_PATHS)
        fail_input(equation_place(search->orders.problem, search->orders.field),
                   "the highest derivative occurs past the limit of %d ways; collect the terms",
                   LIMIT_PATHS);
    ExprList leaves = leaves_of(e);
    EACH (leaf, leaves) {
        if (order_of(&search->orders, *leaf).total != inside) continue;
        Path path = outer;
        pass_slope(&path, partial(e, *leaf), inside, search->leading.order);
        if (inside == 0) {
            note_path(search, &path);
            continue;
        }
        path.axis[inside - 1] = (*leaf)->index;
        path.flux[inside - 1] = (*leaf)->arg[1];
        follow(search, (*leaf)->arg[0], inside - 1, path);
    }
}

static Orders own_local_orders(const Problem *problem, int field) {
    return (Orders){.problem = problem, .field = field, .own_only = true, .local_only = true};
}

/* A term that a1 could not cover does not lead if a multiplier grows as fast. */
static bool yields_to_multiplier(const Problem *problem, int field, const Leading *leading) {
    Orders orders = {.problem = problem, .field = field, .own_only = true};
    ExprList nodes = nodes_below(&problem->fields.item[field].equation, 1);
    bool matched = false;
    EACH (node, nodes) {
        Order order = order_of(&orders, *node);
        matched |= order.nonlocal && order.total >= leading->order;
    }
    if (!matched) return false;
    Sign sign = leading_sign(problem, leading);
    return leading->order % 2 ? sign == SIGN_MIXED : sign != natural_sign(leading->order);
}

Leading leading_term(const Problem *problem, int field) {
    Search search = {.orders = own_local_orders(problem, field)};
    Expr *equation = problem->fields.item[field].equation;
    int order = order_of(&search.orders, equation).total;
    if (order < 1 || order > MAX_ORDER) return (Leading){0};
    search.leading.order = order;
    follow(&search, equation, order,
           (Path){.coefficient = number(problem->graph, 1), .position = order});
    bool yields =
        (equation->uses & USES_MULTIPLIER) && yields_to_multiplier(problem, field, &search.leading);
    return yields ? (Leading){0} : search.leading;
}

Sign sign_of(const Problem *problem, Expr *coefficient, Sign if_zero) {
    Range range = initial_range(problem, coefficient);
    double noise = 1e-12 * fmax(range.high, -range.low);
    bool positive = range.high > 0 && range.high > noise;
    bool negative = range.low < 0 && range.low < -noise;
    if (positive == negative) return positive ? SIGN_MIXED : if_zero;
    return positive ? SIGN_POSITIVE : SIGN_NEGATIVE;
}

Sign natural_sign(int order) { return (order + 1) / 2 % 2 ? SIGN_POSITIVE : SIGN_NEGATIVE; }

bool is_cross_term(const Path *path, int order) {
    int count[MAX_AXES] = {0};
    for (int i = 0; i < order; i++) count[path->axis[i]]++;
    return order % 2 == 0 && (count[0] % 2 || count[1] % 2);
}

Sign leading_sign(const Problem *problem, const Leading *leading) {
    Sign natural = natural_sign(leading->order), sign = natural;
    EACH (path, leading->paths) {
        if (is_cross_term(path, leading->order)) continue;
        sign = sign_of(problem, path->coefficient, natural);
        if (sign == SIGN_MIXED || (leading->order % 2 == 0 && sign != natural)) break;
    }
    return sign;
}

/* A linear term beside a nonlinear one of its own order stays with it: treating only the -u of
 * dxx(u^3 - u) implicitly would make matters worse. */
static Expr *linear_part(Orders *orders, Expr *e, int lowest, int highest) {
    SummandList terms = summands_of(e);
    bool nonlinear[2 * MAX_ORDER + 1] = {0};
    EACH (term, terms) {
        int order = order_of(orders, term->rest).total;
        if (order >= 0 && term->rest->op != OP_DERIVATIVE && term->rest->op != OP_SYMBOL)
            nonlinear[order] = true;
    }
    Expr *sum = number(e->graph, 0);
    EACH (term, terms) {
        Expr *rest = term->rest;
        int order = order_of(orders, rest).total;
        if (order < lowest || order < 0 || !uses_only(term->factor, USES_CONSTANTS)) continue;
        if (nonlinear[order]) continue;
        if (rest->op == OP_DERIVATIVE)
            rest = derivative(linear_part(orders, rest->arg[0], lowest - 1, highest - 1),
                              rest->index, rest->arg[1]);
        else if (!is_symbol(rest, SYM_FIELD) || highest < 0)
            continue;
        sum = add(sum, multiply(term->factor, rest));
    }
    return sum;
}

Expr *linear_terms(const Problem *problem, int field, int highest) {
    Orders orders = own_local_orders(problem, field);
    return linear_part(&orders, problem->fields.item[field].equation, 2, highest);
}

bool leads_linearly(const Problem *problem, int field, const Leading *leading) {
    Expr *linear = linear_terms(problem, field, MAX_ORDER);
    bool constant = !is_number(linear, 0);
    EACH (path, leading->paths)
        constant &= !path->varies && uses_only(path->coefficient, USES_CONSTANTS);
    return constant;
}
