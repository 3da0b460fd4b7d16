#include "io/sheet.h"

#include "io/words.h"

#include <string.h>
#include <strings.h>

enum { MOST_TITLE_LINES = 1000 };

/* A comma comes last, as with any of the others it is a decimal mark. */
static const char separators[] = ";\t| ,", comment_marks[] = "#%!";

const char *ns_role_name(const ns_model *model, int role) {
    static const char *const axes[] = {"x", "y", "z"};
    return role < model->dimension ? axes[role] : model->field[role - model->dimension].name;
}

static bool is_needed(const ns_model *model, int role) {
    return role < model->dimension || !model->field[role - model->dimension].constrained;
}

static bool next_line(ns_text_line *line) {
    const char *start = line->text.start + line->text.length;
    if (!*start) return false;
    start += line->row > 0;
    *line = (ns_text_line){{start, strcspn(start, "\n")}, line->row + 1};
    return true;
}

static bool is_filled(ns_slice line) {
    if (strspn(line.start, " \t\f\v;,|\"") >= line.length) return false;
    const char *start = ns_trimmed(line).start;
    /* A spreadsheet's #N/A or #REF! is a value that went wrong. */
    bool failed = *start == '#' && strspn(start + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") >= 3 &&
                  (strncmp(start, "#N/A", 4) == 0 || strcspn(start, "!?") < strcspn(start, " \n"));
    return failed || !strchr(comment_marks, *start);
}

bool ns_next_filled_line(ns_text_line *line) {
    while (next_line(line))
        if (is_filled(line->text)) return true;
    return false;
}

typedef struct {
    int filled, numbers;
} Census;

static Census census_of(const ns_cells *cells) {
    Census census = {0};
    for (int i = 0; i < cells->count; i++) {
        ns_numeral numeral;
        census.filled += cells->cell[i].length > 0;
        census.numbers += ns_read_numeral(cells->cell[i], &numeral);
    }
    return census;
}

/* The one that makes the line a row of numbers, with perhaps a few labels; zero if none does. */
static char separator_of(ns_slice line) {
    char best = 0;
    int most = 1;
    for (const char *separator = separators; *separator; separator++) {
        ns_cells cells;
        ns_split(line, *separator, &cells);
        Census census = census_of(&cells);
        /* Tabs that only line up the columns do not mark empty cells. */
        bool padded = *separator == '\t' && census.filled < cells.count && cells.cell[0].length;
        if (padded || census.numbers <= most) continue;
        if (census.numbers == census.filled) return *separator;
        if (2 * census.numbers > census.filled) best = *separator, most = census.numbers;
    }
    return best;
}

/* Whether a line above the first good row is a faulty row, rather than a title. */
static bool is_faulty_row(ns_slice line, char separator, int columns) {
    ns_cells cells;
    ns_split(line, separator, &cells);
    Census census = census_of(&cells);
    ns_numeral numeral;
    if (!census.numbers || cells.count > columns) return false;
    return census.numbers == census.filled
               ? cells.count > 1 || memchr(line.start, separator, line.length)
               : cells.count == columns && ns_read_numeral(cells.cell[0], &numeral);
}

/* Without a comment mark or units, as in "# x (m)". */
static ns_slice bare_name(ns_slice name) {
    while (name.length && strchr(comment_marks, *name.start)) name.start++, name.length--;
    for (size_t i = 1; i < name.length; i++)
        if (strchr("([/", name.start[i])) name.length = i;
    return ns_trimmed(name);
}

static int find_name(const ns_cells *header, const char *name, bool any_case, int after) {
    for (int i = after + 1; i < header->count; i++) {
        ns_slice bare = bare_name(header->cell[i]);
        if (bare.length == strlen(name) &&
            (any_case ? strncasecmp : strncmp)(bare.start, name, bare.length) == 0)
            return i;
    }
    return -1;
}

/* Letter case counts only where it tells two names apart. */
static bool in_any_case(const ns_model *model, const char *name) {
    for (int role = 0; role < model->dimension + model->fields; role++)
        if (strcasecmp(ns_role_name(model, role), name) == 0 &&
            strcmp(ns_role_name(model, role), name) != 0)
            return false;
    return true;
}

static int column_named(const ns_model *model, const ns_cells *header, const char *name) {
    int column = find_name(header, name, false, -1);
    return column < 0 && in_any_case(model, name) ? find_name(header, name, true, -1) : column;
}

/* Splits a line as a header, and returns how many roles it names. */
static int read_header(const ns_sheet *sheet, ns_slice line, ns_cells *header) {
    const ns_model *model = sheet->model;
    while (line.length && (*line.start == ' ' || strchr(comment_marks, *line.start)))
        line.start++, line.length--;
    int most = 0;
    for (const char *other = separators; *other; other++) {
        ns_cells cells;
        ns_split(line, *other, &cells);
        int named = 0;
        for (int role = 0; role < model->dimension + model->fields; role++)
            named += column_named(model, &cells, ns_role_name(model, role)) >= 0;
        /* A title may mention x or u too. */
        bool fits = cells.count == sheet->columns ||
                    (*other != ' ' && *other == sheet->separator && named > 1);
        if (fits && (named > most || (named && named == most && *other == sheet->separator)))
            most = named, *header = cells;
    }
    return most;
}

static ns_word expected_columns(const ns_model *model) {
    ns_word names = ns_word_of("x");
    for (int role = 1; role < model->dimension + model->fields; role++)
        if (is_needed(model, role))
            names = ns_word_of("%s, %s", names.text, ns_role_name(model, role));
    return names;
}

/* The filled columns are the coordinates, then the fields. Fails if that contradicts a name. */
static bool assign_in_order(ns_sheet *sheet, const ns_cells *row) {
    const ns_model *model = sheet->model;
    int roles = model->dimension + model->fields, column = 0, filled = census_of(row).filled;
    for (int role = 0; role < roles; role++) {
        if (filled != roles && !is_needed(model, role)) {
            if (sheet->column[role] >= 0) return false;
            continue;
        }
        while (column < row->count && !row->cell[column].length) column++;
        if (column == row->count || (sheet->column[role] >= 0 && sheet->column[role] != column))
            return false;
        sheet->column[role] = column++;
    }
    return column == row->count;
}

static ns_status assign_by_name(ns_sheet *sheet, const ns_cells *header, size_t header_row,
                                const ns_cells *row, ns_fault *fault) {
    const ns_model *model = sheet->model;
    const char *missing = NULL;
    for (int role = 0; role < model->dimension + model->fields; role++) {
        const char *name = ns_role_name(model, role);
        int column = sheet->column[role] = column_named(model, header, name);
        if (column < 0 && is_needed(model, role) && !missing) missing = name;
        if (column >= 0 && find_name(header, name, false, column) >= 0)
            return ns_blame(fault, NS_BAD_INPUT,
                            "%s: row %zu: two columns are named %s; remove or rename one",
                            sheet->path, header_row, name);
    }
    sheet->columns = header->count;
    if (!missing) {
        sheet->time_column = column_named(model, header, "t");
        if (sheet->time_column < 0) sheet->time_column = column_named(model, header, "time");
        for (int role = 0; role < model->dimension + model->fields; role++)
            if (sheet->column[role] == sheet->time_column) sheet->time_column = -1;
    } else if (!assign_in_order(sheet, row)) {
        return ns_blame(fault, NS_BAD_INPUT,
                        "%s: row %zu: no column is named %s; name the columns %s", sheet->path,
                        header_row, missing, expected_columns(model).text);
    }
    return NS_OK;
}

static ns_status assign_columns(ns_sheet *sheet, const char *text, const ns_cells *row,
                                ns_fault *fault) {
    ns_cells header = {0}, candidate = {0};
    size_t header_row = 0;
    int most = 1;
    for (ns_text_line line = {{text}}; next_line(&line) && line.row < sheet->first.row;) {
        int named = read_header(sheet, line.text, &candidate);
        if (named >= most) most = named, header = candidate, header_row = line.row;
    }
    sheet->time_column = -1;
    if (header_row) return assign_by_name(sheet, &header, header_row, row, fault);
    for (int role = 0; role < NS_MOST_ROLES; role++) sheet->column[role] = -1;
    if (assign_in_order(sheet, row)) return NS_OK;
    return ns_blame(
        fault, NS_BAD_INPUT,
        "%s: row %zu: there are %d columns, and no header says which are %s; add one, or "
        "give just those%s",
        sheet->path, sheet->first.row, census_of(row).filled, expected_columns(sheet->model).text,
        sheet->separator == ',' ? ". With decimal commas, separate by semicolons" : "");
}

ns_status ns_sheet_find(ns_sheet *sheet, const char *text, ns_fault *fault) {
    ns_text_line line = {{text}}, above = {{text}};
    sheet->separator = 0;
    for (int seen = 0; !sheet->separator; seen++) {
        if (seen) above = line;
        if (seen == MOST_TITLE_LINES || !ns_next_filled_line(&line))
            return ns_blame(
                fault, NS_BAD_INPUT,
                "%s: it has no row of samples; each row needs the numbers %s, separated "
                "by commas, semicolons, tabs or spaces",
                sheet->path, expected_columns(sheet->model).text);
        sheet->separator = separator_of(line.text);
    }
    ns_cells row;
    ns_split(line.text, sheet->separator, &row);
    if (row.count > NS_MOST_COLUMNS)
        return ns_blame(fault, NS_BAD_INPUT,
                        "%s: row %zu: there are over %d columns; give each sample a row of its own",
                        sheet->path, line.row, NS_MOST_COLUMNS);
    sheet->columns = row.count;
    sheet->first = is_faulty_row(above.text, sheet->separator, row.count) ? above : line;
    return assign_columns(sheet, text, &row, fault);
}
