/* Memory that is released all at once, so that no error path can leak. */
#pragma once

#include <stddef.h>

typedef struct Arena {
    struct ArenaBlock *newest;
    size_t total;
} Arena;

/* Zeroed memory; stops the program if there is none. */
void *arena_allocate(Arena *arena, size_t count, size_t size);
void arena_release(Arena *arena);
/* Gives up what has been allocated since the arena was copied. */
void arena_rewind(Arena *arena, Arena earlier);

#define NEW(arena, type, count) ((type *)arena_allocate(arena, (size_t)(count), sizeof(type)))

/* A growing array. Pointers to its items last until the next PUSH. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *item; /* NOLINT(bugprone-macro-parentheses) */                                       \
        int count, capacity;                                                                       \
    }

void *arena_make_room(Arena *arena, void *items, int count, int *capacity, size_t size);

#define PUSH(arena, list, ...)                                                                     \
    do {                                                                                           \
        __typeof__(*(list).item) pushed = __VA_ARGS__;                                             \
        (list).item = arena_make_room(arena, (list).item, (list).count, &(list).capacity,          \
                                      sizeof(__typeof__(pushed)));                                 \
        (list).item[(list).count++] = pushed;                                                      \
    } while (0)

/* Declares `pointer`, and runs it over the items of a list. */
#define EACH(pointer, list)                                                                        \
    for (__typeof__(*(list).item) *pointer = (list).item; /* NOLINT(bugprone-macro-parentheses) */ \
         (pointer) && (pointer) < (list).item + (list).count; (pointer)++)

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof(__typeof__(*(array)))))
