/* Just enough of Lua's lexer to look at source text that Lua's parser will not show. */
#pragma once

#include <stdbool.h>

/* A word, a string, an operator or any other character. At the end of the text it is empty. */
typedef struct {
    const char *start, *end;
    int line;
} Token;

Token first_token(const char *text);
/* Skips spaces and comments. */
Token next_token(Token token);
bool token_is(Token token, const char *text);
/* `texts` ends in NULL. */
bool token_among(Token token, const char *const *texts);

#define EACH_TOKEN(token, text)                                                                    \
    for (Token token = first_token(text); *(token).start; (token) = next_token(token))
