#include "io/cells.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool is_space(char c) { return isspace((unsigned char)c); }

ns_slice ns_trimmed(ns_slice text) {
    while (text.length && is_space(text.start[0])) text.start++, text.length--;
    while (text.length && is_space(text.start[text.length - 1])) text.length--;
    return text;
}

static ns_slice unquoted(ns_slice cell) {
    cell = ns_trimmed(cell);
    if (cell.length < 2 || !strchr("\"'", cell.start[0]) ||
        cell.start[cell.length - 1] != cell.start[0])
        return cell;
    return ns_trimmed((ns_slice){cell.start + 1, cell.length - 2});
}

/* Separators do not count within quotes, or within the brackets of a name such as u(x, y). */
static const char *cell_end(const char *c, const char *end, char separator) {
    for (char closing = 0; c < end; c++) {
        if (closing) {
            if (*c == closing) closing = 0;
        } else if (separator == ' ' ? is_space(*c) : *c == separator) {
            break;
        } else if (strchr("\"([", *c)) {
            closing = (char)(*c == '"' ? '"' : *c == '(' ? ')' : ']');
        }
    }
    return c;
}

void ns_split(ns_slice line, char separator, ns_cells *cells) {
    const char *c = line.start, *end = c + line.length;
    cells->count = 0;
    for (int count = 0; c < end && count <= NS_MOST_COLUMNS; c++) {
        if (separator == ' ' && is_space(*c)) continue;
        const char *start = c;
        c = cell_end(c, end, separator);
        bool unit = separator == ' ' && count && strchr("([", *start);
        if (!unit) cells->cell[count++] = unquoted((ns_slice){start, (size_t)(c - start)});
        if (cells->cell[count - 1].length) cells->count = count;
        if (c == end) break;
    }
}

static size_t digits_at(const char *text) { return strspn(text, "0123456789"); }

bool ns_read_numeral(ns_slice cell, ns_numeral *numeral) {
    char text[400];
    if (!cell.length || cell.length + 2 > sizeof text) return false;
    memcpy(text, cell.start, cell.length);
    text[cell.length] = '\0';
    *numeral = (ns_numeral){0};
    char *whole = text + (*text == '-' || *text == '+'), *c = whole + digits_at(whole);
    if (*c == '.' || (*c == ',' && c > whole && digits_at(c + 1))) {
        numeral->mark = *c;
        *c = '.';
        numeral->groupable =
            c > whole && c - whole <= 3 && *whole != '0' && digits_at(c + 1) == 3 && !c[4];
        c += 1 + digits_at(c + 1);
    }
    if (*c && strchr("dDqQ", *c)) *c = 'e';
    /* Fortran drops the letter to make room for a third digit: 1.0-100. */
    if (numeral->mark && (*c == '-' || *c == '+') && digits_at(c + 1) == 3) {
        memmove(c + 1, c, strlen(c) + 1);
        *c = 'e';
    }
    char *end = NULL;
    numeral->value = strtod(text, &end);
    return end != text && !*end && !strpbrk(text, "xX");
}
