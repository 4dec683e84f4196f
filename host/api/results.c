/* What follows from a result's files. */
#include "api/call.h"

#include "output/pixel_reader.h"

static bool check_record(dataset *solution, long long record, failure *why)
{
    const char *const path = solution->path.chars;
    const size_t records = dimension_length(solution, "time");
    if (!has_subgrid(solution)) {
        return refuse(why, "%s has no subgrid terrain, so its h is the depth already", path);
    }
    if (record == RIPA_HIGHEST_WATER) {
        return find_variable(solution, "max_surface") >= 0 ||
               refuse(why, "%s has no maxima; run the case with output.maxima", path);
    }
    return (record >= 0 && (size_t)record < records) ||
           refuse(why, "%s has %zu records, and none of the number %lld", path, records, record);
}

static bool read_depths(pixel_reader *pixels, long long record, double *values, size_t count,
                        failure *why)
{
    const grid_spec *const grid = grid_of_pixels(pixels);
    const bool is_highest = record == RIPA_HIGHEST_WATER;
    const slab whole = {is_highest ? 0 : (size_t)record, 0, grid->axes[Y].cells, 0,
                        grid->axes[X].cells};
    return (count == grid_cells(grid) ||
            refuse(why, "the result has %zu pixels, not %zu", grid_cells(grid), count)) &&
           read_on_pixels(pixels, is_highest ? MAX_DEPTH_ON_PIXELS : DEPTH_ON_PIXELS, whole, values,
                          why);
}

ripa_status ripa_get_pixel_depth(const char *folder, long long record, double *values, size_t count)
{
    call c;
    if (begin_call(&c, folder && values)) {
        dataset solution;
        dataset_open(&solution, path_in(folder, "solution.nc").chars);
        pixel_reader *const pixels =
            dataset_read(&solution, &c.why) && check_record(&solution, record, &c.why)
                ? pixel_reader_open(folder, &solution, &c.why)
                : NULL;
        (void)(pixels && read_depths(pixels, record, values, count, &c.why));
        pixel_reader_close(pixels);
        dataset_close(&solution);
    }
    return end_call(&c, NULL);
}
