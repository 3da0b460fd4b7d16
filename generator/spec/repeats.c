#include "spec/repeats.h"

#include "base/text.h"
#include "spec/tokens.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Token table; /* its opening brace */
    const char *key;
    int line;
} Entry;

static int compare_entries(const void *one, const void *other) {
    const Entry *a = one, *b = other;
    if (a->table.start != b->table.start) return a->table.start < b->table.start ? -1 : 1;
    return same_text(a->key, b->key) ? a->line - b->line : strcmp(a->key, b->key);
}

/* Of an entry that starts with name = or ["name"] =; NULL for any other. */
static const char *key_at(Arena *arena, Token first) {
    Token second = next_token(first);
    if (token_is(second, "=") && !isdigit((unsigned char)*first.start))
        return format_text(arena, "%.*s", (int)(first.end - first.start), first.start);
    if (token_is(first, "[") && strchr("\"'", *second.start) && token_is(next_token(second), "]"))
        return format_text(arena, "%.*s", (int)(second.end - second.start) - 2, second.start + 1);
    return NULL;
}

void warn_of_repeated_keys(Sandbox *sandbox, Place start, const char *text) {
    static const char *const opening[] = {"{", "(", "[", "function", "if", "do", "repeat", NULL};
    static const char *const closing[] = {"}", ")", "]", "end", "until", NULL};
    Arena *arena = sandbox->graph->arena;
    LIST(Token) open = {0};
    LIST(Entry) entries = {0};
    EACH_TOKEN (token, text) {
        if (token_among(token, opening)) PUSH(arena, open, token);
        if (token_among(token, closing) && open.count) open.count--;
        if (!open.count || !token_is(open.item[open.count - 1], "{") ||
            !strchr("{,;", *token.start))
            continue;
        Token first = next_token(token);
        const char *key = key_at(arena, first);
        if (key) PUSH(arena, entries, (Entry){open.item[open.count - 1], key, first.line});
    }
    if (entries.count) qsort(entries.item, (size_t)entries.count, sizeof(Entry), compare_entries);
    for (int i = 1; i < entries.count; i++) {
        Entry earlier = entries.item[i - 1], entry = entries.item[i];
        if (earlier.table.start != entry.table.start || !same_text(earlier.key, entry.key))
            continue;
        sandbox_warn(sandbox, (Place){start.file, start.line ? entry.line : 0},
                     format_text(arena,
                                 "%.100s is given twice, first on line %d, and only the last "
                                 "counts; remove one",
                                 entry.key, earlier.line));
    }
}
