/* How a checkpoint knows the output of its own run. */
#pragma once

#include "io/grid.h"

/* Of a record: a sum with scattered weights, and the sum of the magnitudes. Unlike a hash, it does
 * not depend on the ranks, beyond rounding. */
typedef struct {
    double sum, size;
} ns_digest;

void ns_digest_add(ns_digest *digest, int field, size_t point, double value);
/* Over all ranks. */
ns_digest ns_digest_of(const ns_grid *grid);
bool ns_digests_agree(ns_digest one, ns_digest other, double tolerance);

typedef struct {
    bool unknown;     /* the checkpoint is older than bookmarks, and has only `staged` */
    bool staged;      /* the records are in NAME.partial.EXT */
    const char *name; /* without its folder; empty if the run has had no output */
    double last_time; /* the model's own; minus infinity before the first record */
    ns_digest digest; /* of that record */
} ns_bookmark;
