#include "box/transposition.h"

ns_status ns_box_transposition_create(const ns_box_space *box, ns_slab_shape shape,
                                      int spare_planes, ns_box_transposition *transposition) {
    ns_space *space = box->space;
    ns_ranks *ranks = space->team.ranks;
    ns_share own = ns_own_share(space->team, shape.units);
    shape.layers = (size_t)space->options.cells[box->dimension - 1];
    size_t layers[2] = {ns_slab_of(space).count, shape.layers}, units[2] = {shape.units, own.count};
    /* The last term keeps the arrays from evicting one another. */
    for (int way = 0; way < 2; way++)
        shape.pitch[way] = ns_padded((layers[way] * shape.depth + (size_t)spare_planes) *
                                     units[way] * shape.unit) +
                           NS_BLOCK;
    *transposition = (ns_box_transposition){
        shape, own, ranks ? ranks->transposition(ranks, space->arena, shape) : NULL};
    return ns_allocated(space->arena);
}
