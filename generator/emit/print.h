/* Prints expressions as C. */
#pragma once

#include "base/text.h"
#include "expr/walk.h"

/* Of a statement: 100 columns, less the indentation that templates add. */
enum { LINE_WIDTH = 88 };

typedef struct Printer {
    Arena *arena;
    bool scalars_only;
    /* The name that stands for `e` in the cell `offset` rows on, or NULL to spell it out. */
    const char *(*name_of)(struct Printer *printer, const Expr *e, int offset);
    const Array *windowed; /* its rows are numbered from the present one; may be NULL */
    int first, last;       /* the range of those that have been printed, with zero */
} Printer;

bool is_vector(const Printer *printer, const Expr *e);
/* Spells out `e` itself even if it has a name. */
const char *print_definition(Printer *printer, const Expr *e, int offset);
/* With `as_vector`, a double is spread over the lanes. */
const char *print_value(Printer *printer, const Expr *e, int offset, bool as_vector);

/* Writes powers as products, square roots and quotients. */
Expr *without_powers(Expr *e, void *rewriter);

/* Appends a statement, broken at spaces to fit the page. */
void append_wrapped(Text *text, const char *statement);
