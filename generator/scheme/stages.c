#include "scheme/stages.h"

#include "scheme/exponential.h"

#include "base/wide.h"

#include <math.h>
#include <string.h>

typedef struct {
    Arena *arena;
    const Tableau *tableau;
    StageNeeds needs;
    Stages stages;
    int rows; /* the stages, and the weights unless they repeat the last stage */
} Builder;

/* A combination of registers. */
typedef struct {
    double of[MAX_REGISTERS];
} Mix;

static double row_sum(const double *row) {
    double sum = 0;
    for (int j = 0; j < MAX_STAGES; j++) sum += row[j];
    return sum;
}

static double tidy(Wide value) { return wide_abs(value) < 1e-14 ? 0 : (double)value; }

static void add_scaled(double *sum, double weight, const double *term, int count) {
    for (int j = 0; j < count; j++) sum[j] = tidy(sum[j] + weight * term[j]);
}

static const double *implicit_row(const Builder *b, int i) {
    return (b->needs.implicit ? b->tableau->implicit : b->tableau->explicit)[i];
}

static double diagonal(const Builder *b, int i) {
    return i < b->tableau->stages ? implicit_row(b, i)[i] : 0;
}

static double imbalance(const Builder *b, int i) {
    return tidy(row_sum(implicit_row(b, i)) - row_sum(b->tableau->explicit[i]));
}

static Stage *add_stage(Builder *b, Action action, double time, double shift) {
    PUSH(b->arena, b->stages.stage, (Stage){.action = action, .time = time, .shift = shift});
    return &b->stages.stage.item[b->stages.stage.count - 1];
}

static Mix newest(const Builder *b) {
    Mix mix = {0};
    mix.of[b->stages.stage.count - 1] = 1;
    return mix;
}

/* Adds `weight` times the change in the boundary data at row i. docs/methods.md has the formula. */
static void add_wall_row(const Builder *b, int i, double weight, double *wall) {
    int nodes = b->stages.nodes;
    if (!b->needs.corrected) {
        wall[i < nodes ? i : nodes - 1] += weight;
        return;
    }
    for (int j = 0; j < b->tableau->stages; j++) {
        double gap = b->tableau->explicit[i][j] - implicit_row(b, i)[j];
        wall[nodes + j] += weight * implicit_row(b, i)[j];
        wall[2 * nodes] += weight * gap * b->stages.node[j];
    }
}

/* True for ars443 and its like, which can be stepped without storing any rate. */
static bool is_w_method(const Builder *b) {
    bool fits = b->rows > 1 && diagonal(b, 0) == 0 && !b->stages.has_error;
    for (int i = 1; i < b->rows; i++)
        fits &= diagonal(b, i) != 0 && b->tableau->explicit[i][i - 1] != 0 && imbalance(b, i) == 0;
    return fits;
}

static Matrix inverse_of(const Builder *b, Matrix triangular) {
    Matrix inverse = triangular;
    matrix_invert(b->arena, triangular, &inverse);
    return inverse;
}

static void copy_row(double *to, double sign, Matrix from, int row, int count) {
    for (int j = 0; j < count; j++) to[j] = sign * tidy(AT(from, row, j));
}

/* The increments d obey d = E dt F + B dt L d. In v, where d = B^-1 E diag(B) v, each equation
 * holds one rate and one L. */
static void build_w_form(Builder *b) {
    int n = b->rows - 1;
    Matrix rates = matrix_zero(b->arena, n, n), stiff = matrix_zero(b->arena, n, n);
    Matrix scaled = matrix_zero(b->arena, n, n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            AT(rates, i, j) = b->tableau->explicit[i + 1][j];
            AT(scaled, i, j) = AT(rates, i, j) * diagonal(b, j + 1);
            AT(stiff, i, j) =
                (Wide)implicit_row(b, i + 1)[j + 1] - b->tableau->explicit[i + 1][j + 1];
        }
    Matrix increments = matrix_product(b->arena, inverse_of(b, stiff), scaled);
    Matrix left = matrix_product(b->arena, inverse_of(b, rates), increments);
    Matrix registers = inverse_of(b, increments);
    for (int i = 0; i < n; i++) {
        Stage *stage = add_stage(b, ACTION_RATE, b->stages.node[i], diagonal(b, i + 1));
        if (i) copy_row(stage->state, 1, increments, i - 1, i);
        copy_row(stage->right, -1, left, i, i);
        add_wall_row(b, i, 1, stage->wall_state);
        for (int j = 0; j <= i; j++)
            add_wall_row(b, j + 1, (double)AT(registers, i, j), stage->wall_result);
    }
    copy_row(b->stages.result, 1, increments, n - 1, n);
}

static bool used_later(const Builder *b, int j, bool stiff) {
    bool used = false;
    for (int i = j + 1; i <= b->tableau->stages + b->stages.has_error; i++)
        used |= b->tableau->explicit[i][j] != (stiff ? implicit_row(b, i)[j] : 0);
    return used;
}

typedef struct {
    Mix rate[MAX_STAGES], stiff[MAX_STAGES]; /* dt F and dt L d of each row */
    Mix start;                               /* dt L u */
} Terms;

/* Returns the increment of row i. */
static Mix solve_row(Builder *b, Terms *terms, int i) {
    Mix right = {0};
    for (int j = 0; j < i && j < b->tableau->stages; j++) {
        double weight = b->tableau->explicit[i][j];
        add_scaled(right.of, weight, terms->rate[j].of, MAX_REGISTERS);
        add_scaled(right.of, implicit_row(b, i)[j] - weight, terms->stiff[j].of, MAX_REGISTERS);
    }
    add_scaled(right.of, imbalance(b, i), terms->start.of, MAX_REGISTERS);
    if (diagonal(b, i) == 0) return right;
    Stage *stage = add_stage(b, ACTION_NONE, 0, diagonal(b, i));
    memcpy(stage->right, right.of, sizeof right.of);
    add_wall_row(b, i, 1, stage->wall_result);
    Mix increment = newest(b);
    add_scaled(terms->stiff[i].of, 1 / diagonal(b, i), increment.of, MAX_REGISTERS);
    add_scaled(terms->stiff[i].of, -1 / diagonal(b, i), right.of, MAX_REGISTERS);
    return increment;
}

static Mix act_on(Builder *b, Action action, int row, const Mix *increment) {
    Stage *stage = add_stage(b, action, b->stages.node[row], 0);
    memcpy(stage->state, increment->of, sizeof increment->of);
    add_wall_row(b, row, 1, stage->wall_state);
    return newest(b);
}

static void build_general(Builder *b) {
    Terms *terms = NEW(b->arena, Terms, 1);
    int weights = b->tableau->stages;
    bool balanced = true;
    for (int i = 0; i <= weights + b->stages.has_error; i++) balanced &= imbalance(b, i) == 0;
    if (!balanced) {
        add_stage(b, ACTION_APPLY_TO_START, 0, 0);
        terms->start = newest(b);
    }
    for (int i = 0; i < weights; i++) {
        Mix increment = solve_row(b, terms, i);
        memcpy(b->stages.result, increment.of, sizeof increment.of);
        if (b->rows == i + 1 && !b->stages.has_error) return;
        if (used_later(b, i, false)) terms->rate[i] = act_on(b, ACTION_RATE, i, &increment);
        if (i > 0 && diagonal(b, i) == 0 && used_later(b, i, true))
            terms->stiff[i] = act_on(b, ACTION_APPLY, i, &increment);
    }
    if (b->rows > weights) memcpy(b->stages.result, solve_row(b, terms, weights).of, sizeof(Mix));
    if (!b->stages.has_error) return;
    add_scaled(b->stages.error, 1, b->stages.result, MAX_REGISTERS);
    add_scaled(b->stages.error, -1, solve_row(b, terms, weights + 1).of, MAX_REGISTERS);
}

/* The first row whose rate is taken at the same state as that of row i. */
static int first_alike(const Tableau *tableau, int i) {
    for (int row = 0; row < i; row++) {
        bool alike = true;
        for (int j = 0; j < i; j++) alike &= tableau->explicit[row][j] == tableau->explicit[i][j];
        if (alike) return row;
    }
    return i;
}

static bool rate_is_shared(const Tableau *tableau, int i) {
    bool shared = first_alike(tableau, i) != i;
    for (int row = i + 1; row < tableau->stages; row++) shared |= first_alike(tableau, row) == i;
    return shared;
}

/* Adds `sign` times the first `count` entries of a row, as weights of the registers `place`. */
static void spread_row(double *to, const int *place, double sign, Matrix from, int row, int count) {
    for (int j = 0; j < count; j++) to[place[j]] = tidy(to[place[j]] + sign * AT(from, row, j));
}

/* Boundary data ride along as unknowns whose rate is g'. */
static void add_wall_slope(const Builder *b, int j, double weight, double *wall) {
    wall[b->stages.nodes + j] += weight;
    if (b->needs.jacobian) wall[2 * b->stages.nodes] += weight * imbalance(b, j);
}

/* With k = gamma^-1 diag(gamma) v, no stage multiplies by L. */
static void build_rosenbrock(Builder *b) {
    const Tableau *tableau = b->tableau;
    int n = tableau->stages, place[MAX_STAGES], rate[MAX_STAGES];
    bool time_dependent = b->needs.jacobian && b->needs.time_dependent;
    Matrix alpha = matrix_zero(b->arena, n + 2, n), unit_gamma = matrix_zero(b->arena, n, n);
    for (int i = 0; i < n + 2; i++)
        for (int j = 0; j < n; j++) {
            AT(alpha, i, j) = tableau->explicit[i][j];
            if (i < n)
                AT(unit_gamma, i, j) =
                    (tableau->implicit[i][j] - AT(alpha, i, j)) / tableau->implicit[i][i];
        }
    Matrix slopes = inverse_of(b, unit_gamma), states = matrix_product(b->arena, alpha, slopes);
    if (time_dependent) add_stage(b, ACTION_TIME_DERIVATIVE, 0, 0);
    for (int i = 0; i < n; i++) {
        Stage *stage = NULL;
        if (first_alike(tableau, i) == i) {
            rate[i] = b->stages.stage.count;
            stage = add_stage(b, ACTION_RATE, b->stages.node[i], 0);
            spread_row(stage->state, place, 1, states, i, i);
            for (int j = 0; j < i; j++)
                add_wall_slope(b, j, tableau->explicit[i][j], stage -> wall_state);
        }
        if (!stage || rate_is_shared(tableau, i)) {
            stage = add_stage(b, ACTION_NONE, 0, 0);
            stage->right[rate[first_alike(tableau, i)]] = 1;
        }
        place[i] = b->stages.stage.count - 1;
        stage->shift = tableau->implicit[i][i];
        spread_row(stage->right, place, -1, slopes, i, i);
        if (time_dependent) stage->right[0] = imbalance(b, i);
        for (int j = 0; j <= i; j++)
            add_wall_slope(b, j, (double)AT(unit_gamma, i, j), stage->wall_result);
    }
    spread_row(b->stages.result, place, 1, states, n, n);
    if (!b->stages.has_error) return;
    spread_row(b->stages.error, place, 1, states, n, n);
    spread_row(b->stages.error, place, -1, states, n + 1, n);
}

static void build_diagonally_implicit(Builder *b) {
    const Tableau *tableau = b->tableau;
    int n = tableau->stages;
    bool used = false;
    for (int i = 0; i < n + 2; i++) used |= tableau->implicit[i][0] != 0;
    for (int first = !used, i = first; i < n; i++) {
        Stage *stage = add_stage(b, ACTION_RATE, b->stages.node[i], tableau->implicit[i][i]);
        for (int j = first; j < i; j++) stage->right[j - first] = tableau->implicit[i][j];
        b->stages.result[i - first] = tableau->implicit[n][i];
        b->stages.error[i - first] = tableau->implicit[n][i] - tableau->implicit[n + 1][i];
    }
}

/* Its result counts as one more node. */
static void build_exponential(Builder *b) {
    const Tableau *tableau = b->stages.exponential = b->tableau;
    int n = tableau->stages;
    for (int i = 0; i < n; i++) {
        add_stage(b, ACTION_REMAINDER, node_of(tableau, i), 0);
        b->stages.result[i] = tableau->explicit[n][i];
        b->stages.error[i] = tableau->explicit[n][i] - tableau->explicit[n + 1][i];
    }
    b->stages.node[n] = 1, b->stages.nodes = n + 1;
}

Stages stages_build(Arena *arena, const Tableau *tableau, StageNeeds needs) {
    Builder b = {.arena = arena, .tableau = tableau, .needs = needs};
    b.needs.implicit &= tableau->kind != TABLEAU_EXPLICIT;
    int last = tableau->stages - 1;
    bool repeats = true;
    for (int j = 0; j <= last; j++)
        repeats &= tableau->explicit[last][j] == tableau->explicit[last + 1][j] &&
                   implicit_row(&b, last)[j] == implicit_row(&b, last + 1)[j];
    b.rows = tableau->stages + !repeats;
    b.stages.has_error = needs.estimate && tableau->embedded;
    b.stages.nodes = b.rows;
    for (int i = 0; i < b.rows; i++) b.stages.node[i] = row_sum(tableau->explicit[i]);
    if (tableau->kind == TABLEAU_EXPONENTIAL) {
        build_exponential(&b);
        return b.stages;
    }
    if (needs.whole) {
        build_diagonally_implicit(&b);
        return b.stages;
    }
    if (b.needs.implicit && tableau->kind == TABLEAU_ROSENBROCK) {
        build_rosenbrock(&b);
        return b.stages;
    }
    b.stages.stiff_curvature = b.needs.implicit && needs.corrected;
    (is_w_method(&b) ? build_w_form : build_general)(&b);
    return b.stages;
}

double complex stages_amplification(const Stages *stages, double complex z,
                                    double complex z_implicit) {
    if (stages->exponential) return exponential_amplification(stages->exponential, z, z_implicit);
    long double complex v[MAX_REGISTERS], result = 1;
    for (int i = 0; i < stages->stage.count; i++) {
        const Stage *stage = &stages->stage.item[i];
        long double complex state = 0, right = 0;
        for (int j = 0; j < i; j++)
            state += stage->state[j] * v[j], right += stage->right[j] * v[j];
        if (stage->action == ACTION_RATE) right += z * (1 + state);
        if (stage->action == ACTION_APPLY) right += z_implicit * state;
        if (stage->action == ACTION_APPLY_TO_START) right += z_implicit;
        v[i] = right / (1 - stage->shift * (long double complex)z_implicit);
        result += stages->result[i] * v[i];
    }
    return (double complex)result;
}
