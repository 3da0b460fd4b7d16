#include "expr/noise.h"

#include "expr/jets.h"

/* A wave of just the least length counts, however the side was rounded. */
static const double rounding = 1e-12;

const Noise *noise_of(const Dataset *data) { return data->contents; }

Expr *written_noise(Graph *graph, double length, uint64_t seed) {
    Noise *noise = NEW(graph->arena, Noise, 1);
    *noise = (Noise){length, seed};
    Dataset *data = NEW(graph->arena, Dataset, 1);
    *data = (Dataset){.digest = mix_number(mix(OP_NOISE, seed), length), .contents = noise};
    Expr made = {.op = OP_NOISE, .arity = MAX_AXES, .data = data};
    for (int axis = 0; axis < MAX_AXES; axis++)
        made.arg[axis] = symbol(graph, SYM_COORDINATE, axis);
    return folded(made);
}

double noise_waves(const Noise *noise, double side) {
    return floor(side / noise->length * (1 + rounding));
}

/* Normal, as a sum of twelve uniform draws, since a logarithm would differ between machines. Each
 * mode has its own, in thousandths and never zero. To change this is to change users' data. */
static double coefficient_of(uint64_t seed, int i, int j, int k) {
    enum { DRAWS = 12, STEPS = 1000 };
    uint64_t mode = mix(mix(mix(mix(1, seed), (uint64_t)i), (uint64_t)j), (uint64_t)k);
    int sum = -DRAWS * (STEPS - 1) / 2;
    for (uint64_t n = 0; n < DRAWS; n++) sum += (int)((mix(mix(mode, n), n) >> 32) % STEPS);
    return (double)(sum + (sum >= 0)) / STEPS;
}

/* How many basis functions along x join these along y and z, within the ball of wavenumbers. */
static int modes_in_row(const Noise *noise, const double *side, int j, int k) {
    const int waves[] = {0, (j + 1) / 2, (k + 1) / 2};
    double room = (1 + rounding) * (1 + rounding) + rounding;
    for (int axis = 1; axis < MAX_AXES; axis++) {
        double share = waves[axis] ? waves[axis] * noise->length / side[axis] : 0;
        room -= share * share;
    }
    if (room < 0) return 0;
    return 2 * (int)fmin(sqrt(room) * side[0] / noise->length, noise->series.waves[0]) + 1;
}

static bool draw_modes(Arena *arena, Noise *noise, const double *side, int most) {
    ns_series *series = &noise->series;
    LIST(int) lengths = {0};
    LIST(double) drawn = {0};
    double squares = 0, magnitudes = 0;
    for (int k = 0; k <= 2 * series->waves[2]; k++)
        for (int j = 0; j <= 2 * series->waves[1]; j++) {
            int modes = modes_in_row(noise, side, j, k), i = 0;
            if ((most -= modes) < 0) return false;
            for (; i < modes || i % NS_NOISE_BLOCK; i++) {
                double c = i < modes && i + j + k ? coefficient_of(noise->seed, i, j, k) : 0;
                PUSH(arena, drawn, c);
                squares += c * c;
                magnitudes += fabs(c) * sqrt((i ? 2 : 1) * (j ? 2 : 1) * (k ? 2 : 1));
            }
            PUSH(arena, lengths, i);
        }
    series->scale = 1 / sqrt(squares);
    series->row_length = lengths.item, noise->rows = lengths.count;
    series->coefficient = drawn.item, noise->coefficients = drawn.count;
    noise->largest = series->scale * magnitudes;
    return true;
}

Expr *noise_on_domain(Expr *e, const double *low, const double *side, int most) {
    Noise *noise = NEW(e->graph->arena, Noise, 1);
    *noise = *noise_of(e->data);
    Expr made = *e;
    uint64_t digest = e->data->digest;
    for (int axis = 0; axis < MAX_AXES; axis++) {
        digest = mix_number(mix_number(digest, low[axis]), side[axis]);
        noise->series.waves[axis] = (int)noise_waves(noise, side[axis]);
        noise->series.low[axis] = low[axis];
        noise->series.wavenumber[axis] = side[axis] > 0 ? 2 * M_PI / side[axis] : 0;
        if (noise->series.waves[axis]) continue;
        if (jet_count(e, axis)) return number(e->graph, 0);
        made.arg[axis] = number(e->graph, 0);
    }
    Dataset *data = graph_dataset(e->graph, "noise", digest);
    if (!data->contents && !draw_modes(e->graph->arena, noise, side, most)) return NULL;
    if (!data->contents) data->contents = noise;
    made.data = data;
    return folded(made);
}

const char *noise_derivatives(const Expr *e, char letters[static 256]) {
    char *next = letters;
    for (int axis = 0; axis < MAX_AXES; axis++)
        for (int n = 0; n < jet_count(e, axis) && next < letters + 255; n++) *next++ = "xyz"[axis];
    *next = '\0';
    return letters;
}

/* Bernstein's inequality. */
double noise_bound(const Expr *e, int order) {
    const Noise *noise = noise_of(e->data);
    double bound = noise->largest;
    for (int n = 0; n < jet_order(e) + order; n++) bound *= 2 * M_PI / noise->length;
    return bound;
}

/* Before the domain is known the reader only looks for jumps, and any one wave will do. */
double noise_value(const Expr *e, const double *arg) {
    const Noise *noise = noise_of(e->data);
    const ns_series *series = &noise->series;
    if (!noise->rows)
        return (double)sinl((arg[0] + arg[1] + arg[2]) * 2 * M_PI / noise->length +
                            (double)(e->hash % 1000));
    double turn[MAX_AXES][2], line[ns_series_width(series)], along_x[ns_series_width(series)];
    memset(along_x, 0, sizeof along_x);
    for (int axis = 0; axis < MAX_AXES; axis++) {
        double a = ns_series_angle(series, axis, arg[axis]);
        turn[axis][0] = op_apply(OP_COS, &a), turn[axis][1] = op_apply(OP_SIN, &a);
    }
    const char *by = noise_derivatives(e, (char[256]){0});
    ns_series_reduce(series, by, turn[1], turn[2], line);
    ns_series_basis(series, 0, by, turn[0], along_x);
    return ns_series_sum(series, line, along_x);
}
