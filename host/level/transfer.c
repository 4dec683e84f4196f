#include "level/transfer.h"

#include "common/inputs.h"
#include "level/internal.h"
#include "level/launches.h"
#include "level/terrain.h"

#include <stdlib.h>
#include <string.h>

void write_numbers(level *lv)
{
    double numbers[NUMBERS];
    const size_t count = NUMBER_LINK_SERIES_WITH(lv->spec->tracer_count);
    memcpy(numbers, lv->numbers, count * sizeof *numbers);
    numbers[NUMBER_DATUM] = *lv->datum;
    numbers[NUMBER_LEAST_DT] = lv->now.least_dt;
    for (size_t n = 0; n < lv->spec->segment_count; n++) {
        const segment_spec *const segment = &lv->spec->segments[n];
        double *const own = numbers + segment_numbers(n);
        const double datum = holds_level(segment) ? *lv->datum : 0;
        own[SEGMENT_REST] -= datum;
        own[SEGMENT_FLOOR] -= datum;
        own[SEGMENT_INPUT + SIDE_VALUE] -=
            segment->inputs[SIDE_VALUE].pace == PACE_SCALED ? datum : 0;
    }
    write_reals(&lv->store, lv->numbers_buffer, numbers, count);
}

cl_mem number_cells(level *lv, const size_t *cells, size_t count, size_t first, failure *why)
{
    const size_t width = lv->split.cells[X];
    const cell_block block = lv->block;
    cl_mem numbers = device_allocate(lv->device, lv->plan.field_bytes);
    double *const row = malloc(width * sizeof *row);
    for (size_t n = 0; (row || out_of_memory(why)) && n < count;) {
        const size_t j = cells[n] / width;
        memset(row, 0, width * sizeof *row);
        for (; n < count && cells[n] / width == j; n++) {
            row[cells[n] % width] = (double)(first + n);
        }
        if (j - block.first[Y] < block.size[Y]) {
            write_cells(&lv->store, numbers, (cell_block){{block.first[X], j}, {block.size[X], 1}},
                        row + block.first[X], block.size[X]);
        }
    }
    free(row);
    return numbers;
}

void read_water(level *lv, cell_block cells, water_column *water, double *bottom)
{
    double mass[SAMPLER_RUN];
    double thermal[SAMPLER_RUN];
    read_cells(&lv->store, lv->states[lv->current][MASS], cells, mass, cells.size[X]);
    read_cells(&lv->store, lv->states[lv->current][THERMAL], cells, thermal, cells.size[X]);
    read_cells(&lv->store, lv->bottom, cells, bottom, cells.size[X]);
    for (size_t n = 0; n < cells.size[X] * cells.size[Y]; n++) {
        water[n] = decode_cell(lv->spec, *lv->datum, mass[n], thermal[n], bottom[n]);
        if (lv->spec->subgrid) {
            const double drop = pond_of(storage_among(lv, cells, n), water[n].h).drop;
            water[n].surface += drop;
            bottom[n] += drop;
        }
    }
}

void level_write_cells(level *lv, int which, cell_block cells, double *values)
{
    write_cells(&lv->store, buffer_of(lv, which), cells, values, cells.size[X]);
}

/* The part of `wanted` that a rank holds. The last block on an axis also holds its high faces. */
static cell_block share_of(const level *lv, int rank, cell_block wanted)
{
    cell_block share = block_of(&lv->split, rank);
    for (int axis = 0; axis < AXES; axis++) {
        const size_t own_end = share.first[axis] + share.size[axis];
        const size_t end = smaller(own_end + (own_end == lv->split.cells[axis]),
                                   wanted.first[axis] + wanted.size[axis]);
        share.first[axis] = larger(share.first[axis], wanted.first[axis]);
        share.size[axis] = larger(end, share.first[axis]) - share.first[axis];
    }
    return share;
}

/* What is gathered: a buffer, or else values that each rank has worked out for its own share. */
typedef struct {
    cl_mem buffer;
    const double *values; /* NULL if memory ran out */
    cell_block share;
} gathered;

static void read_share(level *lv, const gathered *what, cell_block cells, double *values,
                       size_t pitch)
{
    if (what->buffer) {
        read_cells(&lv->store, what->buffer, cells, values, pitch);
    }
    for (size_t j = 0; what->values && j < cells.size[Y]; j++) {
        const size_t row = cells.first[Y] + j - what->share.first[Y];
        memcpy(values + j * pitch,
               what->values + row * what->share.size[X] + (cells.first[X] - what->share.first[X]),
               cells.size[X] * sizeof *values);
    }
}

/* A rank's part travels in pieces of a fixed size, so that no rank can run out of memory
   half-way. */
static void pass_share(level *lv, const gathered *field, int rank, cell_block share, double *corner,
                       size_t pitch)
{
    enum { PIECE = 8192 };
    double piece[PIECE];
    for (size_t i = 0; i < share.size[X]; i += PIECE) {
        const size_t width = smaller(PIECE, share.size[X] - i);
        for (size_t j = 0; j < share.size[Y]; j += PIECE / width) {
            const size_t rows = smaller(PIECE / width, share.size[Y] - j);
            if (!is_root(lv->team)) {
                read_share(lv, field,
                           (cell_block){{share.first[X] + i, share.first[Y] + j}, {width, rows}},
                           piece, width);
                team_send(lv->team, 0, piece, rows * width * sizeof *piece);
                continue;
            }
            team_receive(lv->team, rank, piece, rows * width * sizeof *piece);
            for (size_t row = 0; corner && row < rows; row++) {
                memcpy(corner + (j + row) * pitch + i, piece + row * width, width * sizeof *piece);
            }
        }
    }
}

static void gather(level *lv, const gathered *field, size_t first_row, size_t rows, size_t width,
                   double *values, failure *why)
{
    const cell_block wanted = {{0, first_row}, {width, rows}};
    for (int rank = lv->team->rank;
         rank < (is_root(lv->team) ? lv->team->size : lv->team->rank + 1); rank++) {
        const cell_block share = share_of(lv, rank, wanted);
        if (share.size[Y] == 0) {
            continue;
        }
        double *const corner =
            values ? values + (share.first[Y] - first_row) * width + share.first[X] : NULL;
        if (rank > 0) {
            pass_share(lv, field, rank, share, corner, width);
        } else if (corner) {
            read_share(lv, field, share, corner, width);
        }
    }
    device_sound(lv->device, why);
}

void gather_rows(level *lv, int which, size_t first_row, size_t rows, size_t width, double *values,
                 failure *why)
{
    gather(lv, &(gathered){.buffer = buffer_of(lv, which)}, first_row, rows, width, values, why);
}

/* Only the rank that holds a cell knows its storage. */
static void gather_ponds(level *lv, cell_block wanted, band *b, failure *why)
{
    const cell_block share = share_of(lv, lv->team->rank, wanted);
    const size_t count = share.size[X] * share.size[Y];
    double *const values = count ? malloc(POND_FIELDS * count * sizeof *values) : NULL;
    if (values) {
        find_ponds(lv, share, values);
    } else if (count) {
        (void)out_of_memory(why);
    }
    for (size_t n = 0; n < POND_FIELDS; n++) {
        gather(lv, &(gathered){NULL, values ? values + n * count : NULL, share}, wanted.first[Y],
               wanted.size[Y], wanted.size[X], b ? b->ponds[n] : NULL, why);
    }
    free(values);
}

band *gather_band(level *lv, size_t first_row, failure *why)
{
    const size_t width = lv->split.cells[X];
    const size_t rows = smaller(rows_per_band(width), lv->split.cells[Y] - first_row) +
                        (lv->spec->grid.dimensions == 2);
    band *b = is_root(lv->team) ? band_create(lv->spec, *lv->datum, first_row, why) : NULL;
    for (int n = 0; n < BAND_FIELDS; n++) {
        if (has_field(lv->spec, n)) {
            gather_rows(lv, n, first_row, rows, width + 1, b ? b->fields[n] : NULL, why);
        }
    }
    if (lv->spec->subgrid) {
        gather_ponds(lv, (cell_block){{0, first_row}, {width + 1, rows}}, b, why);
    }
    if (!all_well(why)) {
        free(b);
        return NULL;
    }
    return b;
}

/* Evaluates a slot as `forcing` in kernels/shape/slots.cl does. `values` has room for two bands. */
static void blend_forcing(level *lv, int slot, size_t first_row, size_t rows, double *values,
                          failure *why)
{
    const size_t width = lv->split.cells[X];
    const cl_mem *const fields = forcing_fields(lv->forcing, (size_t)slot);
    const double *const numbers = lv->numbers + slot_numbers(slot);
    double *const later = values ? values + rows * width : NULL;
    const bool one_row = numbers[SLOT_ONE_ROW] != 0;
    const term_slot *const own = &lv->spec->physics.slots[slot];
    if (own->pace == PACE_FORMULA && first_row == 0) {
        launch_evaluate(lv, lv->current, (evaluation){.formula = (size_t)own->formula}, fields[0]);
    }
    double uniform = 0;
    read_cells(&lv->store, fields[0],
               (cell_block){{lv->block.first[X], lv->block.first[Y]}, {1, 1}}, &uniform, 1);
    for (int n = 0; !one_row && n < 2 && fields[n]; n++) {
        gather(lv, &(gathered){.buffer = fields[n]}, first_row, rows, width, n ? later : values,
               why);
    }
    for (size_t n = 0; values && n < rows * width; n++) {
        const double first = one_row ? uniform : values[n];
        values[n] = fields[1] ? BETWEEN_RECORDS(first, later[n], numbers[SLOT_VALUE])
                              : numbers[SLOT_VALUE] * first;
    }
}

double *gather_forcing(level *lv, int slot, size_t first_row, failure *why)
{
    const size_t width = lv->split.cells[X];
    const size_t rows = smaller(rows_per_band(width), lv->split.cells[Y] - first_row);
    double *const values = is_root(lv->team) ? calloc(2 * rows * width, sizeof *values) : NULL;
    (void)(is_root(lv->team) && !values && out_of_memory(why));
    if (slot >= 0) {
        blend_forcing(lv, slot, first_row, rows, values, why);
    }
    return values;
}
