/* Strings in an arena. */
#pragma once

#include "base/arena.h"
#include "base/fail.h"

#include <stdbool.h>

typedef struct {
    Arena *arena;
    char *bytes;
    size_t length, capacity;
} Text;

void text_append_bytes(Text *text, const char *bytes, size_t length);
void text_append(Text *text, const char *format, ...) PRINTF_LIKE(2);
const char *text_string(const Text *text);

char *format_text(Arena *arena, const char *format, ...) PRINTF_LIKE(2);
bool same_text(const char *a, const char *b);
/* For qsort on an array of strings. */
int compare_texts(const void *a, const void *b);

/* The shortest C literal of type double that reads back as `value`. */
const char *number_literal(Arena *arena, double value);

/* The entry of a NULL-terminated list that is fewest edits away from `word`. */
const char *nearest_word(const char *word, const char *const *known);
