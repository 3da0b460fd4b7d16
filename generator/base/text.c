#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *extend(Text *text, size_t length) {
    if (!text->bytes || text->length + length >= text->capacity) {
        text->capacity = 2 * text->length + length + 1;
        char *larger = NEW(text->arena, char, text->capacity);
        if (text->bytes) memcpy(larger, text->bytes, text->length);
        text->bytes = larger;
    }
    text->length += length;
    text->bytes[text->length] = '\0';
    return text->bytes + text->length - length;
}

void text_append_bytes(Text *text, const char *bytes, size_t length) {
    memcpy(extend(text, length), bytes, length);
}

static void append_formatted(Text *text, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    vsnprintf(extend(text, length), length + 1, format, again);
    va_end(again);
}

void text_append(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append_formatted(text, format, arguments);
    va_end(arguments);
}

const char *text_string(const Text *text) { return text->bytes ? text->bytes : ""; }

char *format_text(Arena *arena, const char *format, ...) {
    Text text = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    append_formatted(&text, format, arguments);
    va_end(arguments);
    return text.bytes;
}

bool same_text(const char *a, const char *b) { return a && b && strcmp(a, b) == 0; }

int compare_texts(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const char *number_literal(Arena *arena, double value) {
    if (isnan(value)) return "(double)NAN";
    if (isinf(value)) return value > 0 ? "HUGE_VAL" : "-HUGE_VAL";
    char digits[32];
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, value);
        if (strtod(digits, NULL) == value) break;
    }
    return format_text(arena, strpbrk(digits, ".e") ? "%s" : "%s.0", digits);
}

static int edit_distance(const char *a, const char *b) {
    enum { LONGEST = 64 };
    int row[LONGEST + 1], length = (int)strnlen(b, LONGEST);
    for (int j = 0; j <= LONGEST; j++) row[j] = j;
    for (int i = 0; a[i] && i < LONGEST; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            int best =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            if (row[j] + 1 < best) best = row[j] + 1;
            if (row[j - 1] + 1 < best) best = row[j - 1] + 1;
            row[j] = best;
        }
    }
    return row[length];
}

/* Of words that are equally near, one that starts alike is likelier, and then a shorter one. */
static int unlikeness(const char *word, const char *known) {
    int alike = 0;
    while (alike < 9 && word[alike] && word[alike] == known[alike]) alike++;
    return 100 * edit_distance(word, known) - 10 * alike + (int)strnlen(known, 9);
}

const char *nearest_word(const char *word, const char *const *known) {
    const char *nearest = *known;
    for (; *known; known++)
        if (unlikeness(word, *known) < unlikeness(word, nearest)) nearest = *known;
    return nearest;
}
