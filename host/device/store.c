#include "device/store.h"

#include "base/machine.h"

#include <string.h>

size_t rows_per_band(size_t width)
{
    return divide_up(1 << 17, width);
}

static bool is_single(const real_store *s)
{
    return s->real_bytes == sizeof(float);
}

void widen_reals(const real_store *s, double *values, size_t count)
{
    while (is_single(s) && count-- > 0) {
        float narrow = 0;
        memcpy(&narrow, (char *)values + count * sizeof narrow, sizeof narrow);
        values[count] = narrow;
    }
}

void narrow_reals(const real_store *s, double *values, size_t count)
{
    for (size_t n = 0; is_single(s) && n < count; n++) {
        const float value = (float)values[n];
        memcpy((char *)values + n * sizeof value, &value, sizeof value);
    }
}

void read_reals(const real_store *s, cl_mem buffer, double *values, size_t count)
{
    device_read(s->device, buffer, values, count * s->real_bytes);
    widen_reals(s, values, count);
}

void write_reals(const real_store *s, cl_mem buffer, double *values, size_t count)
{
    narrow_reals(s, values, count);
    device_write(s->device, buffer, values, count * s->real_bytes);
}

static device_rows rows_of(const real_store *s, cell_block cells, size_t host_pitch)
{
    const size_t row = cells.first[Y] - s->block.first[Y] + s->halo_rows;
    const size_t column = cells.first[X] - s->block.first[X] + ROW_PADDING;
    return (device_rows){(row * s->pitch + column) * s->real_bytes, cells.size[X] * s->real_bytes,
                         cells.size[Y], s->pitch * s->real_bytes, host_pitch * sizeof(double)};
}

void read_cells(const real_store *s, cl_mem field, cell_block cells, double *values, size_t pitch)
{
    device_read_rows(s->device, field, rows_of(s, cells, pitch), values);
    for (size_t row = 0; row < cells.size[Y]; row++) {
        widen_reals(s, values + row * pitch, cells.size[X]);
    }
}

void write_cells(const real_store *s, cl_mem field, cell_block cells, double *values, size_t pitch)
{
    for (size_t row = 0; row < cells.size[Y]; row++) {
        narrow_reals(s, values + row * pitch, cells.size[X]);
    }
    device_write_rows(s->device, field, rows_of(s, cells, pitch), values);
}
