#include "spec/source.h"

#include "base/text.h"
#include "spec/tokens.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

enum { LIMIT_MIB = 1, LIMIT_BYTES = LIMIT_MIB << 20 };

/* By the byte-order mark, or else by where the zeros of the first ASCII character fall. */
static const char *wide_encoding(const unsigned char *bytes, size_t length) {
    if (length < 4) return NULL;
    if (!bytes[2] && !bytes[3]) return "UTF-32LE";
    if (!bytes[0] && !bytes[1]) return "UTF-32BE";
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || !bytes[1]) return "UTF-16LE";
    if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || !bytes[0]) return "UTF-16BE";
    return NULL;
}

/* NULL if the bytes are not in that encoding. */
static char *to_utf8(Arena *arena, const char *encoding, char *bytes, size_t *length) {
    size_t left = *length, room = 3 * left;
    char *decoded = NEW(arena, char, room + 1), *end = decoded;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((long)converter == -1) return NULL;
    size_t outcome = iconv(converter, &bytes, &left, &end, &room);
    iconv_close(converter);
    if (outcome == (size_t)-1) return NULL;
    *length = (size_t)(end - decoded);
    return decoded;
}

static char *decode(Arena *arena, const char *path, char *bytes, size_t length) {
    const char *wide = wide_encoding((unsigned char *)bytes, length);
    char *text = to_utf8(arena, wide ? wide : "UTF-8", bytes, &length);
    /* Any single-byte code page will do, as only comments and names may hold such bytes. */
    if (!text && !wide) text = to_utf8(arena, "WINDOWS-1252", bytes, &length);
    if (!text && !wide) text = to_utf8(arena, "ISO-8859-1", bytes, &length);
    if (!text || strlen(text) != length)
        fail_input((Place){path, 1}, "this is not a text file; save the spec as UTF-8");
    while (strncmp(text, "\xEF\xBB\xBF", 3) == 0) text += 3;
    char *end = text;
    for (const char *c = text; *c; c++)
        if (*c != '\x1A' && !(c[0] == '\r' && c[1] == '\n')) *end++ = *c == '\r' ? (char)'\n' : *c;
    *end = '\0';
    if (strncmp(text, "#!", 2) == 0) text[0] = text[1] = '-';
    return text;
}

const char *source_read(Arena *arena, const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) return NULL;
    char *bytes = NEW(arena, char, LIMIT_BYTES + 2);
    size_t length = fread(bytes, 1, LIMIT_BYTES + 1, file);
    int error = ferror(file) ? errno : 0;
    fclose(file);
    errno = error;
    if (error) return NULL;
    if (length > LIMIT_BYTES)
        fail_input((Place){path, 1},
                   "the file is over the limit of %d MiB; pass sampled data to the solver with "
                   "--initial instead",
                   LIMIT_MIB);
    return decode(arena, path, bytes, length);
}

static _Noreturn void refuse_character(Place place, const char *c) {
    static const struct {
        unsigned code;
        const char *name, *ascii;
    } known[] = {
        {0x2212, "a Unicode minus sign", "-"},
        {0x2013, "an en dash", "-"},
        {0x2014, "an em dash", "-"},
        {0x03C0, "the Greek letter pi", "pi"},
        {0x00D7, "a multiplication sign", "*"},
        {0x00B7, "a middle dot", "*"},
        {0x00B2, "a superscript two", "^2"},
        {0x00B3, "a superscript three", "^3"},
        {0x00A0, "a no-break space", "a plain space"},
        {0x202F, "a narrow no-break space", "a plain space"},
        {0x200B, "a zero-width space", "nothing"},
        {0xFEFF, "a byte-order mark", "nothing"},
        {0x221A, "a root sign", "sqrt(...)"},
        {0x00F7, "a division sign", "/"},
        {0x22C5, "a dot operator", "*"},
        {0x221E, "an infinity sign", "inf"},
        {0x201C, "a curly quote", "\""},
        {0x201D, "a curly quote", "\""},
        {0x2018, "a curly quote", "'"},
        {0x2019, "a curly quote", "'"},
    };
    const unsigned char *byte = (const unsigned char *)c;
    int length = 1;
    while (length < 4 && (byte[length] & 0xC0) == 0x80) length++;
    unsigned code = byte[0] & (0x7FU >> length);
    for (int i = 1; i < length; i++) code = code << 6 | (byte[i] & 0x3FU);
    for (int i = 0; i < COUNT_OF(known); i++)
        if (known[i].code == code)
            fail_input(place, "'%.*s' (U+%04X) is %s; type %s instead", length, c, code,
                       known[i].name, known[i].ascii);
    fail_input(place, "'%.*s' (U+%04X) may stand only in comments and strings; use plain ASCII",
               length, c, code);
}

void source_check_characters(Place start, const char *text) {
    EACH_TOKEN (token, text) {
        Place place = {start.file, start.line ? token.line : 0};
        if ((unsigned char)*token.start >= 0x80) refuse_character(place, token.start);
        if (*token.start == '\x1B' && token.start[1] == '[')
            fail_input(place, "this is a terminal's colour code; remove it");
    }
}

int source_key_line(const char *text, const char *key) {
    int depth = 0, best = 0, best_rank = 0;
    EACH_TOKEN (token, text) {
        depth += token_is(token, "{") - token_is(token, "}");
        if (!token_is(token, key) || !token_is(next_token(token), "=")) continue;
        /* The returned table is the last one, and its keys are one brace deep. */
        int rank = depth == 1 || (token.start > text && token.start[-1] == '.') ? 2 : 1;
        if (rank >= best_rank) best = token.line, best_rank = rank;
    }
    return best;
}

bool source_has_local(const char *text, const char *name) {
    EACH_TOKEN (token, text) {
        if (!token_is(token, "local")) continue;
        do {
            token = next_token(token);
            if (token_is(token, name)) return true;
            token = next_token(token);
        } while (token_is(token, ","));
    }
    return false;
}

int source_deepest_line(const char *text) {
    int depth = 0, deepest = 0, line = 1;
    EACH_TOKEN (token, text) {
        depth += (strchr("({", *token.start) != NULL) - (strchr(")}", *token.start) != NULL);
        if (depth > deepest) deepest = depth, line = token.line;
    }
    return line;
}
