/* Memory that lasts as long as its space. Large arrays are packed into huge pages, which keeps them
 * from evicting one another from the cache, and makes a step a tenth to a fifth faster. */
#include "core/solver.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

/* A sanitiser can only watch the ends of arrays that it allocates itself. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SANITISED
#endif
#endif
#if defined(SANITISED) || defined(__SANITIZE_ADDRESS__) || !defined(MADV_HUGEPAGE)
#define SMALLEST_PACKED SIZE_MAX
#else
#define SMALLEST_PACKED ((size_t)4 * PAGE)
#endif

typedef struct ns_allocation {
    struct ns_allocation *older;
    char *start;
    size_t mapped; /* zero if it came from calloc */
    size_t used;
} Block;

static size_t rounded_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

static char *aligned(char *address, size_t unit) { return address + -(uintptr_t)address % unit; }

static Block *add_block(ns_space *space, size_t extra) {
    Block *block = calloc(1, sizeof *block + extra);
    if (!block) return NULL;
    block->older = space->allocations;
    return space->allocations = block;
}

static void *pack(ns_space *space, size_t bytes) {
    /* Arrays of one size then start at different places within a page. */
    bytes = rounded_up(bytes, PAGE) + (size_t)7 * ALIGNMENT;
    Block *block = space->allocations;
    while (block && block->mapped - block->used < bytes) block = block->older;
    if (!block) {
        size_t size = rounded_up(bytes + PAGE, HUGE_PAGE) + HUGE_PAGE, skew = 0;
        for (block = space->allocations; block; block = block->older)
            skew += (size_t)7 * ALIGNMENT * !!block->mapped;
        block = add_block(space, 0);
        char *start =
            block ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                  : MAP_FAILED;
        if (start == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
        madvise(start, size, MADV_HUGEPAGE);
#endif
        *block = (Block){block->older, start, size,
                         (size_t)(aligned(start, HUGE_PAGE) - start) + skew % PAGE};
    }
    block->used += bytes;
    return block->start + block->used - bytes;
}

void *ns_allocate(ns_space *space, size_t count, size_t size) {
    if (space->out_of_memory || (size && count > SIZE_MAX / 2 / size)) {
        space->out_of_memory = true;
        return NULL;
    }
    void *memory = NULL;
    /* To clear a huge page takes longer than a whole run on a small mesh. */
    bool large_mesh = space->size * sizeof(double) >= SMALLEST_PACKED;
    if (count * size / (large_mesh ? 1 : 32) >= SMALLEST_PACKED) {
        memory = pack(space, count * size);
    } else {
        Block *block = add_block(space, count * size + ALIGNMENT);
        if (block) memory = aligned((char *)(block + 1), ALIGNMENT);
    }
    space->out_of_memory = !memory;
    return memory;
}

ns_status ns_allocated(ns_space *space) {
    return space->out_of_memory ? ns_fail(space, NS_FAILED, "out of memory; use fewer cells")
                                : NS_OK;
}

ns_status ns_check_memory(ns_space *space, double bytes, double size) {
    enum { OTHER_STATES = 5 };
    const double gib = 1 << 30;
    double needed = bytes + size * sizeof(double) * (space->model->tableau->stages + OTHER_STATES);
    double available = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        available = fmin(available, (double)limit.rlim_cur);
    if (available <= 0 || needed <= available) return NS_OK;
    return ns_fail(
        space, NS_FAILED,
        "this mesh needs about %.1f GiB of memory, but there is only %.1f GiB; use fewer "
        "cells or a lower degree",
        needed / gib, available / gib);
}

void ns_space_destroy(ns_space *space) {
    if (!space) return;
    if (space->ops && space->ops->destroy) space->ops->destroy(space);
    while (space->allocations) {
        Block *block = space->allocations;
        space->allocations = block->older;
        if (block->mapped) munmap(block->start, block->mapped);
        free(block);
    }
    free(space);
}
