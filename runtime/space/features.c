#include "space/features.h"

#include <float.h>

/* Where bounds cannot tell a switch from none in so many looks, so many samples decide. */
enum { MOST_LOOKS = 1000, SAMPLES = 256 };
/* No mesh could follow more pieces. */
enum { MOST_PIECES = 1 << 14 };
/* Of the domain; and of a coordinate, which must keep some digits across a piece. */
static const double finest_share = 0x1p-40, finest_digits = 1e3 * DBL_EPSILON;
static const double end_of_time = 1e30;

double ns_switch_margin(double at) { return 16 * DBL_EPSILON * fabs(at) + 1 / end_of_time; }

double ns_first_switch(ns_span_look *look, void *context, double start, double end) {
    double from = start + ns_switch_margin(start), last = end - ns_switch_margin(end), to = last;
    double width = to - from;
    for (int looks = 0; from < to; looks++) {
        double next = fmin(from + width, to), finest = ns_switch_margin(from) / 16;
        int seen = look(context, from, next);
        if (seen == NS_SWITCHED) to = next;
        if (seen == NS_MAY_SWITCH && looks > MOST_LOOKS) finest += (last - start) / SAMPLES;
        bool clear = seen == NS_NO_SWITCH || next - from <= finest;
        width = clear ? 2 * width : (next - from) / 2;
        if (clear) from = next;
    }
    return to < last ? to : end;
}

double ns_finest_width(const ns_space *space, int axis) {
    double furthest = fmax(fabs(space->domain.low[axis]), fabs(space->domain.high[axis]));
    return fmax(finest_share * ns_side(space, axis), finest_digits * furthest);
}

typedef struct {
    const ns_space *space;
    ns_arena *arena;
    int axis;
    double t, until;
    ns_look *look;
    double direction; /* positions are multiplied by it */
} Reading;

static int look_across(void *context, double from, double to) {
    const Reading *reading = context;
    ns_point at = reading->space->at;
    ns_box slab = reading->space->domain;
    at.t = reading->t;
    slab.low[reading->axis] = reading->direction * from;
    slab.high[reading->axis] = reading->direction * to;
    return reading->look(&at, &slab, reading->until);
}

static ns_partition switches_one_way(Reading reading) {
    const ns_box *domain = &reading.space->domain;
    double low = domain->low[reading.axis], high = domain->high[reading.axis];
    double x = reading.direction > 0 ? low : -high, end = reading.direction > 0 ? high : -low;
    double gap = ns_finest_width(reading.space, reading.axis);
    ns_partition found = {0};
    while (reading.look && found.count < MOST_PIECES &&
           (x = ns_first_switch(look_across, &reading, x + gap, end)) < end - gap)
        ns_add_cut(&found, reading.direction * x, reading.arena);
    if (found.count == MOST_PIECES) found.count = 0;
    for (int i = 0, j = found.count - 1; i < j && reading.direction < 0; i++, j--) {
        double first = found.at[i];
        found.at[i] = found.at[j], found.at[j] = first;
    }
    return found;
}

/* In a plane, the bounds show where a slab enters a region but not where it leaves. */
static ns_partition with_switches(ns_partition cuts, Reading reading, ns_look *look) {
    reading.look = look;
    for (int pass = 0; pass < 1 + (reading.space->model->dimension > 1) && look; pass++) {
        reading.direction = pass ? -1 : 1;
        ns_partition found = switches_one_way(reading);
        cuts = ns_merge_cuts(&cuts, &found, ns_finest_width(reading.space, reading.axis),
                             reading.arena);
    }
    return cuts;
}

static void halve_pulses(Reading *reading, double from, double to, ns_partition *pieces) {
    double middle = (from + to) / 2, gap = ns_finest_width(reading->space, reading->axis);
    if (pieces->count < MOST_PIECES && middle - from > 2 * gap &&
        look_across(reading, from + gap, to - gap)) {
        halve_pulses(reading, from, middle, pieces);
        halve_pulses(reading, middle, to, pieces);
    } else {
        ns_add_cut(pieces, to, reading->arena);
    }
}

static ns_partition with_pulses(ns_partition cuts, Reading reading, ns_look *look) {
    if (!look || !cuts.count) return cuts;
    ns_partition pieces = {0};
    reading.look = look, reading.direction = 1;
    ns_add_cut(&pieces, cuts.at[0], reading.arena);
    for (int i = 1; i < cuts.count; i++)
        halve_pulses(&reading, cuts.at[i - 1], cuts.at[i], &pieces);
    return pieces;
}

static ns_partition whole_axis(const ns_space *space, int axis, ns_arena *arena) {
    ns_partition ends = {0};
    ns_add_cut(&ends, space->domain.low[axis], arena);
    ns_add_cut(&ends, space->domain.high[axis], arena);
    return ends;
}

ns_features ns_read_features(const ns_space *space, ns_arena *arena) {
    const ns_model *model = space->model;
    ns_settings settings = ns_settings_of(space);
    ns_features features = {0};
    for (int axis = 0; axis < model->dimension; axis++) {
        Reading reading = {space, arena, axis, settings.t_start, fmin(settings.t_end, end_of_time)};
        const ns_reader *terms = &model->in_terms[axis], *initial = &model->in_initial[axis];
        ns_partition cuts = with_switches(whole_axis(space, axis, arena), reading, terms->switches);
        features.jumps[axis] = with_switches(cuts, reading, initial->switches);
        features.terms[axis] = with_pulses(features.jumps[axis], reading, terms->pulses);
        features.all[axis] = with_pulses(features.terms[axis], reading, initial->pulses);
    }
    return features;
}

ns_partition ns_read_moving_terms(const ns_space *space, int axis, double t, ns_arena *arena) {
    Reading reading = {space, arena, axis, t, t};
    const ns_reader *terms = &space->model->in_terms[axis];
    return with_pulses(with_switches(space->features->jumps[axis], reading, terms->switches),
                       reading, terms->pulses);
}
