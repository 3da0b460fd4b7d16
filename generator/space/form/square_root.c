/* The square-root form of (a(u) u_x)_x: with b = sqrt(a) and B' = b, it is (b(u) B(u)_x)_x. The
 * outer flux takes b from the jump in B, so that it does not vanish beside an empty cell. */
#include "space/form/builder.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/basis.h"

#include <math.h>

typedef struct {
    Expr *u; /* the jet in which b and B are written */
    Expr *b, *integral;
} Root;

static double trial_value(const Expr *symbol, void *context) {
    Probe *probe = context;
    return symbol->kind == SYM_JET ? probe->x[0] : probe_value(symbol, probe);
}

/* Whether a is a power of u for u > 0, and a power or zero below. */
static bool is_power_law(const Problem *problem, Expr *a, Expr *u, Expr *exponent) {
    static const double trials[] = {1e-6, 0.013, 0.37, 2.9, 170, 1e5, -0.21, -3.3};
    Expr *expected = multiply(exponent, a), *found = multiply(u, partial(a, u));
    for (int i = 0; i < COUNT_OF(trials); i++) {
        Probe probe = {.problem = problem, .x = {trials[i]}};
        double left = evaluate(expected, trial_value, &probe);
        if (fabs(left - evaluate(found, trial_value, &probe)) > 1e-12 * fabs(left)) return false;
    }
    /* A sum could be a power at the default parameters only. */
    SummandList terms = summands_of(a);
    return terms.count == 1;
}

static Root root_of(const Problem *problem, Expr *a, Expr *u) {
    enum { POINTS = 8 };
    Graph *graph = problem->graph;
    Expr *one = number(graph, 1);
    Root root = {u, unary(OP_SQRT, binary(OP_MAX, a, number(graph, 0)))};
    Expr *exponent = substitute(divide(partial(a, u), a), u, one), *average = number(graph, 0);
    if (is_power_law(problem, a, u, exponent)) {
        average = divide(root.b, add(one, scale(0.5, exponent)));
    } else {
        Quadrature rule = gauss_rule(graph->arena, POINTS);
        for (int q = 0; q < POINTS; q++) {
            Expr *at_node = substitute(root.b, u, scale((double)((1 + rule.node[q]) / 2), u));
            average = add(average, scale((double)(rule.weight[q] / 2), at_node));
        }
    }
    root.integral = multiply(u, average);
    return root;
}

static Expr *mean_root(const Root *root, Expr *left, Expr *right) {
    Expr *jump = subtract(right, left), *middle = mean(left, right);
    Expr *rise = subtract(substitute(root->integral, root->u, right),
                          substitute(root->integral, root->u, left));
    Expr *resolved = binary(OP_LESS, scale(1e-5, unary(OP_ABS, middle)), unary(OP_ABS, jump));
    return where(resolved, divide(rise, jump), substitute(root->b, root->u, middle));
}

static Expr *weighted(Expr *left_weight, Expr *e) {
    return add(multiply(left_weight, on_side(e, SIDE_LEFT)),
               multiply(subtract(number(e->graph, 1), left_weight), on_side(e, SIDE_RIGHT)));
}

/* The a of a part that is a(u) u_x; NULL if the square-root form does not apply to it. */
static Expr *diffusivity(const FormBuilder *builder, const Part *part) {
    const Problem *problem = builder->problem;
    if (problem->diffusion != DIFFUSION_SQRT || !builder->convects || part->outside.depth ||
        part->term_order != 2 || part->order.field != builder->orders.field ||
        problem->fields.item[part->order.field].constrained)
        return NULL;
    Expr *expanded = expand(part->written), *zero = number(builder->graph, 0);
    Expr *slope = jet_along(builder->graph, part->order.field, part->axis, 1);
    Expr *a = partial(expanded, slope);
    Expr *free_of_u = substitute(a, jet_along(builder->graph, part->order.field, 0, 0),
                                 symbol(builder->graph, SYM_TIME, 0));
    if (!is_uniform(free_of_u) || !is_number(substitute(expanded, slope, zero), 0))
        fail_input(place_of(problem, "diffusion"),
                   "diffusion: \"sqrt\" needs the form dx(a(u) * dx(u)), with a a function of u "
                   "alone; write it so, or use \"plain\"");
    return a;
}

bool lower_square_root(FormBuilder *builder, const Part *part, Contribution *result) {
    Expr *a = diffusivity(builder, part);
    if (!a) return false;
    int field = part->order.field, axis = part->axis;
    Graph *graph = builder->graph;
    double sign = sign_of(builder->problem, expand(part->outside.slope), SIGN_POSITIVE);
    Root root = root_of(builder->problem, scale(sign, a), jet_along(graph, field, 0, 0));
    Expr *u = symbol(graph, SYM_VARIABLE, field), *outer = left_weight_of(builder, part);
    ExprList leaves = leaves_of(part->written);
    Part within = {symbol(graph, SYM_FIELD, field), {field}, axis, NULL,
                   context_inside(part, outer),     2};
    EACH (leaf, leaves)
        if ((*leaf)->op == OP_DERIVATIVE) within.flux = (*leaf)->arg[1];

    Variable gradient = {VARIABLE_DERIVATIVE, .field = field, .order = 1, .axis = axis};
    gradient.traced = gradient.volume = substitute(root.integral, root.u, u);
    gradient.face = weighted(left_weight_of(builder, &within), gradient.volume);
    bool walled = meets_walls(builder, part);
    Expr *beyond[2] = {0};
    for (int end = 0; end < 2 && walled; end++) {
        beyond[end] = given_value(builder, field, axis, end);
        Expr *value = beyond[end] ? beyond[end] : on_side(u, inside_of(end));
        gradient.wall[end] = substitute(root.integral, root.u, value);
    }
    Expr *p = scale(sign, form_variable(builder->form, gradient));

    result->volume = multiply(substitute(root.b, root.u, u), p);
    result->face = multiply(mean_root(&root, on_side(u, SIDE_LEFT), on_side(u, SIDE_RIGHT)),
                            weighted(outer, p));
    for (int end = 0; end < 2 && walled; end++) {
        Expr *inner = on_side(u, inside_of(end));
        Expr *flux = multiply(mean_root(&root, inner, beyond[end] ? beyond[end] : inner),
                              on_side(p, inside_of(end)));
        result->wall[end] = wall_value(builder, part, flux, outer, end);
    }
    return true;
}
