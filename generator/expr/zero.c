/* The Schwartz-Zippel test: evaluate modulo a prime, with a random value for each symbol and a
 * random map for each function. */
#include "expr/zero.h"

#include "expr/walk.h"

#include <math.h>

static const uint64_t prime = 0xFFFFFFFFFFFFFFFFU / 4 - 56; /* 2^62 - 57 */

static uint64_t times(uint64_t a, uint64_t b) { return (uint64_t)((__uint128_t)a * b % prime); }
static uint64_t minus(uint64_t a) { return (prime - a) % prime; }

static uint64_t to_power(uint64_t base, int64_t exponent) {
    uint64_t result = 1;
    if (exponent < 0) exponent += (int64_t)prime - 1; /* by Fermat's little theorem */
    for (; exponent; exponent /= 2, base = times(base, base))
        if (exponent % 2) result = times(result, base);
    return result;
}

static uint64_t scramble(uint64_t a, uint64_t b) {
    for (int round = 0; round < 3; round++) a = (a ^ a >> 31) * 0x9E3779B97F4A7C15U + b;
    return a % prime;
}

static uint64_t residue_of_number(double value) {
    int exponent;
    uint64_t digits = (uint64_t)ldexp(frexp(fabs(value), &exponent), 53);
    uint64_t size = times(digits, to_power(2, exponent - 53));
    return value < 0 ? minus(size) : size;
}

static bool is_even(Op op) {
    return op == OP_COS || op == OP_COSH || op == OP_SECH || op == OP_ABS;
}

static bool is_odd(Op op) {
    return op == OP_SIN || op == OP_TAN || op == OP_ASIN || op == OP_ATAN || op == OP_SINH ||
           op == OP_TANH || op == OP_ERF || op == OP_SIGN || op >= OP_DERIVATIVE;
}

static uint64_t residue(const Expr *e, const uint64_t *arg) {
    if (e->op == OP_NUMBER && isfinite(e->value)) return residue_of_number(e->value);
    if (!e->arity) return scramble(e->hash, 1);
    if (e->op == OP_ADD) return (arg[0] + arg[1]) % prime;
    if (e->op == OP_MUL) return times(arg[0], arg[1]);
    if (e->op == OP_DIV && arg[1]) return times(arg[0], to_power(arg[1], -1));
    if (e->op == OP_WHERE)
        return (arg[2] + times(scramble(arg[0], 2), arg[1] + minus(arg[2]))) % prime;
    if (e->op == OP_POW && arg[0] && e->arg[1]->op == OP_NUMBER && fabs(e->arg[1]->value) < 1e9 &&
        e->arg[1]->value == floor(e->arg[1]->value))
        return to_power(arg[0], (int64_t)e->arg[1]->value);
    if (is_odd(e->op) && !arg[0]) return 0;
    bool flips = (is_even(e->op) || is_odd(e->op)) && arg[0] > prime / 2;
    uint64_t value = scramble(e->op, (uint64_t)e->index);
    for (int i = 0; i < e->arity; i++)
        value = scramble(value, flips && !i ? minus(arg[i]) : arg[i]);
    return flips && is_odd(e->op) ? minus(value) : value;
}

bool is_identically_zero(Expr *e) {
    if (!e->arity) return is_number(e, 0);
    Tape tape = tape_record(&e, 1);
    uint64_t *value = NEW(e->graph->arena, uint64_t, tape.nodes.count);
    for (int n = 0; n < tape.nodes.count; n++) {
        const int *at = tape.argument[n];
        value[n] =
            residue(tape.nodes.item[n], (uint64_t[]){value[at[0]], value[at[1]], value[at[2]]});
    }
    return value[tape.root[0]] == 0;
}
