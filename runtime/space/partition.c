#include "space/partition.h"

#include <math.h>
#include <string.h>

void ns_add_cut(ns_partition *partition, double x, ns_arena *arena) {
    enum { FIRST_ROOM = 64 };
    if (partition->count == partition->room) {
        int room = partition->room ? 4 * partition->room : FIRST_ROOM;
        double *at = NS_NEW(arena, double, room);
        if (!at) return;
        if (partition->count) memcpy(at, partition->at, (size_t)partition->count * sizeof *at);
        *partition = (ns_partition){partition->count, room, at};
    }
    partition->at[partition->count++] = x;
}

int ns_cut_after(const ns_partition *partition, double x) {
    int low = 0, high = partition->count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (partition->at[middle] > x)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

ns_partition ns_merge_cuts(const ns_partition *a, const ns_partition *b, double gap,
                           ns_arena *arena) {
    ns_partition both = {0};
    for (int i = 0, j = 0; i < a->count || j < b->count;) {
        bool from_a = j == b->count || (i < a->count && a->at[i] <= b->at[j] + gap);
        double x = from_a ? a->at[i++] : b->at[j++];
        if (!both.count || x > both.at[both.count - 1] + gap) ns_add_cut(&both, x, arena);
    }
    return both;
}

double ns_narrowest_piece(const ns_partition *partition) {
    double narrowest = HUGE_VAL;
    for (int i = 1; i < partition->count; i++)
        narrowest = fmin(narrowest, partition->at[i] - partition->at[i - 1]);
    return narrowest;
}
