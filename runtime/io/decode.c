#include "io/decode.h"

#include <stdint.h>

typedef struct {
    size_t width; /* of a code unit */
    bool big_endian;
} Encoding;

/* With or without a byte-order mark, the zero bytes of digits and line ends tell. */
static Encoding encoding_of(const unsigned char *bytes, size_t size) {
    size_t zeros[4] = {0}, seen = size < 4096 ? size : 4096;
    for (size_t i = 0; i < seen; i++) zeros[i % 4] += bytes[i] == 0;
    size_t half = seen / 8;
    if (zeros[1] > half && zeros[2] > half) return (Encoding){4, zeros[0] > zeros[3]};
    if (zeros[1] + zeros[3] > half) return (Encoding){2, false};
    return (Encoding){zeros[0] + zeros[2] > half ? 2 : 1, true};
}

int ns_character_length(const char *text) {
    const unsigned char *c = (const unsigned char *)text;
    if (*c < 0x80) return 1;
    if (*c < 0xC2 || *c > 0xF4) return 0;
    int length = 2 + (*c >= 0xE0) + (*c >= 0xF0);
    for (int i = 1; i < length; i++)
        if ((c[i] & 0xC0) != 0x80) return 0;
    return length;
}

/* A byte that is not UTF-8 is taken as Latin-1: it can only matter in a title. */
static uint32_t next_character(Encoding encoding, const unsigned char **cursor) {
    const unsigned char *c = *cursor;
    uint32_t code = 0;
    for (size_t i = 0; i < encoding.width; i++)
        code = code << 8 | c[encoding.big_endian ? i : encoding.width - 1 - i];
    *cursor += encoding.width;
    int length = encoding.width == 1 ? ns_character_length((const char *)c) : 1;
    if (length > 1) code &= 0xFFU >> (length + 1);
    for (int i = 1; i < length; i++) code = code << 6 | (*(*cursor)++ & 0x3FU);
    return code;
}

/* Zero for a character that is dropped. */
static uint32_t plain_form(uint32_t code) {
    if (code == 0xFEFF || code == 0x1A || (code >= 0x200B && code <= 0x200F)) return 0;
    if (code == 0x2212 || (code >= 0x2010 && code <= 0x2013)) return '-';
    if (code == 0xA0 || code == 0x202F || code == 0x3000 || (code >= 0x2000 && code <= 0x200A))
        return ' ';
    if (code == 0x201C || code == 0x201D) return '"';
    if (code >= 0xFF01 && code <= 0xFF5E) return code - 0xFF01 + '!'; /* full-width forms */
    if (code == '\r') return '\n';
    return code > 0xFFFF || (code >= 0xD800 && code < 0xE000) ? '?' : code;
}

static char *put_character(char *out, uint32_t code) {
    int more = (code >= 0x80) + (code >= 0x800);
    *out++ = (char)((uint32_t[]){0, 0xC0, 0xE0}[more] | code >> 6 * more);
    while (more-- > 0) *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

ns_status ns_decode(ns_input input, const char *bytes, size_t size, char **text) {
    const unsigned char *cursor = (const unsigned char *)bytes, *end = cursor + size;
    Encoding encoding = encoding_of(cursor, size);
    char *out = *text = NS_NEW(input.arena, char, 2 * size + 1);
    if (!out) return ns_no_memory(input.arena->fault);
    size_t row = 1;
    for (uint32_t before = 0; (size_t)(end - cursor) >= encoding.width;) {
        uint32_t code = next_character(encoding, &cursor), plain = plain_form(code);
        if (code < '\t')
            return ns_refuse(input, row,
                             "this is not text; if it is a workbook or an archive, save "
                             "the samples as CSV");
        if (plain && !(code == '\n' && before == '\r')) {
            out = put_character(out, plain);
            row += plain == '\n';
        }
        before = code;
    }
    return NS_OK;
}
