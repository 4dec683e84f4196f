#include "level/terrain.h"

#include "level/band.h"
#include "level/internal.h"
#include "level/plan.h"
#include "subgrid/tables.h"

#include <stdlib.h>

typedef struct {
    level *level;
    cell_start *starts;
} destination;

static void take_row(void *context, const table_row *row)
{
    const destination *const to = context;
    level *const lv = to->level;
    const size_t entries = table_entries(pixel_roughness(lv->spec));
    const size_t first = (size_t)(row->index + (long)lv->plan.halo_rows) * entries * lv->plan.pitch;
    const size_t row_bytes = row->width * sizeof(float);
    device_write_rows(lv->device, lv->tables,
                      (device_rows){(first + ROW_PADDING - lv->plan.halo) * sizeof(float),
                                    row_bytes, entries, lv->plan.pitch * sizeof(float), row_bytes},
                      row->entries);
    const size_t width = lv->block.size[X];
    for (size_t i = 0; (size_t)row->index < lv->block.size[Y] && i < width; i++) {
        const relief *const r = &row->cells[lv->plan.halo + i];
        lv->storages[(size_t)row->index * width + i] = r->storage;
        to->starts[(size_t)row->index * width + i] =
            (cell_start){r->bottom, r->lowest, r->top, r->water};
    }
}

cell_start *load_terrain(level *lv, failure *why)
{
    const size_t cells = lv->block.size[X] * lv->block.size[Y];
    const terrain t = terrain_of(lv->spec);
    destination to = {lv, malloc(cells * sizeof *to.starts)};
    lv->storages = arena_allocate(&lv->memory, cells, sizeof *lv->storages, why);
    lv->tables = device_allocate(lv->device, lv->plan.table_bytes);
    if (!lv->storages || !(to.starts || out_of_memory(why)) || !device_sound(lv->device, why) ||
        !make_tables(&t, lv->block, loading_threads(lv), take_row, &to, why)) {
        free(to.starts);
        return NULL;
    }
    return to.starts;
}

const storage *storage_among(const level *lv, cell_block cells, size_t n)
{
    static const storage even;
    const size_t column = cells.first[X] + n % cells.size[X] - lv->block.first[X];
    const size_t row = cells.first[Y] + n / cells.size[X] - lv->block.first[Y];
    return lv->storages && column < lv->block.size[X] && row < lv->block.size[Y]
               ? &lv->storages[row * lv->block.size[X] + column]
               : &even;
}

void find_ponds(level *lv, cell_block cells, double *values)
{
    const size_t count = cells.size[X] * cells.size[Y];
    double *const fields[POND_FIELDS] = {values, values + count, values + 2 * count};
    read_cells(&lv->store, buffer_of(lv, MASS), cells, fields[0], cells.size[X]);
    read_cells(&lv->store, buffer_of(lv, THERMAL), cells, fields[1], cells.size[X]);
    read_cells(&lv->store, buffer_of(lv, BOTTOM), cells, fields[2], cells.size[X]);
    for (size_t n = 0; n < count; n++) {
        const double h =
            decode_cell(lv->spec, *lv->datum, fields[0][n], fields[1][n], fields[2][n]).h;
        const pond p = pond_of(storage_among(lv, cells, n), h);
        fields[POND_DROP][n] = p.drop;
        fields[POND_WET_SHARE][n] = h > lv->spec->dry_depth ? p.wet_share : 0;
        fields[POND_CENTRE][n] = p.centre;
    }
}
