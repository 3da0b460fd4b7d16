/* NetCDF in its classic 64-bit form, which every reader opens and which a kill leaves readable. */
#include "io/netcdf.h"
#include "io/output.h"

#include <errno.h>
#include <string.h>
#include <sys/resource.h>

/* Variables that have a value in each record: the time, the fields, then the totals. */
typedef struct {
    char name[NC_MAX_NAME + 1];
    const char *long_name;
    int id, rank;
    double *values;
} Series;

typedef struct {
    ns_netcdf nc;
    int file;
    int error; /* the first */
    double t;
    bool root;                                 /* it alone writes what all ranks know */
    size_t first_plane, shape[NS_NETCDF_RANK]; /* of this rank's part of a record of a field */
    int count;
    Series series[];
} Writer;

static void note(Writer *writer, int error) {
    if (!writer->error) writer->error = error;
}

static ns_status outcome(const Writer *writer, const char *name, ns_fault *fault) {
    if (!writer->error) return NS_OK;
    errno = writer->error;
    if (writer->error > 0) return ns_cannot_write(fault, name);
    return ns_fail(fault, NS_FAILED, "%s: cannot write it: %s; use fewer --points, or .csv", name,
                   writer->nc.strerror(writer->error));
}

static void put_text(Writer *writer, int variable, const char *name, const char *text) {
    note(writer, writer->nc.put_att_text(writer->file, variable, name, strlen(text), text));
}

static void put_number(Writer *writer, const char *name, double value) {
    note(writer, writer->nc.put_att_double(writer->file, NC_GLOBAL, name, NC_DOUBLE, 1, &value));
}

static void describe(Writer *writer, const ns_solver *solver, const char *spec) {
    const ns_model *model = solver->space->model;
    put_text(writer, NC_GLOBAL, "Conventions", "CF-1.8");
    put_text(writer, NC_GLOBAL, "title", model->name);
    put_text(writer, NC_GLOBAL, "source", "Nullstep " NS_VERSION);
    put_text(writer, NC_GLOBAL, "version", NS_VERSION);
    put_text(writer, NC_GLOBAL, "spec", spec);
    if (*model->variant) put_text(writer, NC_GLOBAL, "variant", model->variant);
    put_text(writer, NC_GLOBAL, "space", model->summary);
    put_text(writer, NC_GLOBAL, "cells",
             solver->space->adapts
                 ? "auto"
                 : ns_cells_word(model->dimension, solver->space->options.cells).text);
    put_text(writer, NC_GLOBAL, "tableau", ns_first_method(solver->stepper)->name);
    if (solver->stepper->adaptive)
        put_number(writer, "tolerance", solver->stepper->settings.tolerance);
    if (solver->space->options.dt > 0) put_number(writer, "dt", solver->space->options.dt);
    for (int i = 0; i < model->parameters; i++)
        put_number(writer,
                   ns_netcdf_name(ns_word_of("parameter_%s", model->parameter[i].name).text).text,
                   solver->parameter[i]);
}

static bool is_taken(const Writer *writer, const ns_model *model, const Series *series) {
    bool taken = false;
    for (const Series *earlier = writer->series; earlier < series; earlier++)
        taken |= strcmp(series->name, earlier->name) == 0;
    for (int f = 0; !ns_is_hidden(model, f) && series == writer->series; f++)
        taken |= strcmp(series->name, model->field[f].name) == 0;
    return taken;
}

/* The unknowns keep their names; any other that clashes gains underscores. */
static void add_series(Writer *writer, const ns_model *model, const char *name, int rank,
                       double *values) {
    Series *series = &writer->series[writer->count++];
    *series = (Series){.long_name = name, .rank = rank, .values = values};
    char *end = stpcpy(series->name, ns_netcdf_name(name).text);
    while (is_taken(writer, model, series) && end < series->name + NC_MAX_NAME) *end++ = '_';
}

static void list_series(Writer *writer, ns_output *output) {
    const ns_grid *grid = &output->grid;
    const ns_model *model = grid->model;
    writer->shape[0] = 1;
    for (int axis = 0; axis < model->dimension; axis++)
        writer->shape[model->dimension - axis] = grid->count[axis];
    writer->first_plane = grid->planes.first, writer->shape[1] = grid->planes.count;
    writer->root = ns_is_root(grid->team);
    add_series(writer, model, "time", 1, &writer->t);
    for (int f = 0; f < model->shown_fields; f++)
        add_series(writer, model, model->field[f].name, model->dimension + 1,
                   grid->value + (size_t)f * grid->points);
    for (int i = 0; i < ns_total_count(model); i++)
        add_series(writer, model, ns_total_name(model, i), 1, &output->total[i]);
}

static void define(Writer *writer, const ns_output *output, const char *spec) {
    const ns_netcdf *nc = &writer->nc;
    const ns_grid *grid = &output->grid;
    int axes = grid->model->dimension, dimension[NS_NETCDF_RANK] = {0}, coordinate[NS_AXES] = {0};
    note(writer, nc->set_fill(writer->file, NC_NOFILL, &(int){0}));
    note(writer, nc->def_dim(writer->file, writer->series->name, NC_UNLIMITED, &dimension[0]));
    for (int axis = 0; axis < axes; axis++) {
        const char *name = ns_axis_name(axis);
        note(writer, nc->def_dim(writer->file, name, grid->count[axis], &dimension[axes - axis]));
        note(writer, nc->def_var(writer->file, name, NC_DOUBLE, 1, &dimension[axes - axis],
                                 &coordinate[axis]));
        /* No `axis` attribute: ParaView would take X and Y for longitude and latitude. */
        put_text(writer, coordinate[axis], "long_name", name);
    }
    for (Series *series = writer->series; series < writer->series + writer->count; series++) {
        note(writer, nc->def_var(writer->file, series->name, NC_DOUBLE, series->rank, dimension,
                                 &series->id));
        put_text(writer, series->id, "long_name", series->long_name);
    }
    put_text(writer, writer->series->id, "axis", "T");
    describe(writer, output->solver, spec);
    note(writer, nc->enddef(writer->file));
    for (int axis = 0; axis < axes; axis++)
        note(writer, nc->put_vara_double(writer->file, coordinate[axis], (size_t[]){0},
                                         (size_t[]){writer->root ? grid->count[axis] : 0},
                                         grid->along[axis]));
    note(writer, nc->sync(writer->file));
}

/* Ranks would each complain of a full disk, or pass over it, so the room is claimed first. */
static bool has_room(Writer *writer, const ns_grid *grid, const char *path) {
    if (!grid->team.ranks) return true;
    size_t numbers = 0;
    for (int i = 0; i < writer->count; i++)
        numbers +=
            writer->series[i].rank > 1 ? grid->count[0] * grid->count[1] * grid->count[2] : 1;
    size_t size = 0;
    if (writer->root) note(writer, ns_lengthen_file(path, numbers * sizeof(double), &size));
    ns_copy_from_root(grid->team, &size, sizeof size);
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur) note(writer, EFBIG);
    return !ns_on_any_rank(grid->team, writer->error);
}

static void put_record(Writer *writer, size_t record) {
    const size_t start[NS_NETCDF_RANK] = {record, writer->first_plane}, number = writer->root;
    for (Series *series = writer->series; series < writer->series + writer->count; series++)
        note(writer, writer->nc.put_vara_double(writer->file, series->id, start,
                                                series->rank > 1 ? writer->shape : &number,
                                                series->values));
}

/* Returns whether the earlier file is one of ours. */
static bool copy_records(ns_output *output, const char *path, const ns_netcdf_source *earlier) {
    Writer *writer = output->self;
    const ns_grid *grid = &output->grid;
    for (int axis = 0; axis < grid->model->dimension; axis++) {
        ns_netcdf_variable along;
        double *place = NS_NEW(grid->arena, double, grid->count[axis]);
        if (!place || !ns_netcdf_find(earlier, ns_axis_name(axis), &along) || along.rank != 1 ||
            along.length[0] != grid->count[axis] ||
            earlier->nc.get_vara_double(earlier->file, along.id, (size_t[]){0}, along.length,
                                        place))
            return false;
        for (size_t i = 0; i < grid->count[axis]; i++)
            if (!ns_output_same_place(output, axis, i, place[i])) return false;
    }
    ns_netcdf_variable *from = NS_NEW(grid->arena, ns_netcdf_variable, writer->count);
    if (!from) return false;
    for (int i = 0; i < writer->count; i++)
        if (!ns_netcdf_find(earlier, writer->series[i].name, &from[i]) ||
            from[i].rank != writer->series[i].rank)
            return false;
    for (size_t start[NS_NETCDF_RANK] = {0, writer->first_plane}; start[0] < from[0].length[0];
         start[0]++) {
        bool failed = false;
        for (int i = 0; i < writer->count; i++)
            failed |= earlier->nc.get_vara_double(earlier->file, from[i].id, start, writer->shape,
                                                  writer->series[i].values) != 0;
        if (ns_on_any_rank(grid->team, failed)) return false;
        double t = ns_turn_time(grid->model->backwards, writer->t);
        output->left_out = t > ns_own_time(output->solver);
        if (!(t > output->last_time && t <= ns_own_time(output->solver))) break;
        if (!has_room(writer, grid, path)) break;
        put_record(writer, output->records++);
        output->last_time = t;
        output->digest = ns_digest_of(grid);
    }
    note(writer, writer->nc.sync(writer->file));
    return true;
}

static ns_status create(ns_output *output, const char *path, const char *earlier) {
    const ns_model *model = output->grid.model;
    size_t count = 1 + (size_t)model->shown_fields + (size_t)ns_total_count(model);
    const char *spec = ns_spec_text(model, output->grid.arena);
    Writer *writer = ns_allocate(output->grid.arena, 1, sizeof *writer + count * sizeof(Series));
    if (!writer) return ns_no_memory(output->fault);
    ns_team team = output->grid.team;
    if (team.ranks)
        writer->nc = *team.ranks->netcdf;
    else
        NS_TRY(ns_netcdf_load(&writer->nc, output->fault));
    note(writer, writer->nc.create(path, NC_CLOBBER | NC_64BIT_OFFSET, &writer->file));
    NS_TRY(ns_agree(team, outcome(writer, output->name, output->fault), output->fault));
    output->self = writer;
    list_series(writer, output);
    define(writer, output, spec);
    if (earlier && !ns_on_any_rank(team, writer->error)) {
        ns_netcdf_source source;
        NS_TRY(ns_agree(team, ns_netcdf_open(&source, (ns_input){earlier, output->grid.arena}),
                        output->fault));
        bool ours = copy_records(output, path, &source);
        source.nc.close(source.file);
        if (!ours) return ns_output_mismatch(output, earlier);
    }
    return outcome(writer, output->name, output->fault);
}

static ns_status append(ns_output *output, double t) {
    Writer *writer = output->self;
    writer->t = t;
    if (has_room(writer, &output->grid, output->draft.path.text))
        put_record(writer, output->records);
    note(writer, writer->nc.sync(writer->file));
    return outcome(writer, output->name, output->fault);
}

static ns_status close_file(ns_output *output, ns_fault *fault) {
    Writer *writer = output->self;
    if (!writer) return NS_OK;
    note(writer, writer->nc.close(writer->file));
    return outcome(writer, output->name, fault);
}

const ns_output_format ns_netcdf_format = {create, append, close_file};
