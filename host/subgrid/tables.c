#include "subgrid/tables.h"

#include "base/machine.h"
#include "subgrid/faces.h"

#include <stdlib.h>

/* The cell of the grid that a cell or a ghost takes after, along one axis. */
typedef struct {
    size_t cell;
    int beyond; /* the open side that lies between the two, or -1 */
    bool mirrored;
} origin;

static origin origin_of(const case_spec *spec, int axis, long place)
{
    const long cells = (long)spec->grid.axes[axis].cells;
    bool mirrored = false;
    while (place < 0 || place >= cells) {
        const int side = 2 * axis + (place >= cells);
        if (spec->sides[side] == SIDE_PERIODIC) {
            place += place < 0 ? cells : -cells;
        } else if (spec->sides[side] == SIDE_WALL) {
            place = (place < 0 ? 0 : 2 * cells) - 1 - place;
            mirrored = !mirrored;
        } else {
            return (origin){place < 0 ? 0 : (size_t)cells - 1, side, mirrored};
        }
    }
    return (origin){(size_t)place, -1, mirrored};
}

typedef struct {
    const case_spec *spec;
    cell_block block;
    size_t threads;
    survey *survey;
    cell_block strip; /* that it holds */
    table_row row;
    relief *rows[2]; /* this one and the one before */
    float *entries;
    bool is_first;
} maker;

size_t table_entries(const case_spec *spec)
{
    return pixel_roughness(spec) ? TABLE_ENTRIES : TABLE_SMOOTHNESS;
}

static origin column_origin(const maker *m, size_t column)
{
    return origin_of(m->spec, X, (long)(m->block.first[X] + column) - HALO);
}

static origin row_origin(const maker *m, long row)
{
    return origin_of(m->spec, Y, (long)m->block.first[Y] + row);
}

static void measure_share(void *context, size_t thread)
{
    const maker *const m = context;
    const size_t width = m->row.width;
    for (size_t i = thread * width / m->threads; i < (thread + 1) * width / m->threads; i++) {
        const origin from[AXES] = {column_origin(m, i), row_origin(m, m->row.index)};
        const patch pixels = patch_of(m->survey, from[X].cell, from[Y].cell);
        relief *const r = &m->rows[0][i];
        measure_relief(&pixels, m->spec->surface.key != NULL, r);
        for (int axis = 0; axis < AXES; axis++) {
            if (from[axis].beyond >= 0) {
                extend_relief(r, from[axis].beyond);
            }
            if (from[axis].mirrored) {
                mirror_relief(r, axis);
            }
        }
    }
}

/* The first ghosts have no cell before them, and no step uses their low faces. */
static void tabulate_share(void *context, size_t thread)
{
    const maker *const m = context;
    const size_t width = m->row.width;
    const size_t count = table_entries(m->spec);
    for (size_t i = thread * width / m->threads; i < (thread + 1) * width / m->threads; i++) {
        const relief *const r = &m->rows[0][i];
        const relief *const before[AXES] = {i > 0 ? r - 1 : NULL,
                                            m->is_first ? NULL : &m->rows[1][i]};
        float own[TABLE_ENTRIES] = {0};
        memcpy(own + TABLE_FOOT, r->storage.feet, sizeof r->storage.feet);
        memcpy(own + TABLE_DRY_RATIO, r->storage.dry_ratios, sizeof r->storage.dry_ratios);
        own[TABLE_FULL_DEPTH] = (float)(1.001 * (r->top - r->bottom));
        for (size_t axis = 0; axis < AXES; axis++) {
            if (before[axis]) {
                tabulate_face(before[axis], r, (int)axis, own + TABLE_FACE + axis * FACE_ENTRIES,
                              own + TABLE_SMOOTHNESS + axis * FACE_RAMPS);
            }
        }
        for (size_t n = 0; n < count; n++) {
            m->entries[n * width + i] = own[n];
        }
    }
}

/* Samples a strip with the row that is due, and with as many of those to come as lie near it. */
static bool reach_row(maker *m, long end, failure *why)
{
    size_t low = row_origin(m, m->row.index).cell;
    size_t high = low;
    if (low - m->strip.first[Y] < m->strip.size[Y]) {
        return true;
    }
    for (long row = m->row.index + 1; row < end; row++) {
        const size_t next = row_origin(m, row).cell;
        if (larger(high, next) - smaller(low, next) >= rows_per_strip(m->spec, m->strip.size[X])) {
            break;
        }
        low = smaller(low, next);
        high = larger(high, next);
    }
    m->strip.first[Y] = low;
    m->strip.size[Y] = high - low + 1;
    return survey_strip(m->survey, m->strip, why);
}

static bool prepare(maker *m, arena *scratch, failure *why)
{
    const size_t width = m->row.width;
    const size_t along = m->spec->subgrid;
    relief *const cells = arena_allocate(scratch, 2 * width, sizeof *cells, why);
    edge_pixel *const edges =
        arena_allocate(scratch, 2 * width * SIDES * along, sizeof *edges, why);
    m->row.entries = m->entries =
        arena_allocate(scratch, width * TABLE_ENTRIES, sizeof *m->entries, why);
    if (!cells || !edges || !m->entries) {
        return false;
    }
    for (size_t n = 0; n < 2 * width * SIDES; n++) {
        cells[n / SIDES].edges[n % SIDES] = edges + n * along;
    }
    m->rows[0] = cells;
    m->rows[1] = cells + width;
    size_t low = SIZE_MAX;
    size_t high = 0;
    for (size_t i = 0; i < width; i++) {
        low = smaller(low, column_origin(m, i).cell);
        high = larger(high, column_origin(m, i).cell);
    }
    m->strip = (cell_block){{low, 0}, {high - low + 1, 0}};
    return true;
}

bool make_tables(const case_spec *spec, cell_block block, size_t threads,
                 void (*take)(void *context, const table_row *row), void *context, failure *why)
{
    const long ghost_rows = spec->grid.dimensions == 2 ? HALO : 0;
    const long end = (long)block.size[Y] + ghost_rows;
    const size_t width = block.size[X] + (size_t)2 * HALO;
    /* A thread takes as long to start as a few hundred pixels do. */
    maker m = {.spec = spec,
               .block = block,
               .threads = smaller(threads, divide_up(width * spec->subgrid * spec->subgrid, 2048)),
               .survey = survey_open(spec, PIXEL_FIELDS, threads, why),
               .row = {.index = -ghost_rows, .width = width},
               .is_first = true};
    arena scratch = {0};
    const bool ready = m.survey && prepare(&m, &scratch, why);
    for (; ready && m.row.index < end && reach_row(&m, end, why); m.row.index++) {
        run_workers(m.threads, measure_share, &m);
        run_workers(m.threads, tabulate_share, &m);
        relief *const done = m.rows[0];
        m.row.cells = done;
        take(context, &m.row);
        m.rows[0] = m.rows[1];
        m.rows[1] = done;
        m.is_first = false;
    }
    survey_close(m.survey);
    arena_free(&scratch);
    return all_well(why);
}
