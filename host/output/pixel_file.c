#include "output/pixel_file.h"

#include "base/numbers.h"
#include "data/raster/cf_file.h"
#include "output/own_files.h"
#include "output/solution.h"
#include "subgrid/survey.h"

#include <stdlib.h>

bool has_pixel_file(const char *folder)
{
    if (author_of(folder, PIXEL_FILE) != BY_RIPA) {
        return false;
    }
    int id = 0;
    failure cause = {0};
    lock_netcdf();
    const bool whole = cf_open(path_in(folder, PIXEL_FILE).chars, (file_image){0}, &id, &cause) &&
                       cf_check(nc_close(id), &cause);
    unlock_netcdf(NC_NOERR);
    return whole;
}

static int define_like(dataset *file, dataset *solution, const char *name, nc_type type, int rank,
                       const int *dimensions)
{
    const int id = define_variable(file, name, type, rank, dimensions);
    const int model = find_variable(solution, name);
    int count = 0;
    NC_TRY(file, model < 0 ? NC_ENOTVAR : nc_inq_varnatts(solution->id, model, &count));
    for (int n = 0; n < count; n++) {
        char attribute[NC_MAX_NAME + 1] = "";
        NC_TRY(file, nc_inq_attname(solution->id, model, n, attribute));
        NC_TRY(file, nc_copy_att(solution->id, model, attribute, file->id, id));
    }
    return id;
}

static void define_pixels(dataset *file, const case_spec *spec, dataset *solution)
{
    const grid_spec *const grid = &spec->pixels;
    const int ends = define_dimension(file, "ends", 2);
    int dimensions[AXES] = {0};
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const axis_variables names = variables_of_axis(grid, axis);
        const int along = define_dimension(file, names.centres, grid->axes[axis].cells);
        const int id = define_like(file, solution, names.centres, NC_DOUBLE, 1, &along);
        if (!is_sphere(grid)) {
            put_text(file, id, "long_name", "pixel centre");
        }
        define_variable(file, names.bounds, NC_DOUBLE, 2, (int[]){along, ends});
        dimensions[grid->dimensions - 1 - axis] = along;
    }
    if (grid->crs) {
        define_like(file, solution, "crs", NC_INT, 0, NULL);
    }
    const int id = define_variable(file, "b", spec->single ? NC_FLOAT : NC_DOUBLE, grid->dimensions,
                                   dimensions);
    put_text(file, id, "long_name",
             has_uplift(spec) ? "bottom elevation before the uplift" : "bottom elevation");
    put_text(file, id, "units", "m");
    if (grid->crs) {
        put_text(file, id, "grid_mapping", "crs");
    }
    put_text(file, NC_GLOBAL, "Conventions", "CF-1.8");
    put_text(file, NC_GLOBAL, "title", "The pixels of a Ripa result's subgrid terrain");
    put_text(file, NC_GLOBAL, "source", "Ripa " RIPA_VERSION);
    put_text(file, NC_GLOBAL, "history", RESULT_MARK);
    put_integer(file, NC_GLOBAL, "subgrid", (int)spec->subgrid);
    put_integer(file, NC_GLOBAL, "periodic_x", spec->sides[WEST] == SIDE_PERIODIC);
    put_integer(file, NC_GLOBAL, "periodic_y", spec->sides[SOUTH] == SIDE_PERIODIC);
    put_integer(file, NC_GLOBAL, "has_rain", find_slot(&spec->physics, INPUT_RAIN) >= 0);
    put_integer(file, NC_GLOBAL, "has_uplift", has_uplift(spec));
    NC_TRY(file, nc_enddef(file->id));
}

static void put_axis(dataset *file, const grid_spec *grid, int axis)
{
    const axis_variables names = variables_of_axis(grid, axis);
    const grid_axis *const a = &grid->axes[axis];
    double *const values = malloc(2 * a->cells * sizeof *values);
    NC_TRY(file, values ? NC_NOERR : NC_ENOMEM);
    for (size_t n = 0; values && n < a->cells; n++) {
        values[n] = axis_centre(a, n);
    }
    put_slab(file, names.centres, (slab){.columns = a->cells}, values);
    for (size_t n = 0; values && n < 2 * a->cells; n++) {
        values[n] = axis_edge(a, (n + 1) / 2);
    }
    put_slab(file, names.bounds, (slab){.rows = a->cells, .columns = 2}, values);
    free(values);
}

static void put_bottom(dataset *file, const case_spec *spec, size_t threads, failure *why)
{
    const cell_block whole = whole_of(&spec->grid);
    const terrain t = bottom_alone(terrain_of(spec));
    const size_t rows = rows_per_strip(&t, whole.size[X]);
    survey *const s = survey_open(t, threads, why);
    for (size_t first = 0; s && first < whole.size[Y] && !file->error; first += rows) {
        const cell_block strip = {{0, first},
                                  {whole.size[X], smaller(rows, whole.size[Y] - first)}};
        if (!survey_strip(s, strip, why)) {
            break;
        }
        const patch corner = patch_of(s, 0, first);
        put_slab(file, "b",
                 (slab){0, first * corner.size[Y], strip.size[Y] * corner.size[Y], 0, corner.pitch},
                 corner.fields[PIXEL_BOTTOM]);
    }
    survey_close(s);
}

bool write_pixel_file(const char *folder, const case_spec *spec, dataset *solution, size_t threads,
                      failure *why)
{
    const file_path path = path_in(folder, PIXEL_FILE);
    dataset file;
    dataset_create(&file, fresh_partial_path(path.chars).chars,
                   (double)grid_cells(&spec->pixels) * (spec->single ? 4 : 8));
    file.path = path;
    define_pixels(&file, spec, solution);
    for (int axis = 0; axis < spec->pixels.dimensions; axis++) {
        put_axis(&file, &spec->pixels, axis);
    }
    put_bottom(&file, spec, threads, why);
    dataset_close(&file);
    dataset_written(&file, why);
    return publish(path.chars, true, why);
}
