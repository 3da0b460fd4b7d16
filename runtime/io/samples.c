#include "io/samples.h"

#include "io/decode.h"
#include "io/file.h"
#include "io/netcdf.h"
#include "io/sheet.h"
#include "io/words.h"

#include <stdlib.h>
#include <string.h>

static const size_t most_bytes = (size_t)1 << 30;

/* The first use of a decimal mark. */
typedef struct {
    size_t row;
    ns_slice cell;
    bool certain; /* some use of it cannot set off thousands */
} Mark;

typedef struct {
    ns_sheet sheet;
    ns_fault *fault;
    Mark point, comma;
    double time;
    size_t roles, count, room;
    double *sample; /* each is its roles, then its row */
    size_t *row;    /* by point of the grid; zero until it is filled */
} Reading;

static const double *sample_at(const Reading *reading, size_t i) {
    return reading->sample + i * (reading->roles + 1);
}

static size_t row_of(const Reading *reading, size_t i) {
    return (size_t)sample_at(reading, i)[reading->roles];
}

static ns_word shown(ns_slice cell) {
    return ns_word_of("%.*s", cell.length < 40 ? (int)cell.length : 40, cell.start);
}

static ns_status read_cell(Reading *reading, const ns_cells *cells, int column, const char *name,
                           size_t row, double *value) {
    const char *path = reading->sheet.path;
    if (column >= cells->count || !cells->cell[column].length)
        return ns_fail(reading->fault, NS_BAD_INPUT,
                       "%s: row %zu: the value of %s is missing; fill it in", path, row, name);
    ns_slice cell = cells->cell[column];
    ns_numeral numeral;
    if (!ns_read_numeral(cell, &numeral))
        return ns_fail(reading->fault, NS_BAD_INPUT,
                       "%s: row %zu: %s is '%s', which is not a number; write it as -1234.5 or "
                       "1.2e-3, with no units or thousands marks",
                       path, row, name, shown(cell).text);
    if (!(fabs(numeral.value) < 1e300))
        return ns_fail(reading->fault, NS_BAD_INPUT,
                       "%s: row %zu: %s is '%s', which is not finite; give it a value", path, row,
                       name, shown(cell).text);
    Mark *mark = numeral.mark == ',' ? &reading->comma : &reading->point;
    if (numeral.mark && !mark->row) *mark = (Mark){row, cell};
    if (numeral.mark && !numeral.groupable) mark->certain = true;
    *value = numeral.value;
    return NS_OK;
}

static ns_status check_marks(const Reading *reading) {
    const Mark *point = &reading->point, *comma = &reading->comma;
    const Mark *later = point->row > comma->row ? point : comma;
    const Mark *earlier = later == point ? comma : point;
    if (earlier->row)
        return ns_fail(reading->fault, NS_BAD_INPUT,
                       "%s: row %zu: '%s' has another decimal mark than '%s' in row %zu; use one "
                       "kind, and no thousands marks",
                       reading->sheet.path, later->row, shown(later->cell).text,
                       shown(earlier->cell).text, earlier->row);
    bool usual = (reading->sheet.separator == ';') == (later == comma);
    if (later->row && !later->certain && !usual)
        return ns_fail(reading->fault, NS_BAD_INPUT,
                       "%s: row %zu: the mark in '%s' may be decimal or set off thousands; remove "
                       "it, or write one more digit",
                       reading->sheet.path, later->row, shown(later->cell).text);
    return NS_OK;
}

static ns_status read_row(Reading *reading, ns_text_line line) {
    const ns_sheet *sheet = &reading->sheet;
    ns_cells cells;
    ns_split(line.text, sheet->separator, &cells);
    /* Between spaces a missing value leaves no empty cell, and would shift the others. */
    if (cells.count > sheet->columns || (sheet->separator == ' ' && cells.count < sheet->columns))
        return ns_fail(reading->fault, NS_BAD_INPUT,
                       "%s: row %zu: it has %d values, but there are %d columns; %s", sheet->path,
                       line.row, cells.count, sheet->columns,
                       sheet->separator == ',' ? "with decimal commas, separate by semicolons"
                                               : "give one for each");
    double sample[NS_MOST_ROLES + 1] = {0}, time = 0;
    if (sheet->time_column >= 0)
        NS_TRY(read_cell(reading, &cells, sheet->time_column, "t", line.row, &time));
    for (int role = 0; role < (int)reading->roles; role++)
        if (sheet->column[role] >= 0)
            NS_TRY(read_cell(reading, &cells, sheet->column[role], ns_role_name(sheet->model, role),
                             line.row, &sample[role]));
    sample[reading->roles] = (double)line.row;
    if (time < reading->time) return NS_OK;
    if (time > reading->time) reading->time = time, reading->count = 0;
    size_t bytes = (reading->roles + 1) * sizeof(double);
    if (reading->count == reading->room) {
        reading->room = 2 * reading->room + 64;
        double *longer = realloc(reading->sample, reading->room * bytes);
        if (!longer) return ns_no_memory(reading->fault);
        reading->sample = longer;
    }
    memcpy(reading->sample + reading->count++ * (reading->roles + 1), sample, bytes);
    return NS_OK;
}

static ns_status find_axes(const Reading *reading, ns_grid *grid) {
    double points = 1;
    for (int axis = 0; axis < grid->model->dimension; axis++) {
        double *along = grid->along[axis] = calloc(reading->count + 1, sizeof *along);
        if (!along) return ns_no_memory(reading->fault);
        for (size_t i = 0; i < reading->count; i++) along[i] = sample_at(reading, i)[axis];
        grid->count[axis] = ns_sort_distinct(along, reading->count);
        points *= (double)grid->count[axis];
    }
    if (points > 4 * (double)reading->count)
        return ns_fail(reading->fault, NS_BAD_INPUT,
                       "%s: row %zu: the points from here on are scattered; give a grid, with "
                       "every x at every y%s",
                       reading->sheet.path, reading->sheet.first.row,
                       grid->model->dimension > 2 ? " and z" : "");
    return ns_grid_allocate(grid, reading->fault);
}

static ns_status place_sample(Reading *reading, ns_grid *grid, size_t i) {
    const double *sample = sample_at(reading, i);
    int dimension = grid->model->dimension;
    size_t point = 0;
    for (int axis = dimension - 1; axis >= 0; axis--)
        point = point * grid->count[axis] +
                ns_nearest_index(grid->along[axis], grid->count[axis], sample[axis]);
    for (int f = 0; f < grid->model->fields; f++) {
        double *value = &grid->value[(size_t)f * grid->points + point];
        if (reading->row[point] && *value != sample[dimension + f])
            return ns_fail(reading->fault, NS_BAD_INPUT,
                           "%s: row %zu: row %zu has the same point, with another value of %s; "
                           "remove one, or write the coordinates with more digits",
                           reading->sheet.path, row_of(reading, i), reading->row[point],
                           grid->model->field[f].name);
        *value = sample[dimension + f];
    }
    reading->row[point] = row_of(reading, i);
    return NS_OK;
}

static ns_status check_filled(const Reading *reading, const ns_grid *grid) {
    size_t hole = 0, near = 0;
    while (hole < grid->points && reading->row[hole]) hole++;
    if (hole == grid->points) return NS_OK;
    for (near = hole ? hole - 1 : 0; !reading->row[near];) near++;
    double x[NS_AXES];
    ns_grid_position(grid, hole, x);
    return ns_fail(reading->fault, NS_BAD_INPUT,
                   "%s: row %zu: next to this point, the grid lacks %s; add a row for it",
                   reading->sheet.path, reading->row[near],
                   ns_place_word(grid->model->dimension, x).text);
}

static ns_status read_text(Reading *reading, const char *text, const ns_box *domain,
                           ns_grid *grid) {
    NS_TRY(ns_sheet_find(&reading->sheet, text, reading->fault));
    ns_text_line line = reading->sheet.first;
    for (bool more = true; more; more = ns_next_filled_line(&line)) NS_TRY(read_row(reading, line));
    NS_TRY(check_marks(reading));
    NS_TRY(find_axes(reading, grid));
    reading->row = calloc(grid->points, sizeof *reading->row);
    if (!reading->row) return ns_no_memory(reading->fault);
    for (size_t i = 0; i < reading->count; i++) NS_TRY(place_sample(reading, grid, i));
    NS_TRY(check_filled(reading, grid));
    ns_grid_prepare(grid, domain);
    return ns_check_coverage(reading->sheet.path, grid, reading->row, domain, reading->fault);
}

ns_status ns_parse_samples(const char *path, const char *bytes, size_t size, const ns_model *model,
                           const ns_box *domain, ns_grid *grid, ns_fault *fault) {
    *grid = (ns_grid){.model = model};
    Reading reading = {.sheet = {path, model},
                       .fault = fault,
                       .time = -HUGE_VAL,
                       .roles = (size_t)model->dimension + (size_t)model->fields};
    char *text = NULL;
    ns_status status = ns_decode(path, bytes, size, &text, fault);
    if (status == NS_OK) status = read_text(&reading, text, domain, grid);
    free(text);
    free(reading.sample);
    free(reading.row);
    return status;
}

ns_status ns_read_samples(const char *path, const ns_model *model, const ns_box *domain,
                          ns_grid *grid, ns_fault *fault) {
    *grid = (ns_grid){.model = model};
    if (ns_has_extension(path, ".nc")) {
        NS_TRY(ns_netcdf_read(path, grid, fault));
        ns_grid_prepare(grid, domain);
        return ns_check_coverage(path, grid, NULL, domain, fault);
    }
    char *bytes = NULL;
    size_t size = 0;
    ns_status status = ns_read_file(path, most_bytes, &bytes, &size, fault);
    if (status == NS_OK) status = ns_parse_samples(path, bytes, size, model, domain, grid, fault);
    free(bytes);
    return status;
}
