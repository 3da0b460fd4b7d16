/* The functions of libnetcdf that write a file, on PnetCDF. All ranks call each one. A slab is one
 * stretch of the file, so each writes its own independently. */
#include "io/netcdf.h"
#include "mpi/world.h"

#include <errno.h>

#include <pnetcdf.h>

/* libnetcdf gives the system's errors as positive numbers. */
static int translated(int error) {
    switch (error) {
    case NC_ENO_SPACE: return ENOSPC;
    case NC_EQUOTA: return EDQUOT;
    case NC_ENOENT: return ENOENT;
    case NC_EACCESS: return EACCES;
    case NC_EWRITE:
    case NC_EFILE: return EIO;
    default: return error;
    }
}

static int create(const char *path, int mode, int *file) {
    static const char *const alignments[] = {"nc_header_align_size", "nc_var_align_size",
                                             "nc_record_align_size"};
    MPI_Info hints;
    MPI_Info_create(&hints);
    /* The serial file has no gaps. */
    for (size_t i = 0; i < sizeof alignments / sizeof *alignments; i++)
        MPI_Info_set(hints, alignments[i], "4");
    int error = ncmpi_create(MPI_COMM_WORLD, path, mode, hints, file);
    MPI_Info_free(&hints);
    return translated(error);
}

static int end_definitions(int file) {
    int error = translated(ncmpi_enddef(file)), independent = ncmpi_begin_indep_data(file);
    return error ? error : independent;
}

/* Open MPI reports a write that fails only on standard error, and in errno.  */
static int put_values(int file, int variable, const size_t *start, const size_t *count,
                      const double *values) {
    int rank = 0;
    ncmpi_inq_varndims(file, variable, &rank);
    MPI_Offset first[NS_NETCDF_RANK], extent[NS_NETCDF_RANK], numbers = 1;
    for (int i = 0; i < rank; i++)
        first[i] = (MPI_Offset)start[i], numbers *= extent[i] = (MPI_Offset)count[i];
    if (!numbers) return 0;
    errno = 0;
    int error = ncmpi_put_vara_double(file, variable, first, extent, values);
    return errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO ? errno
                                                                                : translated(error);
}

static int define_dimension(int file, const char *name, size_t length, int *id) {
    return ncmpi_def_dim(file, name, (MPI_Offset)length, id);
}

static int put_text(int file, int variable, const char *name, size_t length, const char *text) {
    return ncmpi_put_att_text(file, variable, name, (MPI_Offset)length, text);
}

static int put_numbers(int file, int variable, const char *name, nc_type type, size_t length,
                       const double *numbers) {
    return ncmpi_put_att_double(file, variable, name, type, (MPI_Offset)length, numbers);
}

static int sync_file(int file) { return translated(ncmpi_sync(file)); }

static int close_file(int file) { return translated(ncmpi_close(file)); }

const ns_netcdf ns_pnetcdf = {.create = create,
                              .close = close_file,
                              .enddef = end_definitions,
                              .sync = sync_file,
                              .set_fill = ncmpi_set_fill,
                              .strerror = ncmpi_strerror,
                              .def_dim = define_dimension,
                              .def_var = ncmpi_def_var,
                              .put_att_text = put_text,
                              .put_att_double = put_numbers,
                              .put_vara_double = put_values};
