/* Reading checked values off the Lua stack. Each take_ function pops the value that it reads. */
#pragma once

#include "spec/sandbox.h"

typedef struct {
    Sandbox *sandbox;
    lua_State *lua;
    Arena *arena;
    Problem *problem;
    int table;                   /* the stack index of the spec's table */
    int field_index[MAX_FIELDS]; /* from the order of declaration; -1 if it has no equation */
    Budget *budget;              /* follows the key; may be NULL */
    const char *key;             /* the key being read, for messages */
} Reader;

/* Stops with a message about the key being read. */
_Noreturn void refuse(const Reader *reader, const char *format, ...) PRINTF_LIKE(2);

/* Each of these pushes the value and returns true, or pushes nothing if it is nil. */
bool fetch_key(Reader *reader, const char *key);
bool fetch_member(Reader *reader, const char *name);
/* Pushes an item of the list on top, counting from 0. */
void fetch_item(Reader *reader, int position);

/* Of the table on top, named or not. */
int entry_count(lua_State *lua);
/* The length of the list on top; `example` shows a good one. */
int list_length(Reader *reader, const char *example);
/* Refuses any key of the table on top that is not in the NULL-terminated list. */
void check_members(Reader *reader, const char *const *known);
/* The string keys of the table on top, sorted and NULL-terminated. */
const char **member_names(Reader *reader);

/* `allowed` is the USES mask of what the expression may depend on. */
Expr *take_expr(Reader *reader, unsigned allowed);
/* Its two halves: the expression as the spec wrote it, and then fit for the problem. */
Expr *take_written(Reader *reader);
Expr *checked_expr(Reader *reader, Expr *written, unsigned allowed);
/* Like take_expr, but positive at the default parameters. */
Expr *take_positive(Reader *reader, unsigned allowed);
double take_number(Reader *reader);
int take_integer(Reader *reader, int low, int high);
NumberList take_numbers(Reader *reader, const char *example);
/* The position of a word in a NULL-terminated list. */
int take_word(Reader *reader, const char *const *words);
/* Whether the value on top is this string. It is not popped. */
bool is_word(const Reader *reader, const char *word);

enum {
    USES_PLACE_AND_TIME = USES(SYM_PARAMETER) | USES(SYM_COORDINATE) | USES(SYM_TIME),
    USES_SOLUTION = USES_PLACE_AND_TIME | USES_CONSTANTS | USES(SYM_FIELD) | USES_DERIVATIVE |
                    USES_AT | USES_MULTIPLIER | USES_DDT,
};

/* The readers of each group of keys, in the order in which they must run. */
void read_domain(Reader *reader);
void read_space(Reader *reader);
void read_coordinates(Reader *reader);
void read_time(Reader *reader);
void read_equations(Reader *reader);
void read_boundary(Reader *reader);
void read_fluxes(Reader *reader);
void read_convection(Reader *reader);
void read_absolute_tolerance(Reader *reader);
void read_stabiliser(Reader *reader);
void read_tableau(Reader *reader);
void read_measures(Reader *reader);
void settle_resolution(Reader *reader);
