#include "spec/values.h"

#include "base/text.h"
#include "expr/walk.h"
#include "spec/constraints.h"
#include "spec/coordinates.h"
#include "spec/known.h"
#include "spec/misreadings.h"
#include "spec/multipliers.h"
#include "spec/orders.h"
#include "spec/quadrature.h"
#include "spec/random_field.h"
#include "spec/symbols.h"

#include <lauxlib.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void refuse(const Reader *reader, const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fail_input(place_of(reader->problem, reader->key), "%s: %s", reader->key, message);
}

static bool fetch(Reader *reader, int table, const char *name) {
    table = lua_absindex(reader->lua, table);
    lua_pushstring(reader->lua, name);
    if (lua_rawget(reader->lua, table) != LUA_TNIL) return true;
    lua_pop(reader->lua, 1);
    return false;
}

bool fetch_key(Reader *reader, const char *key) {
    reader->key = key;
    reader->sandbox->running = place_of(reader->problem, key);
    if (reader->budget) reader->budget->place = reader->sandbox->running;
    return fetch(reader, reader->table, key);
}

bool fetch_member(Reader *reader, const char *name) {
    if (!lua_istable(reader->lua, -1))
        refuse(reader, "expected a table that holds '%s', but got a %s", name,
               lua_isuserdata(reader->lua, -1) ? "formula" : luaL_typename(reader->lua, -1));
    return fetch(reader, -1, name);
}

void fetch_item(Reader *reader, int position) { lua_rawgeti(reader->lua, -1, position + 1); }

int entry_count(lua_State *lua) {
    int count = 0;
    for (lua_pushnil(lua); lua_next(lua, -2); lua_pop(lua, 1)) count++;
    return count;
}

int list_length(Reader *reader, const char *example) {
    lua_State *lua = reader->lua;
    if (made_by(lua, -1, "each")) refuse(reader, "each { ... } must be the whole value of a key");
    if (!lua_istable(lua, -1) || entry_count(lua) != (int)lua_rawlen(lua, -1))
        refuse(reader, "expected a list, such as %s", example);
    return entry_count(lua);
}

const char **member_names(Reader *reader) {
    lua_State *lua = reader->lua;
    if (!lua_istable(lua, -1))
        refuse(reader, "expected a table { name = value }, but got a %s", luaL_typename(lua, -1));
    const char **names = NEW(reader->arena, const char *, entry_count(lua) + 1);
    size_t count = 0;
    for (lua_pushnil(lua); lua_next(lua, -2); lua_pop(lua, 1)) {
        if (lua_type(lua, -2) != LUA_TSTRING)
            refuse(reader, "an entry has no name; write name = value (and decimals with a point)");
        names[count++] = format_text(reader->arena, "%s", lua_tostring(lua, -2));
    }
    qsort(names, count, sizeof *names, compare_texts);
    return names;
}

static int word_position(const char *word, const char *const *words) {
    for (int i = 0; words[i]; i++)
        if (same_text(words[i], word)) return i;
    return -1;
}

static const char *word_list(Arena *arena, const char *const *words) {
    Text text = {.arena = arena};
    for (int i = 0; words[i]; i++)
        text_append(&text, "%s\"%s\"", i == 0 ? "" : words[i + 1] ? ", " : " or ", words[i]);
    return text_string(&text);
}

void check_members(Reader *reader, const char *const *known) {
    for (const char **name = member_names(reader); *name; name++)
        if (word_position(*name, known) < 0)
            refuse(reader, "'%s' is not known here; did you mean '%s'? It takes %s", *name,
                   nearest_word(*name, known), word_list(reader->arena, known));
}

/* Renumbers the fields, and drops the axes that grad, div and lap add beyond the domain's. */
static Expr *fit_to_problem(Expr *e, void *context) {
    const Reader *reader = context;
    if (e->op == OP_NUMBER && isnan(e->value))
        refuse(reader, "a part of it is not a number (NaN); look for 0/0 or a negative root");
    if (e->op == OP_DERIVATIVE && e->index >= reader->problem->dimension)
        return number(e->graph, 0);
    if (e->op == OP_NOISE) return fit_noise(reader, e);
    if (!is_symbol(e, SYM_FIELD)) return NULL;
    const char *name = reader->sandbox->field_names.item[e->index];
    if (reader->field_index[e->index] < 0)
        refuse(reader, "the field %s has no equation; give %s_t, or a constraint for it", name,
               name);
    return symbol(e->graph, SYM_FIELD, reader->field_index[e->index]);
}

static void check_dependence(const Reader *reader, Expr *e, unsigned allowed) {
    static const struct {
        unsigned uses;
        const char *name;
    } kinds[] = {{USES_UNKNOWNS, "the unknowns"},
                 {USES(SYM_COORDINATE), "the coordinates"},
                 {USES(SYM_TIME), "t"},
                 {USES(SYM_SPACING), "h"},
                 {USES(SYM_CELLS), "N"},
                 {USES(SYM_PARAMETER), "a parameter"},
                 {USES(SYM_ARGUMENT), "the traces of a flux"},
                 {USES_DDT, "ddt"}};
    for (int i = 0; i < COUNT_OF(kinds); i++)
        if (e->uses & ~allowed & kinds[i].uses)
            refuse(reader, "this cannot depend on %s; write it without", kinds[i].name);
}

static void check_axes(const Reader *reader, Expr *e) {
    ExprList coordinates = symbols_in(e, SYM_COORDINATE);
    EACH (coordinate, coordinates)
        if ((*coordinate)->index >= reader->problem->dimension)
            refuse(reader, "it uses %c, but the domain has no such axis; add an interval to domain",
                   "xyz"[(*coordinate)->index]);
}

/* Where the solver takes no integrals, those of known functions become numbers. */
static Expr *take_known_mean(Expr *e, void *context) {
    const Reader *reader = context;
    const Problem *problem = reader->problem;
    if (!is_mean(e) || symbols_in(e, SYM_FIELD).count || !problem->dimension) return NULL;
    unsigned uses = 0;
    for (int axis = 0; axis < problem->dimension; axis++)
        uses |= problem->domain.along[axis].low->uses | problem->domain.along[axis].high->uses;
    Expr *inside = take_known_derivatives(rewrite(e->arg[0], take_known_mean, context));
    check_axes(reader, inside = rewrite(inside, fit_to_problem, context));
    Expr *sum = number(e->graph, 0);
    SummandList terms = summands_of(inside);
    EACH (term, terms) {
        if (!is_uniform(term->rest) && ((uses | term->rest->uses) & USES_UNIFORM))
            refuse(reader, "its integral is taken before the run, so the domain and the shape of "
                           "the integrand cannot depend on t or a parameter; use a local for it");
        Expr *mean = is_uniform(term->rest)
                         ? term->rest
                         : number(e->graph, mean_by_quadrature(problem, term->rest));
        if (mean->op == OP_NUMBER && !isfinite(mean->value))
            refuse(reader, "its integral does not converge; look for a pole or a negative root");
        sum = add(sum, multiply(term->factor, mean));
    }
    return sum;
}

Expr *take_written(Reader *reader) {
    Expr *e = to_expr(reader->lua, -1);
    if (!e && lua_type(reader->lua, -1) == LUA_TSTRING)
        refuse(reader,
               "expected a number or an expression, but got the text \"%.100s\"; write it "
               "without quotes",
               lua_tostring(reader->lua, -1));
    if (!e)
        refuse(reader, "expected a number or an expression, such as 0.5 or sin(x), but got a %s",
               luaL_typename(reader->lua, -1));
    lua_pop(reader->lua, 1);
    return in_own_terms(reader->problem, e);
}

Expr *take_expr(Reader *reader, unsigned allowed) {
    return checked_expr(reader, take_written(reader), allowed);
}

Expr *checked_expr(Reader *reader, Expr *written, unsigned allowed) {
    Expr *e = take_known_derivatives(fit_multipliers(reader, written, allowed));
    if (!(allowed & USES_AT)) e = rewrite(e, take_known_mean, reader);
    check_use_of_mesh(reader, e, allowed);
    check_dependence(reader, e, allowed);
    reader->problem->uses_mesh |= (e->uses & (USES(SYM_SPACING) | USES(SYM_CELLS))) != 0;
    e = rewrite(e, fit_to_problem, reader);
    check_axes(reader, e);
    if (allowed & USES(SYM_FIELD))
        warn_of_lost_jumps(reader->problem, written, place_of(reader->problem, reader->key));
    return with_formulas(reader->problem, e);
}

Expr *take_positive(Reader *reader, unsigned allowed) {
    Expr *e = take_expr(reader, allowed);
    double value = default_value(reader->problem, e);
    if (!(e->uses & USES(SYM_TIME)) && !(value > 0 && isfinite(value)))
        refuse(reader, "it is %g; give a positive, finite value", value);
    return e;
}

double take_number(Reader *reader) {
    double value = take_expr(reader, 0)->value;
    if (!isfinite(value)) refuse(reader, "it holds %g; give a finite number", value);
    return value;
}

int take_integer(Reader *reader, int low, int high) {
    double value = take_number(reader);
    if (value != floor(value) || value < low || value > high)
        refuse(reader, "it is %g; give a whole number from %d to %d", value, low, high);
    return (int)value;
}

NumberList take_numbers(Reader *reader, const char *example) {
    NumberList numbers = {0};
    for (int i = 0, count = list_length(reader, example); i < count; i++) {
        fetch_item(reader, i);
        PUSH(reader->arena, numbers, take_number(reader));
    }
    lua_pop(reader->lua, 1);
    return numbers;
}

int take_word(Reader *reader, const char *const *words) {
    if (lua_type(reader->lua, -1) != LUA_TSTRING)
        refuse(reader, "expected %s, but got a %s", word_list(reader->arena, words),
               luaL_typename(reader->lua, -1));
    const char *word = lua_tostring(reader->lua, -1);
    int position = word_position(word, words);
    if (position < 0)
        refuse(reader, "\"%.100s\" is not known; did you mean \"%s\"? Give %s", word,
               nearest_word(word, words), word_list(reader->arena, words));
    lua_pop(reader->lua, 1);
    return position;
}

bool is_word(const Reader *reader, const char *word) {
    return lua_type(reader->lua, -1) == LUA_TSTRING &&
           same_text(lua_tostring(reader->lua, -1), word);
}
