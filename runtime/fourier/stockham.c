/* Stockham's self-sorting transform (Van Loan, 1992, section 1.7), by decimation in frequency.
 *
 * FFTW is packaged without kernels for AVX-512, and its measured plans differ from run to run. This
 * is faster than those, takes no time to plan, and repeats to the bit. A vector holds four complex
 * numbers, which passes treat as four separate lines. One line becomes four by a first pass of
 * radix 4 and a transposition. */
#include "fourier/stockham.h"

#include "nullstep/simd.h"

#if NS_WIDTH == 8 && NS_REGISTER_WIDTH == 8 && (defined(__clang__) || __GNUC__ >= 12)
#include "fourier/butterflies.h"

/* A longer line is too much for the cache, and for a thread's stack. */
enum { LANES = 4, SHORTEST = LANES * LANES, LONGEST = 4096, MOST_PASSES = 8, LARGEST_RADIX = 16 };

/* Of `groups` transforms at once, each of length radix times `parts`. */
typedef struct {
    int radix, parts, groups;
    const double *twiddle; /* by part, and by output but the first */
} Pass;

typedef struct {
    ns_stockham shown;
    ns_transform_shape shape;
    int vectors, passes;
    const double *twiddle; /* of the first pass of a line: by output but the first, and by place */
    Pass pass[MOST_PASSES];
} Plan;

typedef double Pair __attribute__((vector_size(2 * sizeof(double))));
typedef double Two __attribute__((vector_size(4 * sizeof(double))));

/* Vectors that are `step` doubles apart, each with its complex numbers `within` apart. */
typedef struct {
    double *start;
    ptrdiff_t step, within;
} Array;

NS_INLINE ns_vec gathered(const double *from, ptrdiff_t within) {
    const Pair *pair = (const Pair *)from;
    Two low = SHUFFLED(pair[0], pair[within / 2], 0, 1, 2, 3);
    Two high = SHUFFLED(pair[within], pair[3 * within / 2], 0, 1, 2, 3);
    return SHUFFLED(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
}

NS_INLINE void scatter(ns_vec z, double *to, ptrdiff_t within) {
    *(Pair *)to = SHUFFLED(z, z, 0, 1), *(Pair *)(to + within) = SHUFFLED(z, z, 2, 3);
    *(Pair *)(to + 2 * within) = SHUFFLED(z, z, 4, 5),
                       *(Pair *)(to + 3 * within) = SHUFFLED(z, z, 6, 7);
}

typedef enum { TWIDDLES, LAST, SCATTERS } Kind;

NS_INLINE void run_pass(int radix, Kind kind, Pass pass, ns_vec turn, Array in, Array out) {
    ptrdiff_t read = in.step * pass.parts * pass.groups, written = out.step * pass.groups;
    const double *from = in.start, *twiddle = pass.twiddle - 2;
    for (int part = 0; part < (kind == TWIDDLES ? pass.parts : 1);
         part++, twiddle += 2 * radix - 2) {
        double *to = out.start + (ptrdiff_t)part * radix * written;
        for (int group = 0; group < pass.groups; group++, from += in.step, to += out.step) {
            ns_vec v[LARGEST_RADIX];
            NS_EACH_UNROLLED (k, radix) v[k] = *(const ns_vec *)(from + k * read);
            butterfly(radix, turn, v);
            NS_EACH_UNROLLED (k, radix) {
                if (kind == TWIDDLES && k > 0)
                    v[k] = product(v[k], ns_splat(twiddle[2 * k]), ns_splat(twiddle[2 * k + 1]));
                if (kind == SCATTERS)
                    scatter(v[k], to + k * written, out.within);
                else
                    *(ns_vec *)(to + k * written) = v[k];
            }
        }
    }
}

NS_INLINE void run_any_pass(Kind kind, Pass pass, ns_vec turn, Array in, Array out) {
    switch (pass.radix) {
    case 2: run_pass(2, kind, pass, turn, in, out); break;
    case 3: run_pass(3, kind, pass, turn, in, out); break;
    case 4: run_pass(4, kind, pass, turn, in, out); break;
    case 5: run_pass(5, kind, pass, turn, in, out); break;
    case 8: run_pass(8, kind, pass, turn, in, out); break;
    default:
        if (kind != TWIDDLES) run_pass(16, kind, pass, turn, in, out);
    }
}

NS_INLINE void run_last_pass(Pass pass, ns_vec turn, Array in, Array out) {
    if (out.within == 2)
        run_any_pass(LAST, pass, turn, in, out);
    else
        run_any_pass(SCATTERS, pass, turn, in, out);
}

/* The room has two halves, a vector apart, and `in` may be the second. */
static void run_passes(const Plan *plan, Array in, ns_vec *room, Array out) {
    ns_vec turn = plan->shape.sign * ALTERNATING;
    for (int i = 0; i < plan->passes - 1; i++) {
        Array next = {(double *)(room + (i % 2 ? plan->vectors + 1 : 0)), NS_WIDTH};
        run_any_pass(TWIDDLES, plan->pass[i], turn, in, next);
        in = next;
    }
    run_last_pass(plan->pass[plan->passes - 1], turn, in, out);
}

NS_INLINE void transpose(const ns_vec *v, ns_vec *out) {
#define EVEN(a, b) SHUFFLED(a, b, 0, 1, 4, 5, 8, 9, 12, 13)
#define ODD(a, b) SHUFFLED(a, b, 2, 3, 6, 7, 10, 11, 14, 15)
    ns_vec even[] = {EVEN(v[0], v[1]), EVEN(v[2], v[3])},
           odd[] = {ODD(v[0], v[1]), ODD(v[2], v[3])};
    out[0] = EVEN(even[0], even[1]), out[1] = EVEN(odd[0], odd[1]);
    out[2] = ODD(even[0], even[1]), out[3] = ODD(odd[0], odd[1]);
}

/* Where the quarters are not whole vectors, the last places are taken twice. */
NS_INLINE void split_line(const Plan *plan, ptrdiff_t quarter, bool gathers, const double *in,
                          ptrdiff_t step, ns_vec *out) {
    ns_vec turn = plan->shape.sign * ALTERNATING;
    const double *twiddle = plan->twiddle;
    for (ptrdiff_t next = 0; next < quarter; next += LANES) {
        ptrdiff_t j = next + LANES <= quarter ? next : quarter - LANES;
        ns_vec v[LANES];
        NS_EACH_UNROLLED (k, LANES) {
            const double *from = in + (k * quarter + j) * step;
            v[k] = gathers ? gathered(from, step) : *(const ns_unaligned *)from;
        }
        butterfly(LANES, turn, v);
        NS_EACH_UNROLLED (k, LANES - 1) {
            ns_vec w = *(const ns_unaligned *)(twiddle + 2 * (k * quarter + j));
            v[k + 1] = product(v[k + 1], SHUFFLED(w, w, 0, 0, 2, 2, 4, 4, 6, 6),
                               SHUFFLED(w, w, 1, 1, 3, 3, 5, 5, 7, 7));
        }
        transpose(v, out + j);
    }
}

NS_INLINE Array split_any_line(const Plan *plan, int vectors, const double *in, ns_vec *out) {
    if (plan->shape.in_step == 2)
        split_line(plan, vectors, false, in, 2, out);
    else
        split_line(plan, vectors, true, in, plan->shape.in_step, out);
    return (Array){(double *)out, NS_WIDTH};
}

NS_INLINE Array line_at(const Plan *plan, double *out) {
    return (Array){out, LANES * plan->shape.out_step, plan->shape.out_step};
}

static void run_line(const ns_stockham *shown, const double *in, double *out) {
    const Plan *plan = (const Plan *)shown;
    ns_vec room[2 * plan->vectors + 1];
    run_passes(plan, split_any_line(plan, plan->vectors, in, room + plan->vectors + 1), room,
               line_at(plan, out));
}

/* The common powers of two gain a third by constant strides. The first radix may be 1, for no pass.
 */
#define SHORT_LINE(name, first, last)                                                              \
    static void name(const ns_stockham *shown, const double *in, double *out) {                    \
        const Plan *plan = (const Plan *)shown;                                                    \
        ns_vec turn = plan->shape.sign * ALTERNATING, room[2][(first) * (last) + 1];               \
        Array lines = split_any_line(plan, (first) * (last), in, room[1]);                         \
        Array halfway = {(double *)room[(first) == 1], NS_WIDTH};                                  \
        if ((first) > 1)                                                                           \
            run_any_pass(TWIDDLES, (Pass){first, last, 1, plan->pass->twiddle}, turn, lines,       \
                         halfway);                                                                 \
        run_last_pass((Pass){last, 1, first}, turn, halfway, line_at(plan, out));                  \
    }
SHORT_LINE(run_64, 1, 16)
SHORT_LINE(run_128, 4, 8)
SHORT_LINE(run_256, 8, 8)
SHORT_LINE(run_512, 8, 16)

static void run_columns(const ns_stockham *shown, const double *in, double *out) {
    const Plan *plan = (const Plan *)shown;
    ns_vec room[2 * plan->vectors + 1];
    for (int column = 0; column < plan->shape.columns;
         column += LANES, in += NS_WIDTH, out += NS_WIDTH)
        run_passes(plan, (Array){(double *)in, plan->shape.in_step}, room,
                   (Array){out, plan->shape.out_step, 2});
}

bool ns_stockham_serves(int length) {
    if (length % LANES != 0 || length < SHORTEST || length > LONGEST) return false;
    for (int prime = 2; prime <= 5; prime++)
        while (length % prime == 0) length /= prime;
    return length == 1;
}

/* The angle is brought within an octant, so that symmetric roots have the same digits. */
static void set_root(double *root, int sign, int power, int length) {
    int eighths = 8 * (power % length), quadrant = (eighths + length) / (2 * length);
    double angle = M_PI / 4 * (eighths - 2 * length * quadrant) / length;
    double turned[] = {cos(angle), -sin(angle), -cos(angle), sin(angle)};
    root[0] = turned[quadrant % 4], root[1] = sign * turned[(quadrant + 3) % 4];
}

/* The largest comes last, where it needs no twiddles. */
static int next_radix(int length) {
    if (length == 16) return 16;
    if (length % 8 == 0) return length == 32 ? 4 : 8;
    return length % 4 == 0 ? 4 : length % 2 == 0 ? 2 : length % 3 == 0 ? 3 : 5;
}

const ns_stockham *ns_stockham_plan(ns_arena *arena, ns_transform_shape shape) {
    int length = shape.length;
    if (!ns_stockham_serves(length)) return NULL;
    Plan *plan = NS_NEW(arena, Plan, 1);
    double *root = NS_NEW(arena, double, 4 * length);
    if (!root) return NULL;
    ns_stockham shown = {shape.columns   ? run_columns
                         : length == 64  ? run_64
                         : length == 128 ? run_128
                         : length == 256 ? run_256
                         : length == 512 ? run_512
                                         : run_line};
    *plan = (Plan){shown, shape, shape.columns ? length : length / LANES, .twiddle = root};
    for (int k = 1; k < LANES && !shape.columns; k++)
        for (int j = 0; j < plan->vectors; j++, root += 2)
            set_root(root, shape.sign, k * j, length);
    for (int rest = plan->vectors; rest > 1;) {
        Pass *pass = &plan->pass[plan->passes++];
        *pass = (Pass){next_radix(rest), rest / next_radix(rest), plan->vectors / rest, root};
        for (int part = 0; part < pass->parts; part++)
            for (int k = 1; k < pass->radix; k++, root += 2)
                set_root(root, shape.sign, k * part, rest);
        rest = pass->parts;
    }
    return &plan->shown;
}

#else

bool ns_stockham_serves(NS_UNUSED int length) { return false; }

const ns_stockham *ns_stockham_plan(NS_UNUSED ns_arena *arena, NS_UNUSED ns_transform_shape shape) {
    return NULL;
}

#endif
