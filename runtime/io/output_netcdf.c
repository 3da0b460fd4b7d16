/* NetCDF in its classic 64-bit form, which every reader opens and which a kill leaves readable. */
#include "io/netcdf.h"
#include "io/output.h"

#include <errno.h>
#include <string.h>
#include <sys/resource.h>

/* Variables that have a value in each record: the time, the fields, then the totals. A sweep
 * adds each run's own time, and then the coordinates of its parameters. */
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
    const ns_sweep *sweep;
    double *along[NS_AXES]; /* in a sweep, the points of the file */
    size_t times;           /* in a sweep, the records of the longest run */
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

static void put_global_text(void *writer, const char *name, const char *text) {
    put_text(writer, NC_GLOBAL, name, text);
}

static void put_global_number(void *context, const char *name, double value) {
    Writer *writer = context;
    note(writer, writer->nc.put_att_double(writer->file, NC_GLOBAL, name, NC_DOUBLE, 1, &value));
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
static void choose_name(const Writer *writer, const ns_model *model, Series *series) {
    char *end = stpcpy(series->name, ns_netcdf_name(series->long_name).text);
    while (is_taken(writer, model, series) && end < series->name + NC_MAX_NAME) *end++ = '_';
}

static void add_series(Writer *writer, const ns_model *model, const char *name, int rank,
                       double *values) {
    Series *series = &writer->series[writer->count++];
    *series = (Series){.long_name = name, .rank = rank, .values = values};
    choose_name(writer, model, series);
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
    if (output->sweep) add_series(writer, model, "time_reached", 1, &writer->t);
}

/* They follow time, in every variable but that. Returns their count. */
static int define_parameters(Writer *writer, const ns_model *model, int *dimension) {
    int axes = writer->sweep ? writer->sweep->axes : 0;
    for (int axis = 0; axis < axes; axis++) {
        const ns_sweep_axis *along = &writer->sweep->axis[axis];
        Series *series = &writer->series[writer->count + axis];
        *series =
            (Series){.long_name = model->parameter[along->parameter].name, .values = along->value};
        choose_name(writer, model, series);
        note(writer, writer->nc.def_dim(writer->file, series->name, (size_t)along->count,
                                        &dimension[axis]));
        note(writer, writer->nc.def_var(writer->file, series->name, NC_DOUBLE, 1, &dimension[axis],
                                        &series->id));
        put_text(writer, series->id, "long_name", series->long_name);
    }
    return axes;
}

static void define(Writer *writer, const ns_output *output) {
    const ns_netcdf *nc = &writer->nc;
    const ns_grid *grid = &output->grid;
    int axes = grid->model->dimension, dimension[NS_NETCDF_RANK + NS_MOST_SWEEPS] = {0},
        coordinate[NS_AXES] = {0};
    note(writer, nc->set_fill(writer->file, writer->sweep ? NC_FILL : NC_NOFILL, &(int){0}));
    note(writer, nc->def_dim(writer->file, writer->series->name, NC_UNLIMITED, &dimension[0]));
    int swept = define_parameters(writer, grid->model, dimension + 1);
    for (int axis = 0; axis < axes; axis++) {
        const char *name = ns_axis_name(axis);
        note(writer,
             nc->def_dim(writer->file, name, grid->count[axis], &dimension[swept + axes - axis]));
        note(writer, nc->def_var(writer->file, name, NC_DOUBLE, 1, &dimension[swept + axes - axis],
                                 &coordinate[axis]));
        /* No `axis` attribute: ParaView would take X and Y for longitude and latitude. */
        put_text(writer, coordinate[axis], "long_name", name);
    }
    for (Series *series = writer->series; series < writer->series + writer->count; series++) {
        int more = series > writer->series ? swept : 0;
        note(writer, nc->def_var(writer->file, series->name, NC_DOUBLE, series->rank + more,
                                 dimension, &series->id));
        if (more)
            note(writer, nc->put_att_double(writer->file, series->id, "_FillValue", NC_DOUBLE, 1,
                                            &(double){(double)NAN}));
        put_text(writer, series->id, "long_name", series->long_name);
    }
    put_text(writer, writer->series->id, "axis", "T");
    if (ns_netcdf_attributes(output->solver, writer->sweep, put_global_text, put_global_number,
                             writer) != NS_OK)
        note(writer, ENOMEM);
    note(writer, nc->enddef(writer->file));
    for (int axis = 0; axis < axes; axis++)
        note(writer, nc->put_vara_double(writer->file, coordinate[axis], (size_t[]){0},
                                         (size_t[]){writer->root ? grid->count[axis] : 0},
                                         grid->along[axis]));
    for (int axis = 0; axis < swept; axis++) {
        const Series *series = &writer->series[writer->count + axis];
        note(writer, nc->put_vara_double(writer->file, series->id, (size_t[]){0},
                                         (size_t[]){(size_t)writer->sweep->axis[axis].count},
                                         series->values));
    }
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

/* Runs may end at different times. A record's time is the latest of theirs. */
static void put_swept_record(Writer *writer, const ns_output *output) {
    const ns_model *model = output->grid.model;
    enum { RANK = NS_NETCDF_RANK + NS_MOST_SWEEPS };
    size_t start[RANK] = {output->records - output->records_before}, shape[RANK] = {1};
    int axes = writer->sweep->axes, time = writer->series->id;
    for (int axis = 0; axis < axes; axis++) {
        start[1 + axis] = (size_t)ns_sweep_index(writer->sweep, output->point, axis);
        shape[1 + axis] = 1;
    }
    memcpy(shape + 1 + axes, writer->shape + 1, sizeof(size_t[NS_AXES]));
    double latest = writer->t;
    if (*start < writer->times)
        note(writer, writer->nc.get_vara_double(writer->file, time, start, shape, &latest));
    else
        writer->times++;
    latest = (model->backwards ? fmin : fmax)(latest, writer->t);
    for (Series *series = writer->series; series < writer->series + writer->count; series++)
        note(writer, writer->nc.put_vara_double(writer->file, series->id, start, shape,
                                                series->id == time ? &latest : series->values));
}

static ns_status check_same_points(const ns_output *output, const Writer *writer) {
    for (int axis = 0; axis < output->grid.model->dimension; axis++)
        for (size_t i = 0; i < output->grid.count[axis]; i++)
            if (!ns_output_same_place(output, axis, i, writer->along[axis][i]))
                return ns_fail(output->fault, NS_BAD_INPUT,
                               "%s: the sweep moves the mesh, but the runs in a NetCDF file share "
                               "their points; write a .csv",
                               output->name);
    return NS_OK;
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
    size_t count = 2 + NS_MOST_SWEEPS + (size_t)model->shown_fields + (size_t)ns_total_count(model);
    Writer *writer = ns_allocate(output->grid.arena, 1, sizeof *writer + count * sizeof(Series));
    if (!writer) return ns_no_memory(output->fault);
    writer->sweep = output->sweep;
    for (int axis = 0; axis < model->dimension && writer->sweep; axis++) {
        size_t points = output->grid.count[axis];
        writer->along[axis] = NS_NEW(output->grid.arena, double, points);
        if (!writer->along[axis]) return ns_no_memory(output->fault);
        memcpy(writer->along[axis], output->grid.along[axis], points * sizeof(double));
    }
    ns_team team = output->grid.team;
    if (team.ranks)
        writer->nc = *team.ranks->netcdf;
    else
        NS_TRY(ns_netcdf_load(&writer->nc, output->fault));
    note(writer, writer->nc.create(path, NC_CLOBBER | NC_64BIT_OFFSET, &writer->file));
    NS_TRY(ns_agree(team, outcome(writer, output->name, output->fault), output->fault));
    output->self = writer;
    list_series(writer, output);
    define(writer, output);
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
    if (writer->sweep) NS_TRY(check_same_points(output, writer));
    if (writer->sweep)
        put_swept_record(writer, output);
    else if (has_room(writer, &output->grid, output->draft.path.text))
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
