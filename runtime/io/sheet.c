#include "io/sheet.h"

#include "io/words.h"

#include <string.h>
#include <strings.h>

enum { MOST_TITLE_LINES = 1000, LOOK_AHEAD = 3 };

/* A comma comes last, as with any of the others it is a decimal mark. */
static const char separators[] = ";\t| ,";

#define COMMENT_MARKS "#%!"

/* Without a comment mark or units, as in "# x (m)". */
static ns_slice bare_name(ns_slice name) {
    while (name.length && strchr(COMMENT_MARKS, *name.start)) name.start++, name.length--;
    for (size_t i = 1; i < name.length; i++)
        if (strchr("([/", name.start[i])) name.length = i;
    return ns_trimmed(name);
}

/* Within a cell a quote may be doubled. */
static bool spells(ns_slice cell, const char *name, bool any_case) {
    const char *c = cell.start, *end = c + cell.length;
    c += c < end && *c == '\'' && ns_is_like_formula(name);
    for (; c < end && *name; c++, name++) {
        if ((any_case ? strncasecmp : strncmp)(c, name, 1) != 0) return false;
        c += *c == '"' && c + 1 < end && c[1] == '"';
    }
    return c == end && !*name;
}

static int find_name(const ns_cells *header, const char *name, bool any_case, int after) {
    for (int i = after + 1; i < header->count; i++)
        if (spells(header->cell[i], name, any_case) ||
            spells(bare_name(header->cell[i]), name, any_case))
            return i;
    return -1;
}

/* -1 if there is none. Letter case counts only where it tells two names apart. */
static int column_named(const ns_sheet *sheet, const ns_cells *header, const char *name) {
    int column = find_name(header, name, false, -1);
    for (int role = 0; role < sheet->roles; role++)
        if (strcasecmp(sheet->name[role], name) == 0 && strcmp(sheet->name[role], name) != 0)
            return column;
    return column < 0 ? find_name(header, name, true, -1) : column;
}

static bool next_line(ns_text_line *line) {
    const char *start = line->text.start + line->text.length;
    if (!*start) return false;
    start += line->row > 0;
    *line = (ns_text_line){{start, strcspn(start, "\n")}, line->row + 1};
    return true;
}

static bool is_filled(ns_slice line) {
    if (strspn(line.start, " \t\f\v;,|\"`") >= line.length) return false;
    const char *start = ns_trimmed(line).start;
    /* A spreadsheet's #N/A or #REF! is a value that went wrong. */
    bool failed = *start == '#' && strspn(start + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") >= 3 &&
                  (strncmp(start, "#N/A", 4) == 0 || strcspn(start, "!?") < strcspn(start, " \n"));
    return failed || !strchr(COMMENT_MARKS, *start);
}

bool ns_next_filled_line(ns_text_line *line) {
    while (next_line(line))
        if (is_filled(line->text)) return true;
    return false;
}

typedef struct {
    ns_cells cells;
    int filled, numbers;
} Row;

static Row row_of(ns_slice line, char separator) {
    Row row = {0};
    ns_split(line, separator, &row.cells);
    for (int i = 0; i < row.cells.count; i++) {
        row.filled += row.cells.cell[i].length > 0;
        row.numbers += ns_read_numeral(row.cells.cell[i], &(ns_numeral){0});
    }
    return row;
}

/* The one that makes the line a row of numbers, with perhaps a few labels; zero if none does. */
static char separator_of(ns_slice line) {
    char best = 0;
    int most = 1;
    for (const char *separator = separators; *separator; separator++) {
        Row row = row_of(line, *separator);
        /* Tabs that only line up the columns do not mark empty cells. */
        bool padded =
            *separator == '\t' && row.filled < row.cells.count && row.cells.cell[0].length;
        if (padded || row.numbers <= most) continue;
        if (row.numbers == row.filled) return *separator;
        if (2 * row.numbers > row.filled) best = *separator, most = row.numbers;
    }
    return best;
}

/* Whether a line above the first good row is a faulty row, rather than a title. */
static bool is_faulty_row(const ns_sheet *sheet, ns_slice line) {
    Row row = row_of(line, sheet->separator);
    int count = row.cells.count;
    if (!row.numbers || count > sheet->columns || column_named(sheet, &row.cells, "x") >= 0)
        return false;
    if (row.numbers == row.filled)
        return count > 1 || memchr(line.start, sheet->separator, line.length);
    return count == sheet->columns &&
           (sheet->separator != ' ' || ns_read_numeral(row.cells.cell[0], &(ns_numeral){0}));
}

/* Splits a line as a header, and returns how many roles it names. */
static int read_header(const ns_sheet *sheet, ns_slice line, ns_cells *header) {
    while (line.length && (*line.start == ' ' || strchr(COMMENT_MARKS, *line.start)))
        line.start++, line.length--;
    int most = 0;
    for (const char *other = separators; *other; other++) {
        ns_cells cells;
        ns_split(line, *other, &cells);
        int named = 0;
        for (int role = 0; role < sheet->roles; role++)
            named += column_named(sheet, &cells, sheet->name[role]) >= 0;
        /* A title may mention x or u too. */
        bool fits = cells.count == sheet->columns ||
                    (*other != ' ' && *other == sheet->separator && named > 1);
        if (fits && (named > most || (named && named == most && *other == sheet->separator)))
            most = named, *header = cells;
    }
    return most;
}

/* The filled columns are the coordinates, then the fields. Fails if that contradicts a name. */
static bool assign_in_order(ns_sheet *sheet, const Row *row) {
    int column = 0;
    for (int role = 0; role < sheet->roles; role++) {
        if (row->filled != sheet->roles && !sheet->needed[role]) {
            if (sheet->column[role] >= 0) return false;
            continue;
        }
        while (column < row->cells.count && !row->cells.cell[column].length) column++;
        if (column == row->cells.count ||
            (sheet->column[role] >= 0 && sheet->column[role] != column))
            return false;
        sheet->column[role] = column++;
    }
    return column == row->cells.count;
}

/* Below a header, any line with a number is a row of samples, however faulty. */
static void start_below(ns_sheet *sheet, ns_text_line line) {
    while (ns_next_filled_line(&line) && line.row < sheet->first.row)
        if (row_of(line.text, sheet->separator).numbers) sheet->first = line;
}

static ns_status assign_by_name(ns_sheet *sheet, const ns_cells *header, ns_text_line header_line,
                                const Row *row) {
    const char *missing = NULL;
    for (int role = 0; role < sheet->roles; role++) {
        const char *name = sheet->name[role];
        int column = sheet->column[role] = column_named(sheet, header, name);
        /* The times of an output are no T that may be left out. */
        if (!sheet->needed[role] && column == find_name(header, "t", false, -1))
            column = sheet->column[role] = -1;
        if (column < 0 && sheet->needed[role] && !missing) missing = name;
        if (column >= 0 && find_name(header, name, false, column) >= 0)
            return ns_refuse(sheet->input, header_line.row,
                             "two columns are named %s; remove or rename one", name);
    }
    sheet->columns = header->count;
    if (!missing) {
        start_below(sheet, header_line);
        sheet->time_column = column_named(sheet, header, "t");
        if (sheet->time_column < 0) sheet->time_column = column_named(sheet, header, "time");
        for (int role = 0; role < sheet->roles; role++)
            if (sheet->column[role] == sheet->time_column) sheet->time_column = -1;
    } else if (!assign_in_order(sheet, row)) {
        return ns_refuse(sheet->input, header_line.row,
                         "no column is named %s; name the columns %s", missing,
                         sheet->expected.text);
    }
    return NS_OK;
}

/* Words in every row, as remarks are. A value that went wrong has numbers below it, or digits. */
static bool holds_remarks(const ns_sheet *sheet, int column) {
    ns_text_line line = sheet->first;
    do {
        ns_cells cells;
        ns_split(line.text, sheet->separator, &cells);
        if (column >= cells.count || !cells.cell[column].length) continue;
        if (strchr("0123456789+-.(#", *cells.cell[column].start) ||
            ns_read_numeral(cells.cell[column], &(ns_numeral){0}))
            return false;
    } while (ns_next_filled_line(&line));
    return true;
}

/* Only those after the numbers, where none can stand in the place of a value. */
static Row without_remarks(const ns_sheet *sheet, Row row) {
    while (row.cells.count > sheet->roles && holds_remarks(sheet, row.cells.count - 1))
        row.filled -= row.cells.cell[--row.cells.count].length > 0;
    return row;
}

/* Remarks may start further down, under a heading. */
static void widen_for_remarks(ns_sheet *sheet, ns_slice heading) {
    Row above = row_of(heading, sheet->separator);
    if (sheet->separator == ' ' || above.numbers || above.cells.count > NS_MOST_COLUMNS) return;
    while (sheet->columns < above.cells.count && holds_remarks(sheet, sheet->columns))
        sheet->columns++;
}

static ns_status assign_columns(ns_sheet *sheet, const char *text, const Row *row) {
    ns_cells header = {0}, candidate = {0};
    ns_text_line header_line = {{text}};
    int most = 1;
    for (ns_text_line line = {{text}}; next_line(&line) && line.row < sheet->first.row;) {
        int named = read_header(sheet, line.text, &candidate);
        if (named >= most) most = named, header = candidate, header_line = line;
    }
    if (header_line.row) return assign_by_name(sheet, &header, header_line, row);
    Row values = without_remarks(sheet, *row);
    if (assign_in_order(sheet, &values)) return NS_OK;
    return ns_refuse(sheet->input, sheet->first.row,
                     "there are %d columns, and no header says which are %s; add one, or "
                     "give just those%s",
                     row->filled, sheet->expected.text,
                     sheet->separator == ',' ? ". With decimal commas, separate by semicolons"
                                             : "");
}

static bool is_whole_header(const ns_sheet *sheet, ns_slice line) {
    for (const char *separator = separators; *separator; separator++) {
        ns_cells cells;
        ns_split(line, *separator, &cells);
        bool all = true;
        for (int role = 0; role < sheet->roles; role++)
            all &= !sheet->needed[role] || column_named(sheet, &cells, sheet->name[role]) >= 0;
        if (all) return true;
    }
    return false;
}

/* A title may hold numbers, as a date does. Then a header follows it, or else it has words too and
 * is unlike the next line. */
static bool is_title(const ns_sheet *sheet, ns_text_line line, char separator) {
    Row own = row_of(line.text, separator);
    for (int n = 0; n < LOOK_AHEAD && ns_next_filled_line(&line); n++) {
        if (is_whole_header(sheet, line.text)) return true;
        if (n == 0 && own.numbers < own.filled && row_of(line.text, separator).filled != own.filled)
            return true;
    }
    return false;
}

static ns_status refuse_without_rows(const ns_sheet *sheet, const char *text) {
    ns_text_line line = {{text}};
    for (int seen = 0; seen < MOST_TITLE_LINES && ns_next_filled_line(&line); seen++)
        for (const char *separator = separators; *separator; separator++)
            if (row_of(line.text, *separator).numbers)
                return ns_refuse(sheet->input, line.row,
                                 "it has too few numbers, as do the other rows; each "
                                 "needs %s, separated by commas, semicolons, tabs or spaces",
                                 sheet->expected.text);
    return ns_refuse(sheet->input, 0, "it has no row of numbers; give one for each sample, with %s",
                     sheet->expected.text);
}

static void list_roles(ns_sheet *sheet, const ns_model *model) {
    for (int role = 0; role < sheet->roles; role++) {
        const ns_field *field =
            role < model->dimension ? NULL : &model->field[role - model->dimension];
        sheet->name[role] = field ? ns_name_in_files(field->name) : ns_axis_name(role);
        sheet->needed[role] = !field || !ns_is_optional(field);
        sheet->column[role] = -1;
        if (sheet->needed[role])
            sheet->expected =
                ns_word_of("%s%s%s", sheet->expected.text, role ? ", " : "", sheet->name[role]);
    }
}

ns_status ns_sheet_find(ns_sheet *sheet, ns_input input, const ns_model *model, const char *text) {
    *sheet = (ns_sheet){input, model->dimension + model->shown_fields + model->scalars,
                        .time_column = -1};
    list_roles(sheet, model);
    ns_text_line line = {{text}}, above = {{text}};
    for (int seen = 0; !sheet->separator; seen++) {
        if (seen) above = line;
        if (seen == MOST_TITLE_LINES || !ns_next_filled_line(&line))
            return refuse_without_rows(sheet, text);
        char separator = separator_of(line.text);
        if (separator && !is_title(sheet, line, separator)) sheet->separator = separator;
    }
    Row row = row_of(line.text, sheet->separator);
    if (row.cells.count > NS_MOST_COLUMNS)
        return ns_refuse(sheet->input, line.row,
                         "there are over %d columns; give each sample a row of its own",
                         NS_MOST_COLUMNS);
    sheet->columns = row.cells.count;
    sheet->first = is_faulty_row(sheet, above.text) ? above : line;
    NS_TRY(assign_columns(sheet, text, &row));
    widen_for_remarks(sheet, above.text);
    return NS_OK;
}
