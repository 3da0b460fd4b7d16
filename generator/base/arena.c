#include "base/arena.h"

#include "base/budget.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 1 << 20, ALIGNMENT = 16, LIMIT_GIB = 8 };

typedef struct ArenaBlock {
    struct ArenaBlock *older;
    size_t used, size;
    _Alignas(ALIGNMENT) char bytes[];
} ArenaBlock;

static void add_block(Arena *arena, size_t size) {
    budget_spend(size);
    arena->total += size;
    if (arena->total >> 30 >= LIMIT_GIB)
        budget_refuse("the variants need more than the limit of %d GiB to generate; list fewer",
                      LIMIT_GIB);
    ArenaBlock *block = calloc(1, sizeof *block + size);
    if (!block) fail_surroundings("out of memory");
    block->older = arena->newest;
    block->size = size;
    arena->newest = block;
}

void *arena_allocate(Arena *arena, size_t count, size_t size) {
    size_t bytes = (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!arena->newest || arena->newest->size - arena->newest->used < bytes)
        add_block(arena, bytes > BLOCK_BYTES ? bytes : BLOCK_BYTES);
    void *memory = arena->newest->bytes + arena->newest->used;
    arena->newest->used += bytes;
    return memory;
}

void arena_rewind(Arena *arena, Arena earlier) {
    while (arena->newest != earlier.newest) {
        ArenaBlock *block = arena->newest;
        arena->newest = block->older;
        free(block);
    }
    arena->total = earlier.total;
}

void arena_release(Arena *arena) { arena_rewind(arena, (Arena){0}); }

void *arena_make_room(Arena *arena, void *items, int count, int *capacity, size_t size) {
    if (count < *capacity) return items;
    *capacity = 2 * count + 4;
    void *larger = arena_allocate(arena, (size_t)*capacity, size);
    if (count) memcpy(larger, items, (size_t)count * size);
    return larger;
}
