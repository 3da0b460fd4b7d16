#include "io/bookmark.h"

#include <stdint.h>

/* Checkpoints hold these sums, so the weights must stay as they are. */
void ns_digest_add(ns_digest *digest, int field, size_t point, double value) {
    const uint64_t golden = 0x9E3779B97F4A7C15U;
    uint64_t bits = ((uint64_t)point + 1 + ((uint64_t)field << 48)) * golden;
    bits = (bits ^ bits >> 32) * golden;
    if (!isfinite(value)) return;
    digest->sum += (double)(bits >> 32) * 0x1p-32 * value;
    digest->size += fabs(value);
}

ns_digest ns_digest_of(const ns_grid *grid) {
    ns_digest own = {0};
    size_t first = grid->planes.first * ns_grid_plane(grid);
    for (int f = 0; f < grid->model->shown_fields; f++)
        for (size_t point = 0; point < grid->points; point++)
            ns_digest_add(&own, f, first + point, grid->value[(size_t)f * grid->points + point]);
    double sums[] = {own.sum, own.size};
    if (grid->team.ranks) grid->team.ranks->reduce(grid->team.ranks, 2, 0, sums);
    return (ns_digest){sums[0], sums[1]};
}

bool ns_digests_agree(ns_digest one, ns_digest other, double tolerance) {
    return !(fabs(one.sum - other.sum) + fabs(one.size - other.size) >
             tolerance * fmax(one.size, other.size));
}
