/* Plans a mesh on a line. Its cells come from halving the pieces between the data's jumps, so two
 * such meshes share most of their cells, and refining loses nothing. */
#pragma once

#include "space/space.h"

typedef struct {
    /* The space's indicator, whose root is to sum to these. A cell is split only to meet the
     * second, and merged only within the first; if that is zero, never. */
    double merging_aim, splitting_aim;
    double most_splitting; /* parts of one cell */
    double narrowest, widest;
    int most_cells;
    const ns_partition *pieces[2]; /* no cell may be wider than one that it overlaps; may be NULL */

    /* Optional. What needs fine cells may move on as it did between these states, for up to so many
     * of their widths. */
    const double *before, *after, *allowed;
    double lead;
} ns_mesh_request;

/* The faces; from the request alone, if the space has no mesh yet. The arena knows if memory has
 * run out. */
ns_partition ns_plan_faces(const ns_space *space, const ns_mesh_request *request, ns_arena *arena);
/* Whether some cell is wider than a piece that it overlaps. */
bool ns_is_too_coarse_for(const ns_space *space, const ns_partition *pieces, double narrowest);
