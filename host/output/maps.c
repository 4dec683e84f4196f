#include "output/maps.h"

#include "data/raster/geotiff.h"
#include "output/own_files.h"
#include "output/pixel_reader.h"
#include "output/solution.h"

#include <stdlib.h>

typedef struct {
    dataset file;
    const char *variable;
    size_t width;
    double *bottom; /* room for a row of it, if the map counts from there */
} map_reader;

static void get_row(void *context, size_t row, double *values)
{
    map_reader *const r = context;
    const slab part = {.first_row = row, .rows = 1, .columns = r->width};
    get_slab(&r->file, r->variable, part, values);
    if (r->bottom) {
        get_slab(&r->file, "b", part, r->bottom);
    }
    for (size_t n = 0; r->bottom && n < r->width; n++) {
        values[n] -= r->bottom[n];
    }
}

typedef struct {
    pixel_reader *pixels;
    double film;
    failure *why;
} depth_reader;

static void get_pixel_row(void *context, size_t row, double *values)
{
    const depth_reader *const r = context;
    const slab part = {0, row, 1, 0, grid_of_pixels(r->pixels)->axes[X].cells};
    const bool ok =
        all_well(r->why) && read_on_pixels(r->pixels, MAX_DEPTH_ON_PIXELS, part, values, r->why);
    for (size_t n = 0; n < part.columns; n++) {
        values[n] = ok && values[n] > r->film ? values[n] : NAN;
    }
}

static bool write_map(const char *path, const map_image *image, failure *why)
{
    failure cause = {0};
    return write_geotiff(fresh_partial_path(path).chars, image, &cause) ||
           cannot_write(why, path, cause.message);
}

static bool write_on_pixels(const char *folder, const case_spec *spec, dataset *solution,
                            const char *path, map_image image, failure *why)
{
    depth_reader r = {pixel_reader_open(folder, solution, why), film_depth(spec), why};
    image.axes = spec->pixels.axes;
    image.get_row = get_pixel_row;
    image.context = &r;
    const bool ok = r.pixels && write_map(path, &image, why);
    pixel_reader_close(r.pixels);
    return ok;
}

static void export_map(const char *folder, const case_spec *spec, map_reader *r, const char *name,
                       const char *units, failure *why)
{
    const file_path path = path_in(folder, with_extension(name, "tif").chars);
    const map_image image = {spec->grid.axes, spec->grid.crs, name,    units,
                             RESULT_MARK,     spec->single,   get_row, r};
    if (dataset_read(&r->file, why) && all_well(why) && find_variable(&r->file, r->variable) >= 0) {
        (void)(r->bottom && spec->subgrid
                   ? write_on_pixels(folder, spec, &r->file, path.chars, image, why)
                   : write_map(path.chars, &image, why));
        dataset_read(&r->file, why);
        publish(path.chars, false, why);
    }
}

bool export_maps(const char *folder, const case_spec *spec, failure *why)
{
    static const struct {
        const char *name, *units;
        int map;
        bool is_depth;
    } maps[] = {{"max_surface", "m", MAP_SURFACE, false},
                {"max_depth", "m", MAP_SURFACE, true},
                {"max_speed", "m s-1", MAP_SPEED, false},
                {"arrival_time", "s", MAP_ARRIVAL, false}};
    const output_spec *const output = &spec->output;
    map_reader r = {.width = spec->grid.axes[X].cells};
    double *const bottom = malloc(r.width * sizeof *bottom);
    dataset_open(&r.file, path_in(folder, "solution.nc").chars);
    NC_TRY(&r.file, bottom ? NC_NOERR : NC_ENOMEM);
    for (size_t n = 0; output->geotiff && n < COUNT_OF(maps); n++) {
        r.variable = map_names[maps[n].map];
        r.bottom = maps[n].is_depth ? bottom : NULL;
        export_map(folder, spec, &r, maps[n].name, maps[n].units, why);
    }
    r.bottom = NULL;
    for (size_t n = 0; output->own_geotiff && n < output->map_count; n++) {
        r.variable = output->maps[n].name;
        export_map(folder, spec, &r, r.variable, output->maps[n].units, why);
    }
    dataset_close(&r.file);
    free(bottom);
    return all_well(why);
}
