#include "io/netcdf.h"

#include "io/decode.h"

#include <ctype.h>
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>

enum { OLDEST_SONAME = 7, NEWEST_SONAME = 30 };
static const size_t most_values = (size_t)1 << 27;

ns_status ns_netcdf_load(ns_netcdf *nc, ns_fault *fault) {
    void *library = dlopen("libnetcdf.so", RTLD_LAZY);
    for (int version = NEWEST_SONAME; !library && version >= OLDEST_SONAME; version--)
        library = dlopen(ns_word_of("libnetcdf.so.%d", version).text, RTLD_LAZY);
    bool found = library != NULL;
#define LOAD(name) found = found && (nc->name = (__typeof__(nc->name))dlsym(library, "nc_" #name));
    NS_NETCDF_FUNCTIONS(LOAD)
#undef LOAD
    if (found) return NS_OK;
    return ns_fail(fault, NS_FAILED,
                   "NetCDF files need libnetcdf, which cannot be loaded; install it, or use .csv");
}

ns_status ns_netcdf_open(ns_netcdf_source *source, ns_input input) {
    source->input = input;
    NS_TRY(ns_netcdf_load(&source->nc, input.arena->fault));
    ns_path local;
    int error = realpath(input.path, local.text)
                    ? source->nc.open(local.text, NC_NOWRITE, &source->file)
                    : errno;
    if (!error) return NS_OK;
    return ns_refuse(input, 0, "cannot read it as NetCDF: %s; check the path",
                     source->nc.strerror(error));
}

ns_word ns_netcdf_name(const char *name) {
    ns_word word = ns_word_of("%s", ns_name_in_files(name));
    for (char *c = word.text; *c;) {
        int length = ns_character_length(c);
        bool bad_start = c == word.text && length == 1 && !isalnum((unsigned char)*c);
        if (!length || bad_start || *c == '/' || *c == 0x7F || (*c == ' ' && !c[1])) *c = '_';
        c += length ? length : 1;
    }
    return word;
}

bool ns_netcdf_find(const ns_netcdf_source *source, const char *name,
                    ns_netcdf_variable *variable) {
    const ns_netcdf *nc = &source->nc;
    int file = source->file;
    *variable = (ns_netcdf_variable){0};
    if (nc->inq_varid(file, name, &variable->id) ||
        nc->inq_varndims(file, variable->id, &variable->rank) || variable->rank > NS_NETCDF_RANK ||
        nc->inq_vardimid(file, variable->id, variable->dimension))
        return false;
    for (int i = 0; i < variable->rank; i++)
        if (nc->inq_dimlen(file, variable->dimension[i], &variable->length[i])) return false;
    return true;
}

static ns_status read_axes(ns_netcdf_source *source, ns_grid *grid) {
    double values = (double)grid->model->fields / ns_rank_count(grid->team);
    for (int axis = 0; axis < grid->model->dimension; axis++) {
        ns_netcdf_variable *variable = &source->axis[axis];
        if (!ns_netcdf_find(source, ns_axis_name(axis), variable) || variable->rank != 1 ||
            !variable->length[0])
            return ns_refuse(source->input, 0, "it has no coordinate %c; add one", "xyz"[axis]);
        grid->count[axis] = variable->length[0];
        values *= (double)variable->length[0];
    }
    if (values > (double)most_values)
        return ns_refuse(source->input, 0, "a record is over the limit of %zu values; give fewer",
                         most_values);
    NS_TRY(ns_grid_allocate_axes(grid));
    for (int axis = 0; axis < grid->model->dimension; axis++) {
        double *along = grid->along[axis];
        bool rises =
            ns_netcdf_values(source, &source->axis[axis], (size_t[]){0}, along, grid->count[axis]);
        for (size_t i = 0; i < grid->count[axis]; i++)
            rises &= isfinite(along[i]) && (i == 0 || along[i] > along[i - 1]);
        if (!rises)
            return ns_refuse(source->input, 0, "its %c does not increase; sort it", "xyz"[axis]);
    }
    return NS_OK;
}

/* The planes that the grid holds, a run of them at a time. */
static bool read_planes(const ns_netcdf_source *source, const ns_grid *grid,
                        ns_netcdf_variable field, size_t *start, double *value) {
    int last = grid->model->dimension - 1, slowest = field.rank - 1 - last;
    for (size_t first = 0, end = 0; first < grid->count[last]; first = end + 1) {
        for (end = first; end < grid->count[last] && grid->place[end] >= 0;) end++;
        if (end == first) continue;
        start[slowest] = first, field.length[slowest] = end - first;
        if (!ns_netcdf_values(source, &field, start,
                              value + (size_t)grid->place[first] * ns_grid_plane(grid),
                              (end - first) * ns_grid_plane(grid)))
            return false;
    }
    return true;
}

static ns_status check_finite(const ns_netcdf_source *source, const ns_grid *grid, const char *name,
                              const double *value) {
    size_t size = ns_grid_plane(grid);
    for (size_t plane = 0; plane < grid->count[grid->model->dimension - 1]; plane++)
        for (size_t point = 0; point < size && grid->place[plane] >= 0; point++) {
            if (isfinite(value[(size_t)grid->place[plane] * size + point])) continue;
            double x[NS_AXES];
            ns_grid_position(grid, plane * size + point, x);
            return ns_refuse(source->input, 0, "%s is missing or not finite at %s; give it a value",
                             name, ns_place_word(grid->model->dimension, x).text);
        }
    return NS_OK;
}

static ns_status read_field(const ns_netcdf_source *source, ns_grid *grid, int f) {
    const ns_word word = ns_netcdf_name(grid->model->field[f].name);
    const char *name = word.text;
    int dimension = grid->model->dimension;
    ns_netcdf_variable field;
    bool fits = ns_netcdf_find(source, name, &field) &&
                (field.rank == dimension || field.rank == dimension + 1) && field.length[0];
    for (int axis = 0; axis < dimension && fits; axis++)
        fits = field.dimension[field.rank - 1 - axis] == source->axis[axis].dimension[0];
    size_t start[NS_NETCDF_RANK] = {0};
    if (fits && field.rank > dimension) start[0] = field.length[0] - 1, field.length[0] = 1;
    double *value = grid->value + (size_t)f * grid->points;
    if (!fits || !read_planes(source, grid, field, start, value))
        return ns_refuse(source->input, 0, "it has no values of %s(%s) or %s(time, %s); add them",
                         name, &"z, y, x"[9 - 3 * dimension], name, &"z, y, x"[9 - 3 * dimension]);
    return check_finite(source, grid, name, value);
}

/* One number, or the last of several times. */
static ns_status read_scalar(const ns_netcdf_source *source, ns_grid *grid, int f) {
    const ns_word name = ns_netcdf_name(grid->model->field[f].name);
    ns_netcdf_variable scalar;
    bool fits = ns_netcdf_find(source, name.text, &scalar) && scalar.rank <= 1;
    for (int axis = 0; axis < grid->model->dimension && scalar.rank; axis++)
        fits &= scalar.length[0] && scalar.dimension[0] != source->axis[axis].dimension[0];
    size_t last = scalar.rank ? scalar.length[0] - 1 : 0;
    double *value = grid->value + (size_t)f * grid->points;
    scalar.length[0] = 1;
    if (!fits || !ns_netcdf_values(source, &scalar, &last, value, 1) || !isfinite(*value))
        return ns_refuse(source->input, 0,
                         "%s is a scalar; give it one finite value, or one for each time",
                         name.text);
    for (size_t point = 1; point < grid->points; point++) value[point] = *value;
    return NS_OK;
}

ns_status ns_netcdf_read(ns_input input, const ns_box *domain, ns_grid *grid) {
    ns_netcdf_source source;
    NS_TRY(ns_netcdf_check_length(input));
    NS_TRY(ns_netcdf_open(&source, input));
    ns_status status = read_axes(&source, grid);
    if (status == NS_OK) ns_grid_want_planes(grid, domain);
    if (status == NS_OK) status = ns_grid_allocate_values(grid);
    for (int f = 0; !ns_is_hidden(grid->model, f) && status == NS_OK; f++) {
        const ns_field *field = &grid->model->field[f];
        bool found = !source.nc.inq_varid(source.file, ns_netcdf_name(field->name).text, &(int){0});
        grid->given[f] = !ns_is_optional(field) || (found && !field->constrained);
        if (grid->given[f])
            status = (field->auxiliary ? read_scalar : read_field)(&source, grid, f);
    }
    source.nc.close(source.file);
    return status;
}
