#include "io/samples.h"

#include "io/decode.h"
#include "io/netcdf.h"
#include "io/sheet.h"

#include <stdlib.h>
#include <string.h>

static const size_t most_bytes = (size_t)1 << 30;
static const double largest_value = 1e300; /* sums of larger ones could overflow */

/* The first use of a decimal mark. */
typedef struct {
    size_t row;
    ns_slice cell;
    bool certain; /* some use of it cannot set off thousands */
} Mark;

typedef struct {
    ns_sheet sheet;
    Mark point, comma;
    bool backwards;        /* the smallest time is wanted */
    bool rises, falls;     /* the times do, somewhere */
    double time, previous; /* that of the samples, and of the row before */
    size_t count;
    double *sample; /* by sample, then role */
    size_t *row;    /* by sample */
} Reading;

static double *sample_at(const Reading *reading, size_t i) {
    return reading->sample + i * (size_t)reading->sheet.roles;
}

static ns_word shown(ns_slice cell) {
    return ns_word_of("%.*s", cell.length < 40 ? (int)cell.length : 40, cell.start);
}

static ns_status read_cell(Reading *reading, const ns_cells *cells, int column, const char *name,
                           size_t row, double *value) {
    if (column >= cells->count || !cells->cell[column].length)
        return ns_refuse(reading->sheet.input, row, "the value of %s is missing; fill it in", name);
    ns_slice cell = cells->cell[column];
    ns_numeral numeral;
    if (!ns_read_numeral(cell, &numeral))
        return ns_refuse(reading->sheet.input, row,
                         "%s is '%s', which is not a number; write it as -1234.5 or "
                         "1.2e-3, with no units or thousands marks",
                         name, shown(cell).text);
    if (!(fabs(numeral.value) < largest_value))
        return ns_refuse(reading->sheet.input, row,
                         "%s is '%s', which is not finite; give it a value", name,
                         shown(cell).text);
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
        return ns_refuse(reading->sheet.input, later->row,
                         "'%s' has another decimal mark than '%s' in row %zu; use one "
                         "kind, and no thousands marks",
                         shown(later->cell).text, shown(earlier->cell).text, earlier->row);
    bool usual = (reading->sheet.separator == ';') == (later == comma);
    if (later->row && !later->certain && !usual)
        return ns_refuse(reading->sheet.input, later->row,
                         "the mark in '%s' may be decimal or set off thousands; remove "
                         "it, or write one more digit",
                         shown(later->cell).text);
    return NS_OK;
}

static ns_status read_row(Reading *reading, ns_text_line line) {
    const ns_sheet *sheet = &reading->sheet;
    ns_cells cells;
    ns_split(line.text, sheet->separator, &cells);
    /* Between spaces a missing value leaves no empty cell, and would shift the others. */
    if (cells.count > sheet->columns || (sheet->separator == ' ' && cells.count < sheet->columns))
        return ns_refuse(reading->sheet.input, line.row,
                         "it has %d values, but there are %d columns; %s", cells.count,
                         sheet->columns,
                         sheet->separator == ',' ? "with decimal commas, separate by semicolons"
                                                 : "give one for each");
    double sample[NS_MOST_ROLES] = {0}, time = 0;
    if (sheet->time_column >= 0)
        NS_TRY(read_cell(reading, &cells, sheet->time_column, "t", line.row, &time));
    for (int role = 0; role < sheet->roles; role++)
        if (sheet->column[role] >= 0)
            NS_TRY(read_cell(reading, &cells, sheet->column[role], sheet->name[role], line.row,
                             &sample[role]));
    reading->rises |= time > reading->previous, reading->falls |= time < reading->previous;
    reading->previous = time;
    time = ns_turn_time(reading->backwards, time);
    if (time < reading->time) return NS_OK;
    if (time > reading->time) reading->time = time, reading->count = 0;
    memcpy(sample_at(reading, reading->count), sample, (size_t)sheet->roles * sizeof *sample);
    reading->row[reading->count++] = line.row;
    return NS_OK;
}

static ns_status keep_last_time(Reading *reading, size_t rows, bool backwards) {
    reading->backwards = backwards, reading->time = -HUGE_VAL, reading->previous = (double)NAN;
    for (ns_text_line line = reading->sheet.first; rows-- > 0; ns_next_filled_line(&line))
        NS_TRY(read_row(reading, line));
    return NS_OK;
}

static ns_status check_scalars(const Reading *reading, const ns_model *model) {
    const ns_sheet *sheet = &reading->sheet;
    for (int role = model->dimension + model->shown_fields; role < sheet->roles; role++)
        for (size_t i = 1; i < reading->count; i++)
            if (sample_at(reading, i)[role] != reading->sample[role])
                return ns_refuse(sheet->input, reading->row[i],
                                 "the scalar %s has another value in row %zu; give it the same "
                                 "one at every point",
                                 sheet->name[role], reading->row[0]);
    return NS_OK;
}

static int compare_numbers(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* Drops those within rounding of the one before. Returns how many remain. */
static size_t sort_distinct(double *numbers, size_t count) {
    qsort(numbers, count, sizeof *numbers, compare_numbers);
    const double last_digits = 1e-13; /* in which two spellings of one coordinate may differ */
    double rounding = last_digits * numbers[count - 1] - last_digits * numbers[0];
    size_t kept = 1;
    for (size_t i = 1; i < count; i++)
        if (numbers[i] - numbers[kept - 1] > rounding) numbers[kept++] = numbers[i];
    return kept;
}

static ns_status find_axes(const Reading *reading, ns_grid *grid) {
    enum { SPARSEST = 4 }; /* points to a sample; fewer are a grid with holes */
    double points = 1, *along[NS_AXES] = {0};
    for (int axis = 0; axis < grid->model->dimension; axis++) {
        along[axis] = NS_NEW(reading->sheet.input.arena, double, reading->count);
        if (!along[axis]) return ns_no_memory(grid->arena->fault);
        for (size_t i = 0; i < reading->count; i++) along[axis][i] = sample_at(reading, i)[axis];
        grid->count[axis] = sort_distinct(along[axis], reading->count);
        points *= (double)grid->count[axis];
    }
    if (points > SPARSEST * (double)reading->count)
        return ns_refuse(
            reading->sheet.input, reading->sheet.first.row,
            "the points from here on are scattered; give a grid, with every x at every y%s",
            grid->model->dimension > 2 ? " and z" : "");
    NS_TRY(ns_grid_allocate(grid));
    for (int axis = 0; axis < NS_AXES && along[axis]; axis++)
        memcpy(grid->along[axis], along[axis], grid->count[axis] * sizeof(double));
    return NS_OK;
}

/* `row` starts as zero, and gets that of each point. */
static ns_status fill_grid(const Reading *reading, ns_grid *grid, size_t *row) {
    for (size_t i = 0; i < reading->count; i++) {
        const double *sample = sample_at(reading, i), *given = sample + grid->model->dimension;
        size_t point = ns_nearest_point(grid, sample);
        for (int f = 0; !ns_is_hidden(grid->model, f); f++) {
            double *value = &grid->value[(size_t)f * grid->points + point];
            if (row[point] && *value != given[f])
                return ns_refuse(reading->sheet.input, reading->row[i],
                                 "row %zu has the same point, with another value of %s; remove "
                                 "one, or write the coordinates with more digits",
                                 row[point], grid->model->field[f].name);
            *value = given[f];
        }
        row[point] = reading->row[i];
    }
    size_t hole = 0, near = 0;
    while (hole < grid->points && row[hole]) hole++;
    if (hole == grid->points) return NS_OK;
    for (near = hole ? hole - 1 : 0; !row[near];) near++;
    double x[NS_AXES];
    ns_grid_position(grid, hole, x);
    return ns_refuse(reading->sheet.input, row[near],
                     "next to this point, the grid lacks %s; add a row for it",
                     ns_place_word(grid->model->dimension, x).text);
}

static ns_status read_rows(Reading *reading, ns_input input, const char *bytes, size_t size,
                           const ns_model *model) {
    *reading = (Reading){0};
    char *text = NULL;
    NS_TRY(ns_decode(input, bytes, size, &text));
    NS_TRY(ns_sheet_find(&reading->sheet, input, model, text));
    size_t rows = 1;
    for (ns_text_line line = reading->sheet.first; ns_next_filled_line(&line);) rows++;
    reading->sample = NS_NEW(input.arena, double, rows *(size_t)reading->sheet.roles);
    reading->row = NS_NEW(input.arena, size_t, rows);
    if (!reading->row) return ns_no_memory(input.arena->fault);
    NS_TRY(keep_last_time(reading, rows, false));
    /* A backward run's output ends at its smallest time. */
    if (model->backwards && reading->falls && !reading->rises)
        NS_TRY(keep_last_time(reading, rows, true));
    return check_marks(reading);
}

ns_status ns_parse_pairs(ns_input input, const char *bytes, size_t size, ns_pairs *pairs) {
    /* Not x and y, which a header may well have in the other order. */
    static const ns_field columns[] = {{"argument"}, {"result"}};
    Reading reading;
    NS_TRY(read_rows(&reading, input, bytes, size,
                     &(ns_model){.fields = 2, .shown_fields = 2, .field = columns}));
    *pairs = (ns_pairs){reading.count, reading.sample, reading.row};
    return NS_OK;
}

ns_status ns_parse_samples(ns_input input, const char *bytes, size_t size, const ns_box *domain,
                           ns_grid *grid) {
    Reading reading;
    NS_TRY(read_rows(&reading, input, bytes, size, grid->model));
    NS_TRY(check_scalars(&reading, grid->model));
    for (int f = 0; !ns_is_hidden(grid->model, f); f++)
        grid->given[f] = reading.sheet.column[grid->model->dimension + f] >= 0;
    NS_TRY(find_axes(&reading, grid));
    size_t *row = NS_NEW(input.arena, size_t, grid->points);
    if (!row) return ns_no_memory(input.arena->fault);
    NS_TRY(fill_grid(&reading, grid, row));
    return ns_cover_domain(input, grid, row, domain);
}

ns_status ns_read_samples(const char *path, const ns_box *domain, ns_grid *grid) {
    NS_SCRATCH(scratch, grid->arena->fault);
    ns_input input = {path, &scratch};
    if (ns_has_extension(path, ".nc")) {
        NS_TRY(ns_agree(grid->team, ns_netcdf_read(input, domain, grid), scratch.fault));
        return ns_cover_domain(input, grid, NULL, domain);
    }
    char *bytes = NULL;
    size_t size = 0;
    NS_TRY(ns_agree(grid->team, ns_read_file(input, most_bytes, &bytes, &size), scratch.fault));
    return ns_parse_samples(input, bytes, size, domain, grid);
}
