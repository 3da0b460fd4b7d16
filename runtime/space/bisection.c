/* Each old cell asks for the width at which it would hold an equal share of the error, which takes
 * the fewest cells (de Boor, 1973). */
#include "space/bisection.h"

#include "space/cells.h"
#include "space/features.h"

/* The estimate says little of cells that are wider than this, beside their own. */
static const double most_merging = 4;
/* A feature is expected to keep its speed for so many steps. */
static const double steps_ahead = 100;
/* Widths that should be equal differ by rounding. */
static const double leeway = 1.01;

/* Within an interval, cells are to be no wider than this. Beyond it they may grow with distance. */
typedef struct {
    double from, to, width;
    bool grades;
} Demand;

typedef struct {
    ns_partition faces;
    ns_arena *arena;
    double narrowest;
    int most_cells;
} Plan;

static bool violates(const Demand *demand, double from, double to) {
    double gap = ns_max1(demand->from - to, from - demand->to);
    if (!demand->grades && gap > (leeway - 1) * -demand->width) return false;
    return to - from > leeway * (demand->width + (demand->grades ? ns_max1(gap, 0) : 0));
}

/* What a cell meets, its halves meet too. So the demands that it violates are moved to the front,
 * and only they are passed on. */
static void halve(Plan *plan, double from, double to, Demand *demand, int count) {
    int violated = 0;
    for (int i = 0; i < count; i++) {
        if (!violates(&demand[i], from, to)) continue;
        Demand moved = demand[i];
        demand[i] = demand[violated], demand[violated++] = moved;
    }
    if (!violated || leeway * (to - from) < 2 * plan->narrowest ||
        plan->faces.count > plan->most_cells) {
        ns_add_cut(&plan->faces, to, plan->arena);
        return;
    }
    halve(plan, from, (from + to) / 2, demand, violated);
    halve(plan, (from + to) / 2, to, demand, violated);
}

/* How far the solution in a cell has moved, by least squares. */
static double shift_in(const ns_space *space, const ns_mesh_request *request, int cell) {
    const ns_piecewise *self = space->self;
    size_t at = self->offset(space, (ns_index){{cell}}), lanes = (size_t)self->lanes;
    double product = 0, square = 0;
    for (int f = 0; f < space->model->fields; f++, at += (size_t)self->modes * lanes) {
        double above[2] = {0}; /* the sums of the higher modes of each parity */
        for (int n = self->modes - 1; n >= 0; n--) {
            double mode = request->after[at + (size_t)n * lanes] / request->allowed[f];
            double change = mode - request->before[at + (size_t)n * lanes] / request->allowed[f];
            product += change * above[!(n % 2)];
            square += (2 * n + 1) * above[!(n % 2)] * above[!(n % 2)];
            above[n % 2] += mode;
        }
    }
    return square > 0 ? -product / square * ns_width(space, 0, cell) / 2 : 0;
}

static Demand demand_of(const ns_space *space, const ns_mesh_request *request, double relaxed,
                        int cell) {
    const double *face = space->vertex[0] + cell;
    double width = face[1] - face[0], exponent = 1 / (2.0 * space->model->degree + 3);
    double shares = space->indicator[cell] * space->options.cells[0] / (relaxed * relaxed);
    double merging = request->merging_aim * request->merging_aim;
    double splitting = request->splitting_aim * request->splitting_aim;
    double factor = shares > splitting
                        ? fmax(pow(splitting / shares, exponent), 1 / request->most_splitting)
                    : shares < merging ? pow(merging / shares, exponent)
                                       : 1;
    /* A cell with no need of its own makes none of its neighbours. */
    if (factor >= most_merging || (factor == 1 && merging == 0))
        return (Demand){face[0], face[1], fmin(factor, most_merging) * width, false};
    Demand demand = {face[0], face[1], fmax(factor * width, request->narrowest), true};
    if (!request->before || request->lead == 0) return demand;
    double shift = shift_in(space, request, cell);
    double reach = fmin(request->lead * demand.width, steps_ahead * fabs(shift));
    *(shift > 0 ? &demand.to : &demand.from) += copysign(reach, shift);
    return demand;
}

static int add_pieces(const ns_partition *pieces, Demand *demand) {
    int count = 0;
    for (; pieces && count + 1 < pieces->count; count++) {
        const double *end = pieces->at + count;
        demand[count] = (Demand){end[0], end[1], end[1] - end[0]};
    }
    return count;
}

static int list_demands(const ns_space *space, const ns_mesh_request *request, double relaxed,
                        Demand *demand) {
    double low = space->domain.low[0], high = space->domain.high[0], length = high - low;
    bool periodic = false;
    for (int f = 0; f < space->model->fields; f++) periodic |= !space->model->field[f].walled[0];
    int count = 0;
    demand[count++] = (Demand){low, high, request->widest};
    for (int i = 0; i < 2; i++) count += add_pieces(request->pieces[i], demand + count);
    for (int cell = 0; cell < space->options.cells[0] && space->indicator; cell++) {
        Demand own = demand_of(space, request, relaxed, cell);
        if (own.width >= request->widest) continue;
        demand[count++] = own;
        double lap = own.from + own.to > low + high ? -length : length;
        if (periodic && own.grades)
            demand[count++] = (Demand){own.from + lap, own.to + lap, own.width, true};
    }
    return count;
}

ns_partition ns_plan_faces(const ns_space *space, const ns_mesh_request *request, ns_arena *arena) {
    const ns_partition *roots = &space->features->jumps[0];
    int room = 1 + (space->indicator ? 2 * space->options.cells[0] : 0);
    for (int i = 0; i < 2; i++) room += request->pieces[i] ? request->pieces[i]->count : 0;
    Demand *demand = NS_NEW(arena, Demand, room);
    Plan plan = {.arena = arena, request->narrowest, request->most_cells};
    /* Too many cells are thinned evenly. Those that the data ask for may be too many as well. */
    enum { MOST_TRIES = 40 };
    for (int tries = 0; tries < MOST_TRIES && demand; tries++) {
        int count = list_demands(space, request, exp2(tries), demand);
        plan.faces.count = 0;
        ns_add_cut(&plan.faces, roots->at[0], arena);
        for (int i = 1; i < roots->count; i++)
            halve(&plan, roots->at[i - 1], roots->at[i], demand, count);
        if (plan.faces.count <= plan.most_cells + 1) break;
        if (tries > MOST_TRIES / 2) plan.narrowest = 4 * ns_narrowest_piece(&plan.faces);
    }
    return plan.faces;
}

bool ns_is_too_coarse_for(const ns_space *space, const ns_partition *pieces, double narrowest) {
    for (int i = 1; i < pieces->count; i++) {
        double width = pieces->at[i] - pieces->at[i - 1], xi = 0;
        int cell = ns_find_cell(space, 0, pieces->at[i] - width / 2, &xi);
        if (ns_width(space, 0, cell) > 2 * leeway * fmax(width, narrowest)) return true;
    }
    return false;
}
