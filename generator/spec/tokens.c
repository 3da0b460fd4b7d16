#include "spec/tokens.h"

#include <ctype.h>
#include <string.h>

/* Past a [[long bracket]] that starts at c, or NULL if none does. */
static const char *past_long_bracket(const char *c) {
    if (*c != '[') return NULL;
    size_t level = strspn(c + 1, "=");
    if (c[level + 1] != '[') return NULL;
    for (; *c; c++)
        if (*c == ']' && strspn(c + 1, "=") == level && c[level + 1] == ']') return c + level + 2;
    return c;
}

static const char *past_blanks(const char *c) {
    for (;;) {
        c += strspn(c, " \t\n\v\f");
        if (c[0] != '-' || c[1] != '-') return c;
        const char *end = past_long_bracket(c + 2);
        c = end ? end : c + strcspn(c, "\n");
    }
}

static const char *past_token(const char *c) {
    const char *end = past_long_bracket(c);
    if (end) return end;
    if (*c == '"' || *c == '\'') {
        for (end = c + 1; *end && *end != *c; end++) end += *end == '\\' && end[1];
        return end + (*end == *c);
    }
    if (*c && ((c[1] == '=' && strchr("=~<>!+", *c)) || (c[1] == *c && strchr("*/:", *c))))
        return c + 2;
    for (end = c; isalnum((unsigned char)*end) || *end == '_';) end++;
    return end > c || !*c ? end : c + 1;
}

Token first_token(const char *text) { return next_token((Token){text, text, 1}); }

Token next_token(Token token) {
    Token next = {past_blanks(token.end), .line = token.line};
    next.end = past_token(next.start);
    for (const char *c = token.start; c < next.start; c++) next.line += *c == '\n';
    return next;
}

bool token_is(Token token, const char *text) {
    size_t length = (size_t)(token.end - token.start);
    return length == strlen(text) && strncmp(token.start, text, length) == 0;
}

bool token_among(Token token, const char *const *texts) {
    while (*texts && !token_is(token, *texts)) texts++;
    return *texts != NULL;
}
