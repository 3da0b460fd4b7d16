/* Where, along one parameter or two, a scheme is stable. */
#include "analyze/analysis.h"

#include "base/text.h"

#include <math.h>

/* The quick test is of waves along one axis. The thorough one looks only within what that leaves.
 */
enum { QUICK_SAMPLES = 64, THOROUGH_SAMPLES = 4, MAP_SAMPLES = 16, MOST_HALVINGS = 30 };
static const double quick_precision = 1e-6, thorough_precision = 5e-4, map_precision = 2e-3;
/* A positive range that spans more than this factor is sampled by its logarithm. */
static const double wide_span = 100;

typedef struct {
    const Finding *finding;
    Parameter *parameter;
    bool (*is_stable)(const Finding *finding);
    int samples;
    double precision;
} Sweep;

static bool passes_quickly(const Finding *finding) {
    return term_glance(finding->term.subject).stable;
}

static bool passes_thoroughly(const Finding *finding) {
    Subject subject = finding->term.subject;
    Term term = term_glance(subject);
    if (finding->walls.analysed && !judge_walls(&term, true).stable) return false;
    if (finding->plane.analysed && !judge_plane(&term, true).stable) return false;
    if (!finding->frozen.convects || term.order < 2) return true;
    Frozen frozen = frozen_analysis(subject.problem, subject.axis, NULL);
    return !destabilised_mesh(&frozen);
}

/* Nothing of a trial lasts, unless the graph has gained a node. */
static bool stable_at(const Sweep *sweep, double value) {
    Graph *graph = sweep->finding->term.frozen->graph;
    const Arena before = *graph->arena;
    int nodes = graph->count;
    sweep->parameter->value = value;
    bool stable = sweep->is_stable(sweep->finding);
    if (graph->count == nodes) arena_rewind(graph->arena, before);
    return stable;
}

double scanned_value(Range range, int index, int samples) {
    double share = (double)index / samples;
    if (index == samples) return range.high;
    return range.low > 0 && range.high > wide_span * range.low
               ? range.low * pow(range.high / range.low, share)
               : range.low + share * (range.high - range.low);
}

/* The last stable value on the way. */
static double edge_between(const Sweep *sweep, double stable, double unstable) {
    for (int n = 0; n < MOST_HALVINGS && fabs(stable - unstable) > sweep->precision * fabs(stable);
         n++) {
        double middle = (stable + unstable) / 2;
        *(stable_at(sweep, middle) ? &stable : &unstable) = middle;
    }
    return stable;
}

static void add_ranges(const Sweep *sweep, Range within, RangeList *ranges) {
    Arena *arena = sweep->finding->term.frozen->graph->arena;
    bool was_stable = false;
    double before = within.low;
    for (int i = 0; i <= sweep->samples; i++) {
        double value = scanned_value(within, i, sweep->samples);
        bool stable = stable_at(sweep, value);
        if (stable && !was_stable)
            PUSH(arena, *ranges, (Range){i ? edge_between(sweep, value, before) : value});
        if (stable || was_stable)
            ranges->item[ranges->count - 1].high =
                stable ? value : edge_between(sweep, before, value);
        was_stable = stable, before = value;
    }
}

static Parameter *parameter_named(const Finding *finding, const char *name) {
    EACH (parameter, finding->term.subject.problem->parameters)
        if (same_text(parameter->name, name)) return parameter;
    return NULL;
}

static RangeList stable_ranges(const Finding *finding, Parameter *parameter, Range within) {
    RangeList likely = {0}, ranges = {0};
    add_ranges(&(Sweep){finding, parameter, passes_quickly, QUICK_SAMPLES, quick_precision}, within,
               &likely);
    EACH (range, likely)
        add_ranges(
            &(Sweep){finding, parameter, passes_thoroughly, THOROUGH_SAMPLES, thorough_precision},
            *range, &ranges);
    return ranges;
}

void scan_finding(Finding *finding, const Scan *scans, int count) {
    Parameter *first = parameter_named(finding, scans[0].name);
    Parameter *second = count > 1 ? parameter_named(finding, scans[1].name) : NULL;
    if (!first) return;
    const Parameter kept[] = {*first, second ? *second : *first};
    finding->scans = scans;
    finding->stable_ranges = stable_ranges(finding, first, scans[0].range);
    if (second) finding->map = NEW(finding->term.frozen->graph->arena, RangeList, MAP_ROWS + 1);
    for (int row = 0; second && row <= MAP_ROWS; row++) {
        second->value = scanned_value(scans[1].range, row, MAP_ROWS);
        add_ranges(&(Sweep){finding, first, passes_quickly, MAP_SAMPLES, map_precision},
                   scans[0].range, &finding->map[row]);
    }
    *first = kept[0];
    if (second) *second = kept[1];
}
