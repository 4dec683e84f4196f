#include "output/dataset.h"

#include <stdio.h>
#include <string.h>

enum { LEAST_BUFFER_BYTES = 1 << 10, BUFFER_BYTES = 1 << 16 };

/* netCDF writes two buffers at once, and a kill can cut a write short. So the count of records must
   lie two buffers before the first record, or it could reach the file before what it counts. */
static size_t buffer_for(double field_bytes)
{
    size_t buffer = BUFFER_BYTES;
    while (buffer > LEAST_BUFFER_BYTES && 2 * (double)buffer > field_bytes) {
        buffer /= 2;
    }
    return buffer;
}

/* The dot keeps netCDF from reading a path as a URL. */
static file_path begin(dataset *file, const char *path)
{
    *file = (dataset){0};
    snprintf(file->path.chars, sizeof file->path.chars, "%s", path);
    return *path == '/' ? file->path : path_in(".", path);
}

void dataset_create(dataset *file, const char *path, double largest_variable_bytes)
{
    const file_path local = begin(file, path);
    size_t buffer = buffer_for(largest_variable_bytes);
    int old_mode = 0;
    NC_TRY(file, nc__create(local.chars,
                            NC_CLOBBER |
                                (largest_variable_bytes < 4.29e9 ? NC_64BIT_OFFSET : NC_64BIT_DATA),
                            0, &buffer, &file->id));
    file->open = !file->error;
    NC_TRY(file, nc_set_fill(file->id, NC_NOFILL, &old_mode));
}

static void open_buffered(dataset *file, const char *path, int mode, size_t buffer)
{
    const file_path local = begin(file, path);
    NC_TRY(file, nc__open(local.chars, mode, &buffer, &file->id));
    file->open = !file->error;
}

void dataset_open(dataset *file, const char *path)
{
    open_buffered(file, path, NC_NOWRITE, BUFFER_BYTES);
}

void dataset_continue(dataset *file, const char *path, double largest_variable_bytes)
{
    int old_mode = 0;
    open_buffered(file, path, NC_WRITE, buffer_for(largest_variable_bytes));
    NC_TRY(file, nc_set_fill(file->id, NC_NOFILL, &old_mode));
}

void dataset_close(dataset *file)
{
    if (file->open) {
        /* nc_close does not report a last write that fails. */
        NC_TRY(file, nc_sync(file->id));
        const int error = NC_LOCKED(nc_close(file->id));
        NC_TRY(file, error);
    }
    file->open = false;
}

bool dataset_written(const dataset *file, failure *why)
{
    return !file->error || cannot_write(why, file->path.chars, nc_strerror(file->error));
}

bool dataset_read(const dataset *file, failure *why)
{
    return !file->error ||
           refuse(why,
                  "%s cannot be read (%s); check that it is there, and was written by `ripa run`",
                  file->path.chars, nc_strerror(file->error));
}

int define_dimension(dataset *file, const char *name, size_t length)
{
    int id = -1;
    NC_TRY(file, nc_def_dim(file->id, name, length, &id));
    return id;
}

int define_variable(dataset *file, const char *name, nc_type type, int rank, const int *dimensions)
{
    int id = -1;
    NC_TRY(file, nc_def_var(file->id, name, type, rank, dimensions, &id));
    return id;
}

void put_text(dataset *file, int variable, const char *name, const char *value)
{
    NC_TRY(file, nc_put_att_text(file->id, variable, name, strlen(value), value));
}

void put_number(dataset *file, int variable, const char *name, double value)
{
    NC_TRY(file, nc_put_att_double(file->id, variable, name, NC_DOUBLE, 1, &value));
}

void put_integer(dataset *file, int variable, const char *name, int value)
{
    NC_TRY(file, nc_put_att_int(file->id, variable, name, NC_INT, 1, &value));
}

int find_variable(dataset *file, const char *name)
{
    int id = -1;
    return !file->error && NC_LOCKED(nc_inq_varid(file->id, name, &id)) == NC_NOERR ? id : -1;
}

size_t dimension_length(dataset *file, const char *name)
{
    int id = -1;
    size_t length = 0;
    if (!file->error && NC_LOCKED(nc_inq_dimid(file->id, name, &id)) == NC_NOERR) {
        NC_TRY(file, nc_inq_dimlen(file->id, id, &length));
    }
    return length;
}

double get_number(dataset *file, const char *name)
{
    size_t length = 0;
    double value = 0;
    NC_TRY(file, nc_inq_attlen(file->id, NC_GLOBAL, name, &length));
    NC_TRY(file, length == 1 ? nc_get_att_double(file->id, NC_GLOBAL, name, &value) : NC_EINVAL);
    return value;
}

const char *get_text(dataset *file, const char *name, arena *owner, failure *why)
{
    size_t length = 0;
    NC_TRY(file, nc_inq_attlen(file->id, NC_GLOBAL, name, &length));
    char *const value = arena_allocate(owner, length + 1, 1, why);
    NC_TRY(file, value ? nc_get_att_text(file->id, NC_GLOBAL, name, value) : NC_ENOMEM);
    return value ? value : "";
}

static int locate(dataset *file, const char *name, slab part, size_t start[3], size_t count[3])
{
    int id = -1;
    int rank = 0;
    int dimensions[3] = {0};
    int time = -1;
    NC_TRY(file, nc_inq_varid(file->id, name, &id));
    NC_TRY(file, nc_inq_varndims(file->id, id, &rank));
    NC_TRY(file, rank >= 1 && rank <= 3 ? nc_inq_vardimid(file->id, id, dimensions) : NC_EINVAL);
    NC_TRY(file, nc_inq_unlimdim(file->id, &time));
    for (int n = 0; !file->error && n < rank; n++) {
        const bool last = n == rank - 1;
        const bool is_record = !last && n == 0 && (rank == 3 || dimensions[0] == time);
        start[n] = is_record ? part.record : part.first_row;
        count[n] = is_record ? 1 : part.rows;
        if (last) {
            start[n] = part.first_column;
            count[n] = part.columns;
        }
    }
    return id;
}

void put_slab(dataset *file, const char *name, slab part, const double *values)
{
    size_t start[3] = {0};
    size_t count[3] = {0};
    const int id = locate(file, name, part, start, count);
    NC_TRY(file, nc_put_vara_double(file->id, id, start, count, values));
}

void get_slab(dataset *file, const char *name, slab part, double *values)
{
    size_t start[3] = {0};
    size_t count[3] = {0};
    const int id = locate(file, name, part, start, count);
    NC_TRY(file, nc_get_vara_double(file->id, id, start, count, values));
}
