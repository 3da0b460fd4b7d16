/* Derivatives that take the left and the right trace are minus each other's transposes. If the
 * system keeps its form in a mirror, each field being even or odd there, let even quantities take
 * the one and odd quantities the other. The scheme is then the equation itself, with the singular
 * values of that derivative for its wavenumbers, so it is stable if the equation is well posed. */
#include "scheme/system.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "expr/walk.h"

/* The highest derivative of a field in a rate, or NULL. */
static const Expr *highest_jet(const Problem *problem, int rate, int field) {
    const Expr *highest = NULL;
    ExprList jets = symbols_in(expand(problem->fields.item[rate].equation), SYM_JET);
    EACH (jet, jets)
        if ((*jet)->index == field && (!highest || jet_order(*jet) > jet_order(highest)))
            highest = *jet;
    return highest;
}

int coupling_order(const Problem *problem, int rate, int field) {
    const Expr *jet = highest_jet(problem, rate, field);
    return jet ? jet_order(jet) : -1;
}

/* Warshall's transitive closure. */
static void find_reach(const Problem *problem, uint32_t *reach) {
    int count = problem->fields.count;
    for (int f = 0; f < count; f++) {
        reach[f] = 1U << f;
        ExprList fields = symbols_in(problem->fields.item[f].equation, SYM_FIELD);
        EACH (field, fields)
            if (!problem->fields.item[f].constrained) reach[f] |= 1U << (*field)->index;
    }
    for (int via = 0; via < count; via++)
        for (int f = 0; f < count; f++)
            if (reach[f] >> via & 1) reach[f] |= reach[via];
}

uint32_t coupled_with(const Problem *problem, int field) {
    uint32_t reach[MAX_FIELDS] = {0}, group = 0;
    find_reach(problem, reach);
    for (int f = 0; f < problem->fields.count; f++)
        group |= (reach[field] >> f & reach[f] >> field & 1) << f;
    return group;
}

/* Both eigenvalues have a positive real part if the trace and the determinant are positive. */
bool pair_diffuses(const Problem *problem, int field, int order) {
    uint32_t others = coupled_with(problem, field) & ~(1U << field);
    if (__builtin_popcount(others) != 1) return false;
    int pair[2] = {field, __builtin_ctz(others)};
    for (int axis = 0; axis < problem->dimension; axis++) {
        Expr *a[2][2];
        for (int i = 0; i < 2; i++)
            for (int j = 0; j < 2; j++)
                a[i][j] = scale(order % 4 ? 1 : -1,
                                partial(expand(problem->fields.item[pair[i]].equation),
                                        jet_along(problem->graph, pair[j], axis, order)));
        Expr *determinant = subtract(multiply(a[0][0], a[1][1]), multiply(a[0][1], a[1][0]));
        if (!(initial_range(problem, binary(OP_MIN, add(a[0][0], a[1][1]), determinant)).low > 0))
            return false;
    }
    return true;
}

/* Bit n is set if a field of the group takes derivative n, and no higher, of itself or another. */
static unsigned orders_in(const Problem *problem, uint32_t group, bool own) {
    unsigned orders = 0;
    for (int rate = 0; rate < problem->fields.count; rate++)
        for (int f = 0; f < problem->fields.count; f++)
            if ((group >> rate & group >> f & 1) && (f == rate) == own)
                orders |= (1U << (coupling_order(problem, rate, f) + 1)) >> 1;
    return orders;
}

enum { FIRST_ORDER = 1 << 1, DISPERSIVE = 1 << 3 | 1 << 5 };

SystemTraces central_traces(const Problem *problem) {
    SystemTraces traces = {.by_symbol = true};
    for (int f = 0; f < problem->fields.count; f++)
        if (orders_in(problem, coupled_with(problem, f), false) >= FIRST_ORDER)
            traces.central |= 1U << f;
    return traces;
}

bool is_system(const Problem *problem) { return central_traces(problem).central != 0; }

/* Gives each field reached from this one its parities. False if two ways to one disagree. */
static bool spread_parity(const Problem *problem, int rate, uint32_t *left, uint32_t group,
                          uint32_t *odd) {
    *left &= ~(1U << rate);
    for (int f = 0; f < problem->fields.count; f++) {
        const Expr *jet = f != rate && (group >> f & 1) ? highest_jet(problem, rate, f) : NULL;
        for (int axis = 0; axis < problem->dimension && jet; axis++) {
            uint32_t parity = ((odd[axis] >> rate) + (uint32_t)jet_count(jet, axis)) & 1;
            if (*left >> f & 1) odd[axis] |= parity << f;
            if ((odd[axis] >> f & 1) != parity) return false;
        }
        if (jet && (*left >> f & 1) && !spread_parity(problem, f, left, group, odd)) return false;
    }
    return true;
}

SystemTraces system_traces(const Problem *problem) {
    SystemTraces traces = {.by_symbol = true};
    for (int f = 0; f < problem->fields.count; f++) {
        uint32_t group = coupled_with(problem, f), left = group;
        unsigned cross = orders_in(problem, group, false);
        /* Even orders alternate as they are, and first-order systems are upwinded. */
        bool mixes = (cross & DISPERSIVE) || ((cross & FIRST_ORDER) && cross >= 2 * FIRST_ORDER);
        if (__builtin_ctz(group) != f || !mixes) continue;
        bool mirrors = !(orders_in(problem, group, true) & DISPERSIVE) &&
                       spread_parity(problem, f, &left, group, traces.odd);
        *(mirrors ? &traces.staggered : &traces.central_middle) |= group;
    }
    return traces;
}
