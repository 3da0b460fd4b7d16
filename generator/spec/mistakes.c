#include "spec/mistakes.h"

#include "base/text.h"
#include "spec/symbols.h"
#include "spec/tokens.h"

#include <ctype.h>
#include <lauxlib.h>
#include <string.h>

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Whether the word is ever used other than in a call, which may give it another meaning. */
static bool may_be_redefined(const char *text, const char *word) {
    Token before = {text, text};
    EACH_TOKEN (token, text) {
        if (token_is(token, word) &&
            (token_is(before, "function") || !token_is(next_token(token), "(")))
            return true;
        before = token;
    }
    return false;
}

static Token past_arguments(Token name) {
    Token token = next_token(name);
    for (int depth = 0; *token.start; token = next_token(token)) {
        depth += token_is(token, "(") - token_is(token, ")");
        if (!depth) break;
    }
    return next_token(token);
}

void check_conditions_are_values(Place start, const char *text) {
    for (const char *const *word = WORDS("lt", "le", "gt", "ge", "between"); *word; word++) {
        if (may_be_redefined(text, *word)) continue;
        Token before = {text, text};
        for (Token token = first_token(text); *token.start;
             before = token, token = next_token(token)) {
            if (!token_is(token, *word) || token_among(before, WORDS(".", ":"))) continue;
            Token after = past_arguments(token);
            bool whole_test = token_among(before, WORDS("if", "elseif", "while", "and", "or")) &&
                              token_among(after, WORDS("then", "do"));
            bool chooses = token_is(after, "and") || token_is(after, "or");
            if (whole_test || token_is(before, "not") || (chooses && !token_is(before, "and")))
                fail_input((Place){start.file, start.line ? token.line : 0},
                           "Lua's if, and, or and not take %s(...) for true everywhere; choose "
                           "with where(condition, a, b), and combine conditions with a * b (both), "
                           "max(a, b) (either) or 1 - a (not)",
                           *word);
        }
    }
}

/* Lua asks no metamethod about `u == 0`, which is simply false. But `|` binds just more tightly
 * than `==`, so in  a |LEFT == RIGHT| b  a metamethod of strings sees each whole operand, and can
 * hand it back. */
#define LEFT "\1<"
#define RIGHT "\1>"

const char *guard_equalities(Arena *arena, const char *text) {
    Text guarded = {.arena = arena};
    const char *copied = text;
    EACH_TOKEN (token, text) {
        if (!token_among(token, WORDS("==", "~="))) continue;
        text_append_bytes(&guarded, copied, (size_t)(token.start - copied));
        text_append(&guarded, "|'" LEFT "' %.2s '" RIGHT "'|", token.start);
        copied = token.end;
    }
    text_append(&guarded, "%s", copied);
    return text_string(&guarded);
}

static bool is_mark(lua_State *lua, int index, const char *mark) {
    return lua_type(lua, index) == LUA_TSTRING && same_text(lua_tostring(lua, index), mark);
}

/* The upvalue is a stack of the types of the left operands that wait for their right ones. Only
 * expressions are userdata. */
static int pass_operand(lua_State *lua) {
    const int waiting = lua_upvalueindex(1);
    lua_Integer count = (lua_Integer)lua_rawlen(lua, waiting);
    if (is_mark(lua, 2, LEFT)) {
        lua_pushinteger(lua, lua_type(lua, 1));
        lua_rawseti(lua, waiting, count + 1);
        lua_settop(lua, 1);
        return 1;
    }
    if (!is_mark(lua, 1, RIGHT)) return luaL_error(lua, "| takes whole numbers, not text");
    lua_rawgeti(lua, waiting, count);
    int left = (int)lua_tointeger(lua, -1), right = lua_type(lua, 2);
    if ((left == LUA_TUSERDATA && right == LUA_TNUMBER) ||
        (left == LUA_TNUMBER && right == LUA_TUSERDATA))
        return refuse_comparison(lua);
    lua_pushnil(lua);
    lua_rawseti(lua, waiting, count);
    lua_settop(lua, 2);
    return 1;
}

void guards_open(lua_State *lua) {
    lua_pushstring(lua, "");
    lua_getmetatable(lua, -1);
    lua_newtable(lua);
    lua_pushcclosure(lua, pass_operand, 1);
    lua_setfield(lua, -2, "__bor");
    lua_pop(lua, 2);
}

static const char *remedy_for_token(Token token) {
    static const char *const habits[][2] = {
        {"**", "write a power as a^b"},
        {"!=", "Lua writes != as ~="},
        {"&", "write and, or a * b for conditions such as lt(x, 0)"},
        {"|", "write or, or max(a, b) for conditions such as lt(x, 0)"},
        {"+=", "write a = a + b"},
        {"#", "a comment starts with --"},
        {"%", "a comment starts with --"},
        {"//", "a comment starts with --"},
        {":", "write a key as name = value"},
        {"[", "write a list in braces, as { a, b }"},
    };
    for (int i = 0; i < COUNT_OF(habits); i++)
        if (token_is(token, habits[i][0])) return habits[i][1];
    return NULL;
}

bool follows_percent(const char *text, int line, const char *word) {
    EACH_TOKEN (token, text)
        if (token.line == line && token_is(token, "%") && token_is(next_token(token), word))
            return true;
    return false;
}

static bool is_name(Token token) {
    return isalpha((unsigned char)*token.start) &&
           !token_among(token, WORDS("and", "or", "then", "do", "end", "else", "elseif"));
}

/* Lua reads on past these, and so blames a later token, perhaps on the next line of code. */
static const char *remedy_for_earlier(const char *text, int line) {
    const char *remedy = NULL;
    Token before = {text, text};
    for (Token token = first_token(text); *token.start && (!line || token.line <= line);
         before = token, token = next_token(token)) {
        if (token.line > before.line && token.line < line) remedy = NULL;
        Token next = next_token(token), third = next_token(next);
        bool prose = is_name(next) && is_name(third) && third.line == token.line;
        if (token_is(token, "%") && (token.line > before.line || prose))
            remedy = remedy_for_token(token);
        if (token_is(token, ".") && token_among(next, WORDS("*", "/", "^")) &&
            !isdigit((unsigned char)*before.start) && (!line || token.line == line))
            remedy = "write *, / and ^ with no dot, as they act at each point";
    }
    return remedy;
}

const char *syntax_remedy(const char *text, int line, const char *message) {
    const char *earlier = remedy_for_earlier(text, line);
    if (earlier) return earlier;
    if (strstr(message, "malformed number"))
        return "write a product with *, as in 2 * x or 2 * im, and an exponent with e, as in 1e-3";
    if (strstr(message, "overflow") || strstr(message, "limit is"))
        return "that is a limit of Lua; nest less deeply, or keep values in a table";
    const char *near = strstr(message, "near '");
    EACH_TOKEN (token, text) {
        bool blamed = near && (near[6] == *token.start || *token.start == '#');
        if (blamed && (!line || token.line == line) && remedy_for_token(token))
            return remedy_for_token(token);
    }
    if (strstr(message, "'}' expected"))
        return "look for a missing comma, * or brace just before this";
    return "correct the Lua syntax here";
}

const char *runtime_remedy(const char *message) {
    static const char *const known[][2] = {
        {"attempt to call a number", "; write a * (b) for a product"},
        {"a nil value", "; check its spelling, and that each function returns its result"},
        {"on a each value", "; each { ... } must be the whole value of a key"},
        {"arithmetic on a table", "; take one of its entries, or use dot(a, b) for vectors"},
        {"arithmetic on a function", "; call the function, as in sin(x)"},
        {"arithmetic on a boolean", "; use where(condition, a, b) with lt, le, gt, ge or between"},
        {"got expression", "; this needs a plain number, not a parameter or a coordinate"},
        {"attempt to ", "; check the kinds of value on this line"},
    };
    for (int i = 0; i < COUNT_OF(known); i++)
        if (strstr(message, known[i][0])) return known[i][1];
    return "";
}
