#include "base/pairs.h"

#include "io/samples.h"

enum { LIMIT_MIB = 16 };

PairList read_pairs(Arena *arena, const char *path, Place place) {
    ns_fault fault;
    NS_SCRATCH(scratch, &fault);
    ns_input input = {path, &scratch};
    char *bytes = NULL;
    size_t size = 0;
    ns_pairs rows = {0};
    ns_status status = ns_read_file(input, (size_t)LIMIT_MIB << 20, &bytes, &size);
    if (status == NS_OK) status = ns_parse_pairs(input, bytes, size, &rows);
    if (status == NS_BAD_INPUT) fail_input(place, "%s", fault.text);
    if (status != NS_OK) fail_surroundings("%s", fault.text);
    PairList pairs = {0};
    for (size_t i = 0; i < rows.count; i++)
        PUSH(arena, pairs, (Pair){rows.value[2 * i], rows.value[2 * i + 1], (int)rows.row[i]});
    return pairs;
}
