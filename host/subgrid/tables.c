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

static origin origin_of(const terrain *t, int axis, long place)
{
    const long cells = (long)cells_on_axis(t, axis);
    bool mirrored = false;
    while (place < 0 || place >= cells) {
        const int side = 2 * axis + (place >= cells);
        if (t->sides[side] == SIDE_PERIODIC) {
            place += place < 0 ? cells : -cells;
        } else if (t->sides[side] == SIDE_WALL) {
            place = (place < 0 ? 0 : 2 * cells) - 1 - place;
            mirrored = !mirrored;
        } else {
            return (origin){place < 0 ? 0 : (size_t)cells - 1, side, mirrored};
        }
    }
    return (origin){(size_t)place, -1, mirrored};
}

enum { ROWS_HELD = 2 * FACE_REACH + 1 };

typedef struct {
    const terrain *terrain;
    cell_block block;
    size_t threads;
    survey *survey;
    cell_block strip; /* that it holds */
    table_row row;
    long reach;      /* in rows */
    long measured;   /* the row that is being measured, which is that far ahead */
    size_t breadth;  /* of a row of reliefs, with FACE_REACH more at each end */
    relief *reliefs; /* of the last ROWS_HELD rows */
    float *entries;
} maker;

size_t table_entries(bool has_roughness)
{
    return has_roughness ? TABLE_ENTRIES : TABLE_SMOOTHNESS;
}

static origin column_origin(const maker *m, size_t column)
{
    return origin_of(m->terrain, X,
                     (long)(m->block.first[X] + column) - (long)m->terrain->halo - FACE_REACH);
}

static origin row_origin(const maker *m, long row)
{
    return origin_of(m->terrain, Y, (long)m->block.first[Y] + row);
}

static relief *reliefs_of(const maker *m, long row)
{
    return m->reliefs +
           (size_t)(row + (long)m->terrain->halo + FACE_REACH) % ROWS_HELD * m->breadth;
}

static void measure_share(void *context, size_t thread)
{
    const maker *const m = context;
    const size_t width = m->breadth;
    for (size_t i = thread * width / m->threads; i < (thread + 1) * width / m->threads; i++) {
        const origin from[AXES] = {column_origin(m, i), row_origin(m, m->measured)};
        const patch pixels = patch_of(m->survey, from[X].cell, from[Y].cell);
        relief *const r = reliefs_of(m, m->measured) + i;
        measure_relief(&pixels, m->terrain->context.water_is_surface, r);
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

/* A cell's low face, among the others on its grid line. */
static void line_up_faces(const maker *m, size_t column, int axis, cell_pair *face)
{
    for (long n = -m->reach; n <= m->reach; n++) {
        const long i = (long)column + FACE_REACH + (axis == Y ? n : 0);
        const long j = m->row.index + (axis == X ? n : 0);
        face[n] =
            (cell_pair){reliefs_of(m, j - (axis == Y)) + i - (axis == X), reliefs_of(m, j) + i};
    }
}

static void tabulate_share(void *context, size_t thread)
{
    const maker *const m = context;
    const size_t width = m->row.width;
    const size_t count = table_entries(m->terrain->fields[PIXEL_ROUGHNESS]);
    for (size_t i = thread * width / m->threads; i < (thread + 1) * width / m->threads; i++) {
        const relief *const r = &m->row.cells[i];
        float own[TABLE_ENTRIES] = {0};
        memcpy(own + TABLE_FOOT, r->storage.feet, sizeof r->storage.feet);
        memcpy(own + TABLE_DRY_RATIO, r->storage.dry_ratios, sizeof r->storage.dry_ratios);
        own[TABLE_FULL_DEPTH] = (float)(1.001 * (r->top - r->bottom));
        for (size_t axis = 0; axis < (size_t)m->terrain->context.grid->dimensions; axis++) {
            cell_pair faces[2 * FACE_REACH + 1];
            line_up_faces(m, i, (int)axis, faces + FACE_REACH);
            tabulate_face(faces + FACE_REACH, (int)axis, own + TABLE_FACE + axis * FACE_ENTRIES,
                          own + TABLE_SMOOTHNESS + axis * FACE_RAMPS);
        }
        for (size_t n = 0; n < count; n++) {
            m->entries[n * width + i] = own[n];
        }
    }
}

/* Samples a strip with the row that is due, and with as many of those to come as lie near it. */
static bool reach_row(maker *m, long end, failure *why)
{
    size_t low = row_origin(m, m->measured).cell;
    size_t high = low;
    if (low - m->strip.first[Y] < m->strip.size[Y]) {
        return true;
    }
    for (long row = m->measured + 1; row < end; row++) {
        const size_t next = row_origin(m, row).cell;
        if (larger(high, next) - smaller(low, next) >=
            rows_per_strip(m->terrain, m->strip.size[X])) {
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
    const size_t held = ROWS_HELD * m->breadth;
    const size_t along = pixels_in_cell(m->terrain, X);
    m->reliefs = arena_allocate(scratch, held, sizeof *m->reliefs, why);
    edge_pixel *const edges = arena_allocate(scratch, held * SIDES * along, sizeof *edges, why);
    m->row.entries = m->entries =
        arena_allocate(scratch, m->row.width * TABLE_ENTRIES, sizeof *m->entries, why);
    if (!m->reliefs || !edges || !m->entries) {
        return false;
    }
    for (size_t n = 0; n < held * SIDES; n++) {
        m->reliefs[n / SIDES].edges[n % SIDES] = edges + n * along;
    }
    size_t low = SIZE_MAX;
    size_t high = 0;
    for (size_t i = 0; i < m->breadth; i++) {
        low = smaller(low, column_origin(m, i).cell);
        high = larger(high, column_origin(m, i).cell);
    }
    m->strip = (cell_block){{low, 0}, {high - low + 1, 0}};
    return true;
}

bool make_tables(const terrain *t, cell_block block, size_t threads,
                 void (*take)(void *context, const table_row *row), void *context, failure *why)
{
    const long ghost_rows = t->context.grid->dimensions == 2 ? (long)t->halo : 0;
    const long reach = ghost_rows ? FACE_REACH : 0;
    const long end = (long)block.size[Y] + ghost_rows + reach;
    const size_t width = block.size[X] + 2 * t->halo;
    /* A thread takes as long to start as a few hundred pixels do. */
    maker m = {.terrain = t,
               .block = block,
               .threads = smaller(
                   threads, divide_up(width * pixels_in_cell(t, X) * pixels_in_cell(t, Y), 2048)),
               .survey = survey_open(*t, threads, why),
               .row = {.width = width},
               .reach = reach,
               .measured = -ghost_rows - reach,
               .breadth = width + (size_t)2 * FACE_REACH};
    arena scratch = {0};
    const bool ready = m.survey && prepare(&m, &scratch, why);
    for (; ready && m.measured < end && reach_row(&m, end, why); m.measured++) {
        run_workers(m.threads, measure_share, &m);
        m.row.index = m.measured - reach;
        if (m.row.index >= -ghost_rows) {
            m.row.cells = reliefs_of(&m, m.row.index) + FACE_REACH;
            run_workers(m.threads, tabulate_share, &m);
            take(context, &m.row);
        }
    }
    survey_close(m.survey);
    arena_free(&scratch);
    return all_well(why);
}
