#include "base/ranks.h"

#include <math.h>

ns_share ns_even_share(size_t items, int parts, int part) {
    size_t each = items / (size_t)parts, longer = items % (size_t)parts, before = (size_t)part;
    return (ns_share){before * each + (before < longer ? before : longer),
                      each + (before < longer)};
}

ns_share ns_block_share(size_t items, int parts, int part) {
    size_t block = (items + (size_t)parts - 1) / (size_t)parts, first = block * (size_t)part;
    if (first >= items) return (ns_share){items, 0};
    return (ns_share){first, items - first < block ? items - first : block};
}

void ns_sum_over_ranks(ns_team team, double *numbers, size_t count) {
    if (team.ranks) team.ranks->reduce(team.ranks, (int)count, 0, numbers);
}

double ns_largest_over_ranks(ns_team team, double value) {
    if (team.ranks) team.ranks->reduce(team.ranks, 0, 1, &value);
    return value;
}

bool ns_on_any_rank(ns_team team, bool holds) { return ns_largest_over_ranks(team, holds) > 0; }

void ns_copy_from_root(ns_team team, void *bytes, size_t size) {
    if (team.ranks) team.ranks->broadcast(team.ranks, 0, bytes, size);
}

void ns_keep_best(ns_team team, double score, void *bytes, size_t size) {
    if (!team.ranks) return;
    if (isnan(score)) score = HUGE_VAL;
    bool best = score == ns_largest_over_ranks(team, score);
    double first = -ns_largest_over_ranks(team, best ? -team.ranks->own : -HUGE_VAL);
    team.ranks->broadcast(team.ranks, (int)first, bytes, size);
}

ns_status ns_agree(ns_team team, ns_status status, ns_fault *fault) {
    return team.ranks ? team.ranks->agree(team.ranks, status, fault) : status;
}
