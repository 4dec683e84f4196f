/* A strip is worked out in tiles, each with a margin of cells, so that no value depends on the
   part that was asked for. */
#include "output/pixel_reader.h"

#include "base/numbers.h"
#include "output/own_files.h"
#include "output/pixel_file.h"
#include "output/stored_grid.h"
#include "subgrid/flood_map.h"

#include <stdlib.h>
#include <string.h>

/* In pixels. */
enum { TILE_WIDTH = 2048, TILE_HEIGHT = 256, LARGEST_STRIP = 1 << 24 };

struct pixel_reader {
    dataset file, *solution;
    arena memory;
    grid_spec cells, pixels;
    size_t along[AXES]; /* the pixels of a cell */
    bool periodic[AXES], has_rain, has_uplift;
    double dry_depth;
    pixel_view view;
    slab held; /* in pixels; it has no rows if the strip holds nothing */
    double *strip;
};

bool has_subgrid(dataset *solution)
{
    return find_variable(solution, "wet_share") >= 0;
}

static bool fits_cells(pixel_reader *r)
{
    const double subgrid = get_number(&r->file, "subgrid");
    bool fits = true;
    for (int axis = 0; fits && axis < AXES; axis++) {
        const grid_axis *const cells = &r->cells.axes[axis];
        const grid_axis *const pixels = &r->pixels.axes[axis];
        r->along[axis] = pixels->cells / cells->cells;
        fits = (double)pixels->cells ==
                   (axis < r->cells.dimensions ? subgrid : 1) * (double)cells->cells &&
               pixels->cells % cells->cells == 0 &&
               fabs(pixels->low - cells->low) + fabs(pixels->high - cells->high) <
                   1e-3 * axis_width(pixels, 0);
    }
    return fits;
}

static bool open_files(pixel_reader *r, const char *folder, failure *why)
{
    const file_path path = path_in(folder, PIXEL_FILE);
    if (!has_pixel_file(folder)) {
        return refuse(why, "%s is missing, or not as the run wrote it", path.chars);
    }
    dataset_open(&r->file, path.chars);
    r->periodic[X] = get_number(&r->file, "periodic_x") != 0;
    r->periodic[Y] = get_number(&r->file, "periodic_y") != 0;
    r->has_rain = get_number(&r->file, "has_rain") != 0;
    r->has_uplift = get_number(&r->file, "has_uplift") != 0;
    r->dry_depth = get_number(r->solution, "dry_depth");
    r->cells = r->pixels = stored_geometry(r->solution);
    return read_stored_axes(r->solution, &r->cells, &r->memory, why) &&
           read_stored_axes(&r->file, &r->pixels, &r->memory, why) &&
           (fits_cells(r) ||
            refuse(why, "%s is of another grid than %s", path.chars, r->solution->path.chars));
}

pixel_reader *pixel_reader_open(const char *folder, dataset *solution, failure *why)
{
    pixel_reader *const r = calloc(1, sizeof *r);
    if (!r) {
        (void)out_of_memory(why);
        return NULL;
    }
    r->solution = solution;
    if (!open_files(r, folder, why)) {
        pixel_reader_close(r);
        return NULL;
    }
    return r;
}

void pixel_reader_close(pixel_reader *r)
{
    if (r) {
        dataset_close(&r->file);
        arena_free(&r->memory);
        free(r->strip);
        free(r);
    }
}

const grid_spec *grid_of_pixels(const pixel_reader *r)
{
    return &r->pixels;
}

typedef struct {
    cell_block inner;
    size_t first[AXES], margin[AXES]; /* the block's first cell, and how far that lies before */
    flood_block block;
    size_t cells, area; /* the second counts a cell's pixels */
    double *row;        /* room for one of pixels */
    arena memory;
} tile;

/* The margin wraps round a periodic axis, and ends at any other side. */
static bool lay_tile(const pixel_reader *r, tile *t, failure *why)
{
    const size_t margin = r->view == BOTTOM_ON_PIXELS ? 0 : FLOOD_MARGIN;
    flood_block *const b = &t->block;
    *b = (flood_block){
        .pixels = {r->along[X], r->along[Y]}, .film = r->dry_depth, .has_rain = r->has_rain};
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &r->cells.axes[axis];
        const bool wraps = r->periodic[axis] && axis < r->cells.dimensions;
        const size_t first = t->inner.first[axis];
        const size_t beyond = a->cells - first - t->inner.size[axis];
        t->margin[axis] = wraps ? margin : smaller(margin, first);
        t->first[axis] = (first + margin * a->cells - t->margin[axis]) % a->cells;
        b->cells[axis] =
            t->margin[axis] + t->inner.size[axis] + (wraps ? margin : smaller(margin, beyond));
        b->widths[axis] = arena_allocate(&t->memory, b->cells[axis], sizeof(double), why);
        for (size_t n = 0; b->widths[axis] && n < b->cells[axis]; n++) {
            b->widths[axis][n] = axis_width(a, (t->first[axis] + n) % a->cells);
        }
    }
    t->cells = b->cells[X] * b->cells[Y];
    t->area = r->along[X] * r->along[Y];
    return b->widths[X] && b->widths[Y] &&
           (b->levels = arena_allocate(&t->memory, t->cells, sizeof(double), why)) &&
           (t->row = arena_allocate(&t->memory, b->cells[X] * r->along[X], sizeof(double), why));
}

/* One row, which may pass the end of the grid and start again. */
static void get_wrapped(dataset *file, const char *name, const grid_spec *grid, slab part,
                        double *values)
{
    const size_t width = grid->axes[X].cells;
    for (size_t done = 0; done < part.columns;) {
        const size_t first = (part.first_column + done) % width;
        const size_t count = smaller(part.columns - done, width - first);
        get_slab(file, name,
                 (slab){part.record, part.first_row % grid->axes[Y].cells, 1, first, count},
                 values + done);
        done += count;
    }
}

static void get_cells(pixel_reader *r, const tile *t, const char *name, size_t row, double *values)
{
    get_wrapped(r->solution, name, &r->cells,
                (slab){r->held.record, t->first[Y] + row, 1, t->first[X], t->block.cells[X]},
                values);
}

/* True if any cell is wet. */
static bool read_levels(pixel_reader *r, tile *t)
{
    const bool of_record = r->view == DEPTH_ON_PIXELS;
    bool is_wet = false;
    for (size_t j = 0; j < t->block.cells[Y]; j++) {
        double *const levels = t->block.levels + j * t->block.cells[X];
        get_cells(r, t, of_record ? "surface" : "max_surface", j, levels);
        if (of_record) {
            get_cells(r, t, "h", j, t->row);
        }
        for (size_t i = 0; i < t->block.cells[X]; i++) {
            levels[i] = !of_record || t->row[i] > 0 ? levels[i] : NAN;
            is_wet = is_wet || !isnan(levels[i]);
        }
    }
    return is_wet;
}

/* An uplift moves all of a cell's pixels alike, and the solution has their new mean. */
static void lift_row(pixel_reader *r, tile *t, size_t row)
{
    get_cells(r, t, "b", row, t->row);
    for (size_t i = 0; i < t->block.cells[X]; i++) {
        double *const bottom = t->block.bottom + (row * t->block.cells[X] + i) * t->area;
        double sum = 0;
        for (size_t n = 0; n < t->area; n++) {
            sum += bottom[n];
        }
        for (size_t n = 0; n < t->area; n++) {
            bottom[n] += t->row[i] - sum / (double)t->area;
        }
    }
}

/* Where a row of the block's pixels starts in one column of its cells. */
static size_t start_of(const tile *t, size_t column, size_t pixel_row)
{
    const flood_block *const b = &t->block;
    return (pixel_row / b->pixels[Y] * b->cells[X] + column) * t->area +
           pixel_row % b->pixels[Y] * b->pixels[X];
}

static bool read_bottom(pixel_reader *r, tile *t, failure *why)
{
    flood_block *const b = &t->block;
    const size_t *const along = r->along;
    if (!(b->bottom = arena_allocate(&t->memory, t->cells * t->area, sizeof(double), why))) {
        return false;
    }
    for (size_t j = 0; j < b->cells[Y] * along[Y]; j++) {
        get_wrapped(&r->file, "b", &r->pixels,
                    (slab){0, t->first[Y] * along[Y] + j, 1, t->first[X] * along[X],
                           b->cells[X] * along[X]},
                    t->row);
        for (size_t i = 0; i < b->cells[X]; i++) {
            memcpy(b->bottom + start_of(t, i, j), t->row + i * along[X], along[X] * sizeof(double));
        }
    }
    for (size_t j = 0; r->has_uplift && j < b->cells[Y]; j++) {
        lift_row(r, t, j);
    }
    return dataset_read(&r->file, why);
}

static void copy_to_strip(pixel_reader *r, const tile *t, const double *values)
{
    const size_t *const along = r->along;
    double *const corner = r->strip + (t->inner.first[X] * along[X] - r->held.first_column);
    for (size_t j = 0; j < r->held.rows; j++) {
        for (size_t i = 0; i < t->inner.size[X]; i++) {
            memcpy(corner + j * r->held.columns + i * along[X],
                   values + start_of(t, t->margin[X] + i, t->margin[Y] * along[Y] + j),
                   along[X] * sizeof(double));
        }
    }
}

/* Dry land leaves the strip's zeros as they are. */
static bool fill_tile(pixel_reader *r, cell_block cells, failure *why)
{
    tile t = {.inner = cells};
    if (lay_tile(r, &t, why) && (r->view == BOTTOM_ON_PIXELS || read_levels(r, &t)) &&
        read_bottom(r, &t, why)) {
        double *const values =
            r->view == BOTTOM_ON_PIXELS
                ? t.block.bottom
                : arena_allocate(&t.memory, t.cells * t.area, sizeof *values, why);
        if (values && (r->view == BOTTOM_ON_PIXELS || map_flood(&t.block, values, why))) {
            copy_to_strip(r, &t, values);
        }
    }
    arena_free(&t.memory);
    return dataset_read(r->solution, why) && all_well(why);
}

/* The strip of whole cells that has the part's columns, and one of its rows. */
static bool load_strip(pixel_reader *r, pixel_view view, slab part, size_t row, failure *why)
{
    const size_t *const along = r->along;
    const size_t first = part.first_column / along[X];
    const size_t end = divide_up(part.first_column + part.columns, along[X]);
    const size_t columns = (end - first) * along[X];
    const size_t usual_rows = smaller(larger(TILE_HEIGHT / along[Y], 4 * (size_t)FLOOD_MARGIN),
                                      divide_up(LARGEST_STRIP, columns * along[Y]));
    const size_t first_row = row / along[Y] / usual_rows * usual_rows;
    const size_t rows = smaller(usual_rows, r->cells.axes[Y].cells - first_row);
    const size_t width = divide_up(TILE_WIDTH, along[X]);
    r->view = view;
    r->held = (slab){part.record, first_row * along[Y], rows * along[Y], first * along[X], columns};
    free(r->strip);
    bool ok = (r->strip = calloc(r->held.rows * columns, sizeof(double))) || out_of_memory(why);
    for (size_t i = first; ok && i < end; i += width) {
        ok = fill_tile(r, (cell_block){{i, first_row}, {smaller(width, end - i), rows}}, why);
    }
    r->held.rows = ok ? r->held.rows : 0;
    return ok;
}

static bool holds(const pixel_reader *r, pixel_view view, slab part, size_t row)
{
    const slab *const held = &r->held;
    return view == r->view && part.record == held->record && row >= held->first_row &&
           row < held->first_row + held->rows && part.first_column >= held->first_column &&
           part.first_column + part.columns <= held->first_column + held->columns;
}

bool read_on_pixels(pixel_reader *r, pixel_view view, slab part, double *values, failure *why)
{
    for (size_t row = part.first_row; row < part.first_row + part.rows; row++) {
        if (!holds(r, view, part, row) && !load_strip(r, view, part, row, why)) {
            return false;
        }
        memcpy(values + (row - part.first_row) * part.columns,
               r->strip + (row - r->held.first_row) * r->held.columns +
                   (part.first_column - r->held.first_column),
               part.columns * sizeof *values);
    }
    return true;
}
