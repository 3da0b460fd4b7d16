/* Memory that is freed all at once. */
#pragma once

#include "base/message.h"

#include <stdbool.h>
#include <stddef.h>

/* It starts zeroed, but for `fault`. */
typedef struct {
    ns_fault *fault;
    double reserved; /* bytes promised to others, which ns_check_memory leaves alone */
    int neighbours;  /* other processes on the machine, which need as much */
    bool large_mesh; /* even arrays of a few pages are worth packing into huge ones */
    bool exhausted;
    struct ns_block *blocks;
} ns_arena;

enum { NS_ALIGNMENT = 64 };

/* Zeroed, and aligned for any vector. After a failure every later call fails too, so one
 * ns_allocated can check a whole group. */
void *ns_allocate(ns_arena *arena, size_t count, size_t size);
#define NS_NEW(arena, type, count) ((type *)ns_allocate(arena, (size_t)(count), sizeof(type)))
ns_status ns_allocated(const ns_arena *arena);
/* One zeroed item that holds what another library made. `release` gets it before any is freed. */
void *ns_allocate_owner(ns_arena *arena, size_t size, void (*release)(void *item));
void ns_arena_release(ns_arena *arena);
/* Declares an arena that is released when its block is left. */
#define NS_SCRATCH(name, fault) __attribute__((cleanup(ns_arena_release))) ns_arena name = {fault}

/* That of ulimit -v, in bytes; infinite if there is none. */
double ns_address_limit(void);
/* Refuses a mesh that needs more than the machine has, or than this process may take. */
ns_status ns_check_memory(const ns_arena *arena, double bytes);
