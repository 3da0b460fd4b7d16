/* Large arrays are packed into huge pages, which keeps them from evicting one another from the
 * cache, and makes a step a tenth to a fifth faster. */
#include "base/memory.h"

#include "base/cgroup.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };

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

typedef struct ns_block {
    struct ns_block *older;
    char *start;
    size_t mapped; /* zero if it came from calloc */
    size_t used;
    void (*release)(void *item);
} Block;

static size_t rounded_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

static char *aligned(char *address, size_t unit) { return address + -(uintptr_t)address % unit; }

static Block *add_block(ns_arena *arena, size_t extra) {
    Block *block = calloc(1, sizeof *block + extra);
    if (!block) return NULL;
    block->older = arena->blocks;
    return arena->blocks = block;
}

static void *pack(ns_arena *arena, size_t bytes) {
    /* Arrays of one size then start at different places within a page. */
    bytes = rounded_up(bytes, PAGE) + (size_t)7 * NS_ALIGNMENT;
    Block *block = arena->blocks;
    while (block && block->mapped - block->used < bytes) block = block->older;
    if (!block) {
        size_t size = rounded_up(bytes + PAGE, HUGE_PAGE) + HUGE_PAGE, skew = 0;
        for (block = arena->blocks; block; block = block->older)
            skew += (size_t)7 * NS_ALIGNMENT * !!block->mapped;
        block = add_block(arena, 0);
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

static void *from_heap(ns_arena *arena, size_t bytes) {
    Block *block = add_block(arena, bytes + NS_ALIGNMENT);
    return block ? block->start = aligned((char *)(block + 1), NS_ALIGNMENT) : NULL;
}

void *ns_allocate(ns_arena *arena, size_t count, size_t size) {
    void *memory = NULL;
    /* To clear a huge page takes longer than a whole run on a small mesh. */
    bool packs = count * size / (arena->large_mesh ? 1 : 32) >= SMALLEST_PACKED;
    if (!arena->exhausted && (!size || count <= SIZE_MAX / 2 / size))
        memory = (packs ? pack : from_heap)(arena, count * size);
    arena->exhausted = !memory;
    return memory;
}

ns_status ns_allocated(const ns_arena *arena) {
    return arena->exhausted ? ns_fail(arena->fault, NS_FAILED, "out of memory; use fewer cells")
                            : NS_OK;
}

void *ns_allocate_owner(ns_arena *arena, size_t size, void (*release)(void *item)) {
    void *item = arena->exhausted ? NULL : from_heap(arena, size);
    if (item) arena->blocks->release = release;
    arena->exhausted = !item;
    return item;
}

void ns_arena_release(ns_arena *arena) {
    for (Block *block = arena->blocks; block; block = block->older)
        if (block->release) block->release(block->start);
    while (arena->blocks) {
        Block *block = arena->blocks;
        arena->blocks = block->older;
        if (block->mapped) munmap(block->start, block->mapped);
        free(block);
    }
}

double ns_address_limit(void) {
    struct rlimit limit;
    bool limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return limited ? (double)limit.rlim_cur : HUGE_VAL;
}

ns_status ns_check_memory(const ns_arena *arena, double bytes) {
    const double gib = 1 << 30, smallest_cgroup = 1 << 24, needed = bytes + arena->reserved;
    double available = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    /* To read the limit takes longer than a whole run on a small mesh. */
    if (needed > smallest_cgroup)
        available = fmin(available, ns_cgroup_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
    available = fmin(available / (1 + arena->neighbours), ns_address_limit());
    if (available <= 0 || needed <= available) return NS_OK;
    return ns_fail(arena->fault, NS_FAILED,
                   "this mesh needs about %.1f GiB of memory, but there is only %.1f GiB; use "
                   "fewer cells or a lower degree",
                   needed / gib, available / gib);
}
