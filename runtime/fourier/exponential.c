/* Functions of a linear term that acts on each mode alone. Tables hold one number for each mode,
 * where a state has two, so one vector of a table serves two of a state. */
#include "fourier/fourier.h"
#include "fourier/phi.h"

#include <string.h>

/* A loop takes so many vectors of a table at once, which is a whole number of NS_BLOCKs or less. */
enum { GROUP = 2, WIDE_GROUP = 2 * GROUP };
/* A table is made so many phis longer than asked, as a corrector or a higher order will follow. */
enum { SPARE_PHIS = 2 };
/* The weights of a step fall from about a quarter of dt to 1 / |L|, as L damps more. */
static const double unstiff_weight = 0.25;

/* Of one dt. Each phi is laid out as the entries of L. */
typedef struct {
    double dt;
    int count;
    long used;
    ns_vec *phi[NS_PHIS];
} Table;

typedef struct ns_fourier_phis {
    const ns_fourier *fourier;
    const ns_fourier_splitting *split;
    size_t length;                         /* the vectors of one entry in a table */
    double *entries, level[NS_MAX_FIELDS]; /* L as its pipeline writes it, for that a1 */
    bool has_entries;
    ns_vec *damping, *weight; /* by block; and that of a mode in a norm */
    int tables;
    Table *table;
    long clock;
} Phis;

NS_INLINE ns_vec narrowed(const double *wide, size_t at) {
    ns_vec a = ((const ns_vec *)wide)[2 * at], b = ((const ns_vec *)wide)[2 * at + 1];
#define EVEN(lane) (2 * (lane) < NS_WIDTH ? a : b)[2 * (lane) % NS_WIDTH]
    return NS_LANES(EVEN);
}

/* What a table's vectors hold for vector i of the state's. */
NS_INLINE ns_vec widened(const ns_vec *narrow, int i) {
    ns_vec a = narrow[i / 2];
#define TWICE(lane) a[(i % 2 * NS_WIDTH + (lane)) / 2]
    return NS_LANES(TWICE);
}

static size_t parts_of(const ns_fourier_block *block) { return block->is_complex ? 2 : 1; }

/* Of its real part, among the outputs. */
static size_t entry_index(const ns_fourier_block *block, int row, int column) {
    return (size_t)block->first + (size_t)(row * block->fields.count + column) * parts_of(block);
}

NS_INLINE ns_vec entry_of(const Phis *phis, size_t index, size_t at) {
    return narrowed(phis->entries + index * phis->fourier->layout.stride, at);
}

/* Coupled fields are trusted to damp only as much as the weakest does alone. */
static void find_damping(const Phis *phis, int b) {
    const ns_fourier_block *block = &phis->split->block[b];
    for (size_t at = 0; at < phis->length; at++) {
        ns_vec least = ns_splat(HUGE_VAL);
        for (int i = 0; i < block->fields.count; i++)
            least = ns_min(least, -entry_of(phis, entry_index(block, i, i), at));
        phis->damping[(size_t)b * phis->length + at] = ns_max(least, ns_splat(0));
    }
}

static void renew_entries(ns_fourier *fourier) {
    Phis *phis = fourier->phis;
    const double *level = fourier->space->a1.level;
    bool same = phis->has_entries;
    for (int f = 0; f < fourier->space->model->fields; f++)
        same &= phis->level[f] == level[f], phis->level[f] = level[f];
    if (same) return;
    ns_fourier_run(fourier, phis->split->entries, (ns_fourier_call){.out = phis->entries});
    for (int b = 0; b < phis->split->blocks; b++) find_damping(phis, b);
    for (int i = 0; i < phis->tables; i++) phis->table[i].count = 0;
    phis->has_entries = true;
}

typedef struct {
    const Phis *phis;
    const Table *table;
    const ns_fourier_block *block;
} Filling;

static void fill(void *context, int first, int end) {
    const Filling *filling = context;
    const ns_fourier_block *block = filling->block;
    const Table table = *filling->table;
    int size = block->fields.count;
    size_t length = filling->phis->length, start = (size_t)block->first * length;
    for (size_t index = (size_t)block->first; index < entry_index(block, size, 0); index++)
        for (size_t at = (size_t)first; at < (size_t)end; at++)
            table.phi[0][index * length + at] = table.dt * entry_of(filling->phis, index, at);
    ns_phi_table own = {table.count, table.phi, block->is_complex ? length : 0};
    if (size == 1)
        ns_scalar_phis(own, start + (size_t)first, start + (size_t)end);
    else
        ns_matrix_phis(own, size, parts_of(block) * length, start + (size_t)first,
                       start + (size_t)end);
}

/* The table that has waited longest makes room. */
static const Table *table_for(Phis *phis, double dt, int count) {
    Table *table = phis->table;
    for (Table *other = table; other < phis->table + phis->tables && table->dt != dt; other++)
        if (other->dt == dt || other->used < table->used) table = other;
    table->used = ++phis->clock;
    if (table->dt == dt && table->count >= count) return table;
    table->dt = dt;
    table->count = count + SPARE_PHIS < NS_PHIS ? count + SPARE_PHIS : NS_PHIS;
    int filled = -1;
    for (int b = 0; b < phis->split->blocks; b++) {
        const ns_fourier_block *block = &phis->split->block[b];
        if (block->first <= filled) continue;
        filled = block->first;
        ns_parallel_for(phis->fourier->space->team, (int)phis->length, (size_t)NS_PHIS * NS_WIDTH,
                        fill, &(Filling){phis, table, block});
    }
    return table;
}

typedef struct {
    const Phis *phis;
    const Table *table;
    const ns_phi_sum *sum;
    double *out;
} Combination;

/* One entry of the functions of L, which takes one field of the vectors to one of the result. */
typedef struct {
    size_t entry, from, to; /* where each starts, in vectors of its own kind */
    const ns_vec *base;
    ns_vec *out;
} Product;

NS_INLINE void add_multiple(bool is_complex, ns_complex_vec factor, const ns_vec *vector,
                            ns_vec *sum) {
    NS_EACH_UNROLLED (i, 2) {
        sum[i] += widened(&factor.real, i) * vector[i];
        if (is_complex) sum[i] += widened(&factor.imaginary, i) * ns_times_i(vector[i]);
    }
}

/* With a constant count, the phis stay in registers. Returns the largest magnitudes. */
NS_INLINE ns_mask add_product(const Combination *work, int count, bool is_complex, Product product,
                              size_t first, size_t end) {
    const ns_phi_sum sum = *work->sum;
    const Table table = *work->table;
    /* Real phis leave room for two vectors of each, which halves the loads of weights. */
    const int together = is_complex || NS_REGISTER_WIDTH < 8 ? 1 : GROUP;
    size_t length = work->phis->length;
    ns_mask largest = {0};
    for (size_t at = first; at < end; at += (size_t)together) {
        ns_complex_vec phi[NS_PHIS][GROUP];
        NS_EACH_UNROLLED (k, count + 1)
            NS_EACH_UNROLLED (i, together) {
                const ns_vec *own = table.phi[k ? k : !sum.start] + product.entry + at + i;
                phi[k][i] = (ns_complex_vec){*own, is_complex ? own[length] : ns_splat(0)};
            }
        size_t from = product.from + 2 * at, to = product.to + 2 * at;
        ns_vec total[GROUP][2] = {0};
        for (int j = 0; j < sum.vectors; j++)
            NS_EACH_UNROLLED (i, together) {
                ns_complex_vec factor = {sum.weight[j] * phi[1][i].real,
                                         sum.weight[j] * phi[1][i].imaginary};
                NS_EACH_UNROLLED (k, count - 1) {
                    double weight = sum.weight[(k + 1) * sum.stride + j];
                    factor.real += weight * phi[k + 2][i].real,
                        factor.imaginary += weight * phi[k + 2][i].imaginary;
                }
                add_multiple(is_complex, factor, (const ns_vec *)sum.vector[j] + from + 2 * i,
                             total[i]);
            }
        NS_EACH_UNROLLED (i, together) {
            size_t place = to + 2 * (size_t)i;
            NS_EACH_UNROLLED (half, 2)
                total[i][half] = sum.scale * total[i][half] +
                                 (product.base ? product.base[place + (size_t)half] : ns_splat(0));
            if (sum.start)
                add_multiple(is_complex, phi[0][i], (const ns_vec *)sum.start + from + 2 * i,
                             total[i]);
            NS_EACH_UNROLLED (half, 2)
                largest =
                    ns_larger_bits(largest, product.out[place + (size_t)half] = total[i][half]);
        }
    }
    return largest;
}

static ns_mask add_any_product(const Combination *work, bool is_complex, Product product,
                               size_t first, size_t end) {
#define WITH(count)                                                                                \
    case count:                                                                                    \
        return is_complex ? add_product(work, count, true, product, first, end)                    \
                          : add_product(work, count, false, product, first, end);
    switch (work->sum->phis) {
        WITH(1)
        WITH(2)
        WITH(3) WITH(4) WITH(5) WITH(6) WITH(7) WITH(8) WITH(9) default : return (ns_mask){0};
    }
}

static void combine_groups(void *context, size_t first, size_t end, double *out) {
    const Combination *work = context;
    const ns_fourier_splitting *split = work->phis->split;
    size_t length = work->phis->length;
    ns_mask largest = {0};
    for (const ns_fourier_block *block = split->block; block < split->block + split->blocks;
         block++)
        for (int row = 0; row < block->fields.count; row++) {
            ns_mask own = {0};
            for (int column = 0; column < block->fields.count; column++) {
                Product product = {entry_index(block, row, column) * length,
                                   2 * length * (size_t)block->fields.item[column],
                                   2 * length * (size_t)block->fields.item[row],
                                   (const ns_vec *)(column ? work->out : work->sum->base),
                                   (ns_vec *)work->out};
                own = add_any_product(work, block->is_complex, product, GROUP * first, GROUP * end);
            }
            largest = ns_larger_bits(largest, (ns_vec)own);
        }
    *out = ns_largest_of_bits(largest);
}

static ns_reduction over_groups(const Phis *phis, int sums, int maxima) {
    return (ns_reduction){sums, maxima, phis->length / GROUP, WIDE_GROUP * NS_WIDTH};
}

static double combine(ns_space *space, const ns_phi_sum *sum, double *out) {
    ns_fourier *fourier = space->self;
    renew_entries(fourier);
    Combination work = {fourier->phis, table_for(fourier->phis, sum->dt, sum->phis + 1), sum, out};
    double largest = 0;
    ns_reduce(space->team, over_groups(fourier->phis, 0, 1), combine_groups, &work, &largest);
    return largest;
}

typedef struct {
    const Phis *phis;
    const ns_differences *of;
} Measuring;

/* Adds to the squares of each sum those of one group of a field. */
NS_INLINE void measure_group(const ns_differences *of, int sums, size_t start, const ns_vec *weight,
                             ns_vec *square) {
    ns_vec sum[NS_MOST_ESTIMATES][WIDE_GROUP];
    NS_EACH_UNROLLED (s, sums)
        NS_EACH_UNROLLED (i, WIDE_GROUP) sum[s][i] = ns_splat(0);
    for (int j = 0; j < of->vectors; j++)
        NS_EACH_UNROLLED (i, WIDE_GROUP) {
            ns_vec value = ((const ns_vec *)of->vector[j])[start + (size_t)i];
            NS_EACH_UNROLLED (s, sums) sum[s][i] += of->weight[s][j] * value;
        }
    NS_EACH_UNROLLED (i, WIDE_GROUP) {
        NS_EACH_UNROLLED (s, sums) square[s] += widened(weight, i) * sum[s][i] * sum[s][i];
        if (of->first_sum) ((ns_vec *)of->first_sum)[start + (size_t)i] = sum[0][i];
    }
}

static void measure_groups(void *context, size_t first, size_t end, double *out) {
    const Phis *phis = ((const Measuring *)context)->phis;
    const ns_differences of = *((const Measuring *)context)->of;
    for (int b = 0; b < phis->split->blocks; b++) {
        const ns_fourier_list fields = phis->split->block[b].fields;
        const ns_vec *damping = phis->damping + (size_t)b * phis->length;
        for (const int *f = fields.item; f < fields.item + fields.count; f++) {
            ns_vec square[NS_MOST_ESTIMATES] = {0}, weight[GROUP];
            for (size_t at = GROUP * first; at < GROUP * end; at += GROUP) {
                NS_EACH_UNROLLED (i, GROUP) {
                    ns_vec loss = 1 + unstiff_weight * of.dt * damping[at + (size_t)i];
                    weight[i] = phis->weight[at + (size_t)i] / (loss * loss);
                }
                size_t start = 2 * ((size_t)*f * phis->length + at);
                if (of.sums == 1)
                    measure_group(&of, 1, start, weight, square);
                else
                    measure_group(&of, NS_MOST_ESTIMATES, start, weight, square);
            }
            for (int s = 0; s < of.sums; s++) out[*f * of.sums + s] = ns_lane_sum(square[s]);
        }
    }
}

static void measure(ns_space *space, const ns_differences *differences,
                    double (*norm)[NS_MAX_FIELDS]) {
    ns_fourier *fourier = space->self;
    int fields = space->model->fields, sums = differences->sums;
    double square[NS_MOST_ESTIMATES * NS_MAX_FIELDS] = {0};
    ns_reduce(space->team, over_groups(fourier->phis, fields * sums, 0), measure_groups,
              &(Measuring){fourier->phis, differences}, square);
    for (int n = 0; n < fields * sums; n++) norm[n % sums][n / sums] = sqrt(square[n]);
}

static const ns_exponential_ops operations = {ns_fourier_remainder, combine, measure};

/* Half steps need as many again. */
static int tables_for(const ns_model *model) {
    return model->tableau->phi_steps ? 2 * model->tableau->phi_steps : 1;
}

double ns_fourier_exponential_numbers(const ns_fourier *fourier) {
    const ns_fourier_pipeline *entries = fourier->kernels->exponential.entries;
    if (!entries) return 0;
    /* Tables that no step asks for are never touched. */
    return (double)fourier->layout.stride * entries->outputs * (1.5 + NS_PHIS / 2.0);
}

ns_status ns_fourier_exponential_create(ns_fourier *fourier) {
    ns_space *space = fourier->space;
    Phis *phis = fourier->phis = NS_NEW(space->arena, Phis, 1);
    NS_TRY(ns_allocated(space->arena));
    *phis = (Phis){fourier, &fourier->kernels->exponential, fourier->layout.stride / NS_WIDTH / 2,
                   .tables = tables_for(space->model)};
    size_t size = (size_t)phis->split->entries->outputs * phis->length;
    phis->entries = NS_NEW(space->arena, double, 2 * size * NS_WIDTH);
    phis->damping = NS_NEW(space->arena, ns_vec, (size_t)phis->split->blocks * phis->length);
    phis->weight = NS_NEW(space->arena, ns_vec, phis->length);
    phis->table = NS_NEW(space->arena, Table, phis->tables);
    for (int n = 0; n < phis->tables * NS_PHIS && phis->table; n++)
        phis->table[n / NS_PHIS].phi[n % NS_PHIS] = NS_NEW(space->arena, ns_vec, size);
    NS_TRY(ns_allocated(space->arena));

    for (size_t at = 0; at < phis->length; at++) phis->weight[at] = narrowed(fourier->copies, at);
    space->exponential = &operations;
    return NS_OK;
}
