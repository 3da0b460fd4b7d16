/* Kernels that bound the data, so that the solver can read them in time and in space. */
#include "space/program.h"

#include "scheme/events.h"

static const Array UNTIL = {SYM_SCALAR, "until"};
static const Array PART[] = {{SYM_SCALAR, "part", "$->low[#]"}, {SYM_SCALAR, "part", "$->high[#]"}};
static const Array POSSIBLE = {SYM_LOCAL, "possible"}, CERTAIN = {SYM_LOCAL, "certain"},
                   HIDDEN = {SYM_LOCAL, "hidden"};

/* A part of the domain, from t to `until`, cut across one of its variables. */
static Slab slab_across(const Problem *problem, Expr *variable) {
    Graph *graph = problem->graph;
    Slab slab = {0};
    for (int axis = -1; axis < problem->dimension; axis++) {
        Expr *own = axis < 0 ? symbol(graph, SYM_TIME, 0) : symbol(graph, SYM_COORDINATE, axis);
        Bounds range = axis < 0 ? (Bounds){own, element_of(graph, &UNTIL, 0, 0)}
                                : (Bounds){element_of(graph, &PART[0], axis, 0),
                                           element_of(graph, &PART[1], axis, 0)};
        Region *regions[] = {&slab.whole, &slab.face[0], &slab.face[1]};
        for (int r = 0; r < COUNT_OF(regions) && own != variable; r++)
            set_range(regions[r], own, range);
        if (own != variable) continue;
        set_slab(&slab, own, range);
        /* Only an entry into a region shows, so a plane is read in both directions. */
        if (axis >= 0 && problem->dimension > 1)
            set_range(&slab.whole, own,
                      hull((Bounds){range.low, range.low}, (Bounds){range.high, range.high}));
    }
    return slab;
}

static void add_counts(Kernel *kernel, const Array *count, ExprList conditions) {
    EACH (condition, conditions) {
        Expr *so_far = element_of((*condition)->graph, count, 0, 0);
        store(kernel, so_far, plain_node(OP_ADD, so_far, *condition));
    }
}

static void put_looks(Value *entry, const Events *events) {
    if (events->switched.count) {
        Kernel *kernel = put_kernel(entry, "switches", KERNEL_POINT);
        add_counts(kernel, &POSSIBLE, events->may_switch);
        add_counts(kernel, &CERTAIN, events->switched);
    }
    if (events->hides.count)
        add_counts(put_kernel(entry, "pulses", KERNEL_POINT), &HIDDEN, events->hides);
}

static void put_in_time(const Problem *problem, Value *file) {
    ExprList data = {0}, walls = {0};
    EACH (field, problem->fields) {
        list_position(&data, field->equation);
        list_position(&data, field->source);
        if (field->mass) list_position(&data, field->mass);
    }
    EACH (condition, problem->conditions) {
        list_position(&data, condition->value);
        list_position(&walls, condition->value);
        if (condition->unknown) list_position(&data, condition->unknown);
        if (condition->kind != CONDITION_ROBIN) continue;
        list_position(&data, condition->a);
        list_position(&data, condition->b);
    }
    bool time_dependent = false;
    EACH (e, data) time_dependent |= symbols_in(*e, SYM_TIME).count > 0;
    put_flag(file, "time_dependent", time_dependent);
    Slab slab = slab_across(problem, symbol(problem->graph, SYM_TIME, 0));
    Events at_walls = find_events(walls, &slab), events = find_events(data, &slab);
    put_flag(file, "wall_fronts", at_walls.axes && at_walls.switched.count);
    put_number(file, "event_axes", events.axes);
    put_looks(put_table(file, "in_time"), &events);
}

/* Returns whether there is anything to find. */
static bool put_in_space(const Problem *problem, Value *file, const char *key, ExprList data,
                         bool *moves) {
    Value *axes = put_table(file, key);
    bool any = false;
    for (int axis = 0; axis < problem->dimension; axis++) {
        Slab slab = slab_across(problem, symbol(problem->graph, SYM_COORDINATE, axis));
        Events events = find_events(data, &slab);
        put_looks(put_table(axes, NULL), &events);
        any |= events.switched.count || events.hides.count;
        *moves |= events.moves;
    }
    return any;
}

/* The largest parts of `e` that vary in space and hold no unknown. */
static Expr *note_known_part(Expr *e, void *parts) {
    if (!(e->uses & USES(SYM_COORDINATE))) return e;
    if (!uses_only(e, USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_COORDINATE))) return NULL;
    if (e->arity) list_position(parts, e);
    return e;
}

/* Of those, the ones that scale a slope, inside a derivative. */
static Expr *note_coefficient(Expr *e, void *parts) {
    if (e->op != OP_DERIVATIVE || !(e->arg[0]->uses & USES_DERIVATIVE)) return NULL;
    rewrite(e->arg[0], note_known_part, parts);
    return e;
}

void put_data_readers(const Scheme *scheme, Value *file) {
    const Problem *problem = scheme->stated;
    put_in_time(scheme->problem, file);
    ExprList initial = {0}, terms = {0}, parts = {0};
    EACH (field, problem->fields) {
        list_position(&initial, substitute(field->initial, symbol(problem->graph, SYM_TIME, 0),
                                           problem->t_start));
        list_position(&terms, field->equation);
        if (field->mass) list_position(&terms, field->mass);
        /* A manufactured source is as narrow as its solution, which is far shorter. */
        list_position(&terms, problem->manufactured && field->exact ? field->exact : field->source);
    }
    bool moves = false;
    put_in_space(problem, file, "in_initial", initial, &moves);
    bool any = put_in_space(problem, file, "in_terms", terms, &moves);
    put_flag(file, "moving_data", moves);
    EACH (field, problem->fields) {
        rewrite(field->equation, note_coefficient, &parts);
        if (field->mass) rewrite(field->mass, note_known_part, &parts);
    }
    put_number(file, "coefficients", parts.count);
    EACH (term, terms) rewrite(*term, note_known_part, &parts);
    put_number(file, "known_parts", any ? parts.count : 0);
    Kernel *known = any && parts.count ? put_kernel(file, "known", KERNEL_POINT) : NULL;
    for (int i = 0; known && i < parts.count; i++) assign(known, parts.item[i], "out[%d]", i);
}
