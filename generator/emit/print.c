#include "emit/print.h"

#include "base/fraction.h"
#include "expr/jets.h"
#include "expr/noise.h"

#include <math.h>
#include <string.h>

typedef enum { ANYWHERE, IN_SUM, IN_PRODUCT, ATOM } Binding;

/* Past this, pow() is as fast as the multiplications. */
enum { LARGEST_UNROLLED_POWER = 64 };
/* A longer decimal reads better as a fraction, if it is one. */
enum { LONGEST_DECIMAL = 10 };

bool is_vector(const Printer *printer, const Expr *e) {
    return !printer->scalars_only && !is_uniform(e);
}

static const char *print_element(Arena *arena, const Expr *e) {
    if (!e->array->spelling) return e->array->name;
    Text text = {arena};
    int subscripts = 0;
    for (const char *c = e->array->spelling; *c; c++) {
        if (*c == '$')
            text_append(&text, "%s", e->array->name);
        else if (*c == '#')
            text_append(&text, "%d", subscripts++ ? e->part : e->index);
        else
            text_append_bytes(&text, c, 1);
    }
    return text_string(&text);
}

static const char *print_symbol(Printer *printer, const Expr *e, int offset) {
    Arena *arena = printer->arena;
    switch (e->kind) {
    case SYM_PARAMETER: return format_text(arena, "at->parameter[%d]", e->index);
    case SYM_SPACING: return "at->h";
    case SYM_CELLS: return "at->cells";
    case SYM_TIME: return "at->t";
    case SYM_COORDINATE: return format_text(arena, "at->x[%d]", e->index);
    case SYM_LEVEL: return format_text(arena, "at->level[%d]", e->index);
    case SYM_DATUM: return format_text(arena, "at->datum[%d]", e->index);
    case SYM_SAMPLE: return format_text(arena, "at->sample[%d]", e->index);
    case SYM_JET:
        return format_text(arena, "jet[%d][%d][%d][%d]", e->index, jet_count(e, 0), jet_count(e, 1),
                           jet_count(e, 2));
    case SYM_SCALAR:
    case SYM_LOCAL: return print_element(arena, e);
    case SYM_FIXED:
    case SYM_ROW:
        offset += e->part;
        if (e->array == printer->windowed) {
            if (offset < printer->first) printer->first = offset;
            if (offset > printer->last) printer->last = offset;
            return format_text(arena, "%s[%d][%d]", e->array->name, offset, e->index);
        }
        if (!offset) return format_text(arena, "%s[row][%d]", e->array->name, e->index);
        return format_text(arena, "%s[row %c %d][%d]", e->array->name, offset > 0 ? '+' : '-',
                           offset > 0 ? offset : -offset, e->index);
    default: fail_surroundings("internal error: a symbol of kind %d was not lowered", e->kind);
    }
}

/* The compiler's quotient is the very same double. */
static const char *print_number(Arena *arena, double value, Binding place) {
    const char *text = number_literal(arena, value);
    Fraction fraction = fraction_near(value);
    bool quotient = strlen(text) > LONGEST_DECIMAL && fraction.bottom > 1 &&
                    fraction.top / fraction.bottom == value;
    if (quotient) text = format_text(arena, "%.1f / %.0f", fraction.top, fraction.bottom);
    return place == ATOM && (quotient || value < 0) ? format_text(arena, "(%s)", text) : text;
}

static const char *spell(Printer *printer, const Expr *e, int offset, Binding place);

static const char *operand(Printer *printer, const Expr *e, int offset, Binding place) {
    const char *name = printer->name_of(printer, e, offset);
    return name ? name : spell(printer, e, offset, place);
}

static const char *times(Printer *printer, double factor, const Expr *rest, int offset) {
    if (factor == 1) return operand(printer, rest, offset, IN_PRODUCT);
    if (factor == -1)
        return format_text(printer->arena, "-%s", operand(printer, rest, offset, ATOM));
    return format_text(printer->arena, "%s * %s", print_number(printer->arena, factor, IN_PRODUCT),
                       operand(printer, rest, offset, ATOM));
}

/* A minus that leads the second term takes the place of the plus. */
static const char *print_sum(Printer *printer, const Expr *e, int offset) {
    const char *left = operand(printer, e->arg[0], offset, IN_SUM);
    double factor;
    Expr *rest = split_factor(e->arg[1], &factor);
    if (factor == -1 && rest->arity && !printer->name_of(printer, e->arg[1], offset))
        return format_text(printer->arena, "%s - %s", left, times(printer, 1, rest, offset));
    const char *right = operand(printer, e->arg[1], offset, IN_PRODUCT);
    bool minus = *right == '-';
    return format_text(printer->arena, "%s %c %s", left, minus ? '-' : '+', right + minus);
}

/* The function that reads a dataset, and the arguments that come before those of the node. */
static void open_reading(Text *call, const Expr *e, bool vector) {
    static const char *const function[] = {"noise", "lookup", "table_bound", "table_start",
                                           "table_stretch"};
    if (!e->data->name) fail_surroundings("internal error: noise was not fitted to the domain");
    text_append(call, "ns_%s%s(&SOLVER(%s), ", function[e->op - OP_NOISE], vector ? "" : "1",
                e->data->name);
    if (e->op == OP_NOISE) text_append(call, "\"%s\", ", noise_derivatives(e, (char[256]){0}));
    if (e->op == OP_TABLE || e->op == OP_TABLE_BOUND) text_append(call, "%d, ", e->index);
    if (e->op == OP_TABLE_BOUND) text_append(call, "%d, ", e->part);
}

static void open_function(Text *call, const Expr *e, bool vector) {
    bool own = e->op <= OP_WHERE || e->op == OP_MIN || e->op == OP_MAX || e->op == OP_SECH ||
               e->op == OP_SIGN;
    text_append(call, "%s%s%s(",
                vector || own     ? "ns_"
                : e->op == OP_ABS ? "f"
                                  : "",
                op_name(e->op), !vector && own ? "1" : "");
}

static const char *print_call(Printer *printer, const Expr *e, int offset) {
    bool vector = is_vector(printer, e);
    Text call = {.arena = printer->arena};
    (e->data ? open_reading : open_function)(&call, e, vector);
    for (int i = 0; i < e->arity; i++)
        text_append(&call, i ? ", %s" : "%s", print_value(printer, e->arg[i], offset, vector));
    text_append(&call, ")");
    return text_string(&call);
}

static const char *spell(Printer *printer, const Expr *e, int offset, Binding place) {
    Arena *arena = printer->arena;
    const char *text;
    switch (e->op) {
    case OP_SYMBOL: return print_symbol(printer, e, offset);
    case OP_SHIFT: return operand(printer, e->arg[0], offset + e->index, place);
    case OP_NUMBER: return print_number(arena, e->value, place);
    case OP_ADD:
        text = print_sum(printer, e, offset);
        return place > IN_SUM ? format_text(arena, "(%s)", text) : text;
    case OP_MUL:
    case OP_DIV:
        text = e->op == OP_MUL && e->arg[0]->op == OP_NUMBER
                   ? times(printer, e->arg[0]->value, e->arg[1], offset)
                   : format_text(arena, "%s %c %s", operand(printer, e->arg[0], offset, IN_PRODUCT),
                                 e->op == OP_MUL ? '*' : '/',
                                 operand(printer, e->arg[1], offset, ATOM));
        return place > IN_PRODUCT ? format_text(arena, "(%s)", text) : text;
    case OP_SOURCE:
        return format_text(arena, "source_%d(at, %s)", e->index,
                           print_value(printer, e->arg[0], offset, true));
    case OP_TIMES_I:
        return format_text(arena, "ns_times_i(%s)", operand(printer, e->arg[0], offset, ANYWHERE));
    case OP_DERIVATIVE:
    case OP_AT: fail_surroundings("internal error: a derivative or at() was not lowered");
    default: return print_call(printer, e, offset);
    }
}

const char *print_definition(Printer *printer, const Expr *e, int offset) {
    return spell(printer, e, offset, ANYWHERE);
}

const char *print_value(Printer *printer, const Expr *e, int offset, bool as_vector) {
    const char *text = operand(printer, e, offset, ANYWHERE);
    return as_vector && !is_vector(printer, e) ? format_text(printer->arena, "ns_splat(%s)", text)
                                               : text;
}

static Expr *whole_power(Expr *base, int exponent) {
    if (exponent == 1) return base;
    if (exponent % 2) return plain_node(OP_MUL, whole_power(base, exponent - 1), base);
    Expr *root = whole_power(base, exponent / 2);
    return plain_node(OP_MUL, root, root);
}

static Expr *unrolled_power(Expr *base, double exponent) {
    int whole = (int)fabs(exponent);
    Expr *result = whole ? whole_power(base, whole) : unary(OP_SQRT, base);
    if (whole && fabs(exponent) > whole) result = plain_node(OP_MUL, result, unary(OP_SQRT, base));
    return exponent > 0 ? result : plain_node(OP_DIV, number(base->graph, 1), result);
}

Expr *without_powers(Expr *e, void *rewriter) {
    Expr made = *e;
    for (int i = 0; i < e->arity; i++) made.arg[i] = rewrite_with(rewriter, e->arg[i]);
    double exponent = e->op == OP_POW && e->arg[1]->op == OP_NUMBER ? e->arg[1]->value : HUGE_VAL;
    bool unrolls = fabs(exponent) <= LARGEST_UNROLLED_POWER && 2 * exponent == floor(2 * exponent);
    return labelled(unrolls ? unrolled_power(made.arg[0], exponent) : graph_intern(e->graph, made),
                    e->label);
}

/* The last space that fits, among those least deep in brackets. */
static const char *best_break(const char *line, size_t room) {
    const char *best = NULL;
    int depth = 0, best_depth = 0;
    for (const char *c = line; *c && (c < line + room || !best); c++) {
        depth += (*c == '(') - (*c == ')');
        if (*c != ' ' || c < line + room / 3 || !strchr("+-*/,=", c[-1])) continue;
        if (c[1] >= '0' && c[1] <= '9' && c[2] == ']') continue;    /* inside [row + 1] */
        if (c[-1] == '/' && c[-3] == '0' && c[-4] == '.') continue; /* inside 1.0 / 3 */
        int rank = 2 * depth + (c[-1] == '*' || c[-1] == '/');
        if (!best || rank <= best_depth) best = c, best_depth = rank;
    }
    return best;
}

void append_wrapped(Text *text, const char *statement) {
    for (size_t room = LINE_WIDTH; strlen(statement) > room; room = LINE_WIDTH - 4) {
        const char *space = best_break(statement, room);
        if (!space) break;
        text_append(text, "%.*s\n    ", (int)(space - statement), statement);
        statement = space + 1;
    }
    text_append(text, "%s\n", statement);
}
