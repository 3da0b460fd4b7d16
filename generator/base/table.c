#include "base/table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void table_add(Table *table, const char *cell) { PUSH(table->arena, table->cells, cell); }

void table_add_number(Table *table, int digits, double value) {
    table_add(table, isnan(value) ? "-" : format_text(table->arena, "%.*g", digits, value));
}

void table_end_row(Table *table) {
    if (!table->columns) table->columns = table->cells.count;
    while (table->cells.count % table->columns) table_add(table, "");
}

static const char *latex_character(char c) {
    static const char *const named[][2] = {
        {"\\", "\\textbackslash{}"}, {"^", "\\textasciicircum{}"}, {"~", "\\textasciitilde{}"},
        {"<", "\\textless{}"},       {">", "\\textgreater{}"},     {"|", "\\textbar{}"},
        {"`", "\\textasciigrave{}"}};
    for (int i = 0; i < COUNT_OF(named); i++)
        if (c == *named[i][0]) return named[i][1];
    return NULL;
}

/* Whether a spreadsheet would compute it. */
static bool is_like_formula(const char *cell) {
    char *end = NULL;
    (void)strtod(cell, &end);
    cell += strspn(cell, " \t\r\n");
    return *end && *cell && strchr("=+-@", *cell);
}

static const char *escaped(Arena *arena, const char *cell, TableStyle style) {
    static const char *const special[] = {"", "", "\\|*_`<[", "&%$#_{}"};
    bool quoted = style == TABLE_CSV && strpbrk(cell, ",\"\r\n");
    Text text = {.arena = arena};
    if (style == TABLE_CSV && is_like_formula(cell)) text_append(&text, "'");
    /* The end of the row above would take these for its own. */
    if (style == TABLE_LATEX && (*cell == '[' || *cell == '*')) text_append(&text, "{}");
    for (const char *c = cell; *c; c++) {
        if (style == TABLE_LATEX && latex_character(*c))
            text_append(&text, "%s", latex_character(*c));
        else if (style == TABLE_LATEX && c[0] == '-' && c[1] == '-')
            text_append(&text, "-{}");
        else if (strchr(special[style], *c))
            text_append(&text, "\\%c", *c);
        else if (quoted)
            text_append(&text, *c == '"' ? "\"%c" : "%c", *c);
        else
            text_append(&text, "%c", (unsigned char)*c < ' ' ? ' ' : *c);
    }
    return format_text(arena, quoted ? "\"%s\"" : "%s", text_string(&text));
}

static int width_of(const char *cell) {
    int width = 0;
    for (; *cell; cell++) width += (*cell & 0xC0) != 0x80;
    return width;
}

static void print_row(const Table *table, TableStyle style, const char *const *cell,
                      const int *width) {
    static const char *const between[] = {"  ", ",", " | ", " & "};
    static const char *const after[] = {"", "", " |", " \\\\"};
    Text line = {.arena = table->arena};
    for (int j = 0; j < table->columns; j++) {
        int gap = style == TABLE_CSV ? 0 : width[j] - width_of(cell[j]);
        int before = j < table->labels ? 0 : gap;
        text_append(&line, "%s%*s%s%*s", j ? between[style] : "", before, "", cell[j], gap - before,
                    "");
    }
    while (style == TABLE_TEXT && line.length && line.bytes[line.length - 1] == ' ') line.length--;
    printf("%s%.*s%s\n", style == TABLE_MARKDOWN ? "| " : "", (int)line.length, text_string(&line),
           after[style]);
}

void table_print(const Table *table, TableStyle style, const char *indent) {
    int *width = NEW(table->arena, int, table->columns);
    const char **cell = NEW(table->arena, const char *, table->cells.count);
    for (int n = 0; n < table->cells.count; n++) {
        cell[n] = escaped(table->arena, table->cells.item[n], style);
        if (width_of(cell[n]) > width[n % table->columns])
            width[n % table->columns] = width_of(cell[n]);
    }
    if (style == TABLE_LATEX) {
        printf("\\begin{tabular}{");
        for (int j = 0; j < table->columns; j++) putchar(j < table->labels ? 'l' : 'r');
        printf("}\n\\hline\n");
    }
    for (int n = 0; n < table->cells.count; n += table->columns) {
        fputs(indent, stdout);
        print_row(table, style, cell + n, width);
        if (n == 0 && style == TABLE_LATEX) puts("\\hline");
        if (n > 0 || style != TABLE_MARKDOWN) continue;
        for (int j = 0; j < table->columns; j++) printf(j < table->labels ? "|:--" : "|--:");
        puts("|");
    }
    if (style == TABLE_LATEX) printf("\\hline\n\\end{tabular}\n");
}
