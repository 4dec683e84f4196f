/* Reads a result's fields along a line, or thinned to a picture's pixels. */
#include "figures/result.h"

#include "base/machine.h"
#include "data/raster/cf_file.h"
#include "grid/dates.h"
#include "output/derived.h"
#include "output/own_variables.h"
#include "output/solution.h"
#include "output/stored_grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const quantity quantities[] = {
    {"surface", "surface h + b (m)", "surface", COLOURS_SEA, .extent = IN_WATER},
    {"speed", "speed (m/s)", "u", COLOURS_GROWTH, .extent = IN_WATER},
    {"theta", "relative temperature θ", "theta", COLOURS_HEAT, .extent = IN_WATER},
    {"pressure", "pressure g h² θ / 2 (m³/s²)", "h", COLOURS_DUSK, .extent = IN_WATER},
    {"temperature", "temperature (°C)", "temperature", COLOURS_HEAT, .extent = IN_WATER},
    {"vorticity", "vorticity (1/s)", "v", COLOURS_SIGNED, .extent = IN_WATER},
    {"potential_vorticity", "potential vorticity (1/(m s))", "potential_vorticity", COLOURS_DUSK,
     .extent = IN_WATER},
    {"divergence", "divergence (1/s)", "u", COLOURS_SIGNED, .extent = IN_WATER},
    {"h", "depth h (m)", "h", COLOURS_SEA, .extent = IN_WATER},
    {"u", "velocity u (m/s)", "u", COLOURS_SIGNED, .extent = IN_WATER},
    {"v", "velocity v (m/s)", "v", COLOURS_SIGNED, .extent = IN_WATER},
    {"b", "bottom b (m)", "b", COLOURS_GROWTH, .extent = EVERYWHERE},
    {"wet_share", "wet share of the cell", "wet_share", COLOURS_SEA, .extent = IN_WATER},
    {"h_change", "h less its initial value (m)", "h", COLOURS_SIGNED, .extent = SINCE_START},
    {"max_surface", "highest surface (m)", "max_surface", COLOURS_SEA, .extent = WHERE_KNOWN},
    {"max_depth", "greatest depth (m)", "max_surface", COLOURS_FLOOD, .extent = WHERE_FLOODED},
    {"max_speed", "highest speed (m/s)", "max_speed", COLOURS_GROWTH, .extent = WHERE_KNOWN},
    {"arrival_time", "arrival time", "arrival_time", COLOURS_DUSK, .extent = WHERE_KNOWN},
};

static const quantity *quantity_at(const result *r, size_t n)
{
    return n < COUNT_OF(quantities) ? &quantities[n] : &r->own[n - COUNT_OF(quantities)];
}

const quantity *find_quantity(const result *r, const char *name, failure *why)
{
    const char *names[COUNT_OF(quantities) + MAX_TRACERS + MAX_OWN_MAPS + 1] = {NULL};
    for (size_t n = 0; n < COUNT_OF(quantities) + r->own_count; n++) {
        names[n] = quantity_at(r, n)->name;
    }
    const int found = find_word(name, names);
    if (found < 0) {
        (void)refuse(why, "there is no field \"%s\"; choose from: %s", name,
                     list_words(names).chars);
    }
    return found < 0 ? NULL : quantity_at(r, (size_t)found);
}

static void find_own_quantities(result *r, failure *why)
{
    const own_variables found = list_own_variables(&r->file);
    r->own = arena_allocate(&r->memory, found.count + 1, sizeof *r->own, why);
    for (size_t n = 0; r->own && n < found.count; n++) {
        const cf_variable variable = {r->file.id, find_variable(&r->file, found.names[n])};
        lock_netcdf();
        const phrase units = cf_text(variable, "units");
        const phrase how = cf_text(variable, "how");
        unlock_netcdf(NC_NOERR);
        const bool has_units = *units.chars && strcmp(units.chars, "1") != 0;
        const char *const name = arena_format(&r->memory, why, "%s", found.names[n]);
        const char *label =
            has_units ? arena_format(&r->memory, why, "%s (%.40s)", found.names[n], units.chars)
                      : name;
        if (label && n >= found.tracer_count) {
            label = arena_format(&r->memory, why, "%s: %.8s over the run", label, how.chars);
        }
        r->own[n] = (quantity){name,
                               label,
                               name,
                               COLOURS_GROWTH,
                               strcmp(how.chars, "moves") == 0 ? IN_WATER : EVERYWHERE,
                               true};
        r->own_count += name && label;
    }
}

bool result_open(result *r, const char *folder, const char *path, failure *why)
{
    *r = (result){0};
    dataset_open(&r->file, path);
    if (!r->file.open ||
        NC_LOCKED(nc_inq_attid(r->file.id, NC_GLOBAL, "time_coverage_start", NULL)) != NC_NOERR ||
        !parse_date(get_text(&r->file, "time_coverage_start", &r->memory, why), PLAIN_DATES,
                    &r->start)) {
        r->start = NAN;
    }
    r->title = get_text(&r->file, "title", &r->memory, why);
    r->gravity = get_number(&r->file, "gravity");
    r->dry_depth = get_number(&r->file, "dry_depth");
    const bool states_film = r->file.open && NC_LOCKED(nc_inq_attid(r->file.id, NC_GLOBAL,
                                                                    "wet_depth", NULL)) == NC_NOERR;
    r->wet_depth = states_film ? get_number(&r->file, "wet_depth") : USUAL_WET_DEPTH;
    r->records = dimension_length(&r->file, "time");
    r->grid = stored_geometry(&r->file);
    NC_TRY(&r->file, r->records ? NC_NOERR : NC_ENORECVARS);
    if (!read_stored_axes(&r->file, &r->grid, &r->memory, why)) {
        return false;
    }
    find_own_quantities(r, why);
    r->has_subgrid = has_subgrid(&r->file);
    r->subgrid = r->has_subgrid ? pixel_reader_open(folder, &r->file, &r->without_subgrid) : NULL;
    const grid_axis *const finest = (r->subgrid ? grid_of_pixels(r->subgrid) : &r->grid)->axes;
    r->times = arena_allocate(&r->memory, r->records, sizeof(double), why);
    r->spare_row = arena_allocate(&r->memory, 3 * larger(finest[X].cells, finest[Y].cells),
                                  sizeof(double), why);
    if (r->times) {
        get_slab(&r->file, "time", (slab){.columns = r->records}, r->times);
    }
    return all_well(why) && dataset_read(&r->file, why);
}

void result_close(result *r)
{
    pixel_reader_close(r->subgrid);
    dataset_close(&r->file);
    arena_free(&r->memory);
}

bool result_sound(const result *r, failure *why)
{
    return (all_well(&r->reading) || fail(why, r->reading.status, "%s", r->reading.message)) &&
           dataset_read(&r->file, why);
}

/* Along a line the surface must meet the ground that is drawn under it. */
bool wants_subgrid(const quantity *q, bool is_line)
{
    return find_word(q->name, WORDS("h", "max_depth", "b")) >= 0 ||
           (is_line && strcmp(q->name, "surface") == 0);
}

const grid_spec *grid_of_map(const result *r, const quantity *q)
{
    return r->subgrid && wants_subgrid(q, false) ? grid_of_pixels(r->subgrid) : &r->grid;
}

const grid_spec *grid_of_line(const result *r, const quantity *q)
{
    return r->subgrid && wants_subgrid(q, true) ? grid_of_pixels(r->subgrid) : &r->grid;
}

bool flooded_land(result *r)
{
    const size_t nx = r->grid.axes[X].cells;
    double *const highest = r->spare_row;
    double *const first = highest + nx;
    double *const wetness = first + nx;
    for (size_t j = 0; j < r->grid.axes[Y].cells && !r->file.error; j++) {
        const slab row = {0, j, 1, 0, nx};
        get_slab(&r->file, "max_surface", row, highest);
        get_slab(&r->file, "surface", row, first);
        get_slab(&r->file, r->has_subgrid ? "wet_share" : "h", row, wetness);
        for (size_t i = 0; i < nx; i++) {
            if (wetness[i] <= (r->has_subgrid ? 1 - 1e-5 : r->wet_depth) &&
                highest[i] - first[i] > r->wet_depth) {
                return true;
            }
        }
    }
    return false;
}

size_t nearest_record(const result *r, double time)
{
    size_t record = 0;
    while (record + 1 < r->records && time >= 0.5 * (r->times[record] + r->times[record + 1])) {
        record++;
    }
    return record;
}

static void mark_land(const quantity *q, const double *depths, double film, double *values,
                      size_t count)
{
    for (size_t n = 0; n < count; n++) {
        const bool wet = depths[n] > film;
        if (q->extent == IN_WATER ? !wet : isnan(values[n])) {
            values[n] = wet ? INFINITY : NAN;
        }
    }
}

/* Shallower water is drawn as land. */
static double film_of(const result *r, const quantity *q)
{
    return q->extent == WHERE_FLOODED ? r->wet_depth : 100 * r->dry_depth;
}

static void read_subgrid(result *r, const quantity *q, slab part, double *values)
{
    const pixel_view view = q->extent == EVERYWHERE      ? BOTTOM_ON_PIXELS
                            : q->extent == WHERE_FLOODED ? MAX_DEPTH_ON_PIXELS
                                                         : DEPTH_ON_PIXELS;
    const bool is_level = strcmp(q->name, "surface") == 0;
    const bool ok = all_well(&r->reading) &&
                    read_on_pixels(r->subgrid, view, part, values, &r->reading) &&
                    (!is_level ||
                     read_on_pixels(r->subgrid, BOTTOM_ON_PIXELS, part, r->spare_row, &r->reading));
    const double least = view == BOTTOM_ON_PIXELS ? -INFINITY : film_of(r, q);
    for (size_t n = 0; n < part.rows * part.columns; n++) {
        values[n] = ok && values[n] > least ? values[n] + (is_level ? r->spare_row[n] : 0) : NAN;
    }
}

static void read_on_cells(result *r, const quantity *q, slab part, double *values)
{
    const size_t count = part.rows * part.columns;
    double *const other = r->spare_row;
    const double film = film_of(r, q);
    const int derived = find_word(q->name, derived_names);
    if (derived >= 0 && find_variable(&r->file, q->name) < 0) {
        const stored_flow flow = {.read = read_from_file,
                                  .source = &r->file,
                                  .grid = &r->grid,
                                  .periodic[X] = circles_globe(&r->grid),
                                  .gravity = r->gravity,
                                  .dry_depth = r->dry_depth};
        (void)(derive_field(&flow, derived, part, values) || out_of_memory(&r->reading));
    } else {
        get_slab(&r->file, derived >= 0 ? q->name : q->variable, part, values);
    }
    if (strcmp(q->name, "h_change") == 0) {
        get_slab(&r->file, "h",
                 (slab){0, part.first_row, part.rows, part.first_column, part.columns}, other);
        for (size_t n = 0; n < count; n++) {
            values[n] = fmax(values[n], other[n]) > film ? values[n] - other[n] : NAN;
        }
    }
    if (q->extent == WHERE_FLOODED) {
        get_slab(&r->file, "b", part, other);
        for (size_t n = 0; n < count; n++) {
            values[n] = values[n] - other[n] > film ? values[n] - other[n] : NAN;
        }
    }
    if (q->extent == IN_WATER || q->extent == WHERE_KNOWN) {
        get_slab(&r->file, "h", part, other);
        mark_land(q, other, film, values, count);
    }
}

static void read_part(result *r, const grid_spec *grid, const quantity *q, slab part,
                      double *values)
{
    (grid == &r->grid ? read_on_cells : read_subgrid)(r, q, part, values);
}

void read_line(result *r, const quantity *q, size_t record, int fixed_axis, double place,
               double *values)
{
    const grid_spec *const grid = grid_of_line(r, q);
    const size_t cell =
        axis_find(&grid->axes[fixed_axis], fixed_axis == X ? own_x(grid, place) : place);
    read_part(r, grid, q,
              fixed_axis == Y ? (slab){record, cell, 1, 0, grid->axes[X].cells}
                              : (slab){record, 0, grid->axes[Y].cells, cell, 1},
              values);
}

/* The cell at the low edge of a pixel. */
static size_t cell_under(const grid_axis *a, size_t pixel, size_t pixels)
{
    return pixel == pixels ? a->cells
                           : axis_find(a, a->low + (a->high - a->low) * ((double)pixel + 0.01) /
                                                       (double)pixels);
}

bool is_maximum(const quantity *q)
{
    return !q->is_own && strncmp(q->name, "max_", 4) == 0;
}

/* Takes a row of cells into a row of pixels, and into their counts of wet cells. */
static void raise_pixels(const double *cells, const size_t *starts, size_t width, double *values,
                         size_t *wet)
{
    for (size_t i = 0; i < width; i++) {
        for (size_t n = starts[i]; n < larger(starts[i + 1], starts[i] + 1); n++) {
            values[i] = isfinite(cells[n]) && !(values[i] > cells[n] && isfinite(values[i]))
                            ? cells[n]
                            : values[i];
            wet[i] += isnan(cells[n]) ? 0U : 1U;
        }
    }
}

static bool shows_water(const quantity *q, size_t wet, size_t cells)
{
    return q->extent == WHERE_KNOWN ? 2 * wet >= cells : wet > 0;
}

bool read_maxima(result *r, const quantity *q, size_t record, const size_t pixels[AXES],
                 double *values, peak *highest, failure *why)
{
    const grid_spec *const grid = grid_of_map(r, q);
    const grid_axis *const a = grid->axes;
    double *const row = calloc(a[X].cells, sizeof *row);
    size_t *const starts = calloc(2 * pixels[X] + 1, sizeof *starts);
    const bool ok = (row && starts) || out_of_memory(why);
    for (size_t i = 0; ok && i <= pixels[X]; i++) {
        starts[i] = cell_under(&a[X], i, pixels[X]);
    }
    *highest = (peak){.value = -INFINITY};
    for (size_t j = 0; ok && j < pixels[Y]; j++) {
        double *const line = values + j * pixels[X];
        size_t *const wet = starts + pixels[X] + 1;
        const size_t first = cell_under(&a[Y], j, pixels[Y]);
        const size_t span = larger(cell_under(&a[Y], j + 1, pixels[Y]) - first, 1);
        for (size_t i = 0; i < pixels[X]; i++) {
            line[i] = INFINITY;
            wet[i] = 0;
        }
        for (size_t k = first; k < first + span; k++) {
            read_part(r, grid, q, (slab){record, k, 1, 0, a[X].cells}, row);
            raise_pixels(row, starts, pixels[X], line, wet);
            for (size_t n = 0; n < a[X].cells; n++) {
                if (isfinite(row[n]) && row[n] > highest->value) {
                    *highest = (peak){row[n], {axis_centre(&a[X], n), axis_centre(&a[Y], k)}};
                }
            }
        }
        for (size_t i = 0; i < pixels[X]; i++) {
            const size_t cells = span * larger(starts[i + 1] - starts[i], 1);
            line[i] = shows_water(q, wet[i], cells) ? line[i] : NAN;
        }
    }
    free(row);
    free(starts);
    return ok && result_sound(r, why);
}

bool read_image(result *r, const quantity *q, size_t record, const size_t pixels[AXES],
                double *values, failure *why)
{
    enum { MOST_ROWS = 3 }; /* read for one row of pixels */
    const grid_spec *const grid = grid_of_map(r, q);
    const size_t nx = grid->axes[X].cells;
    double *const rows = calloc(MOST_ROWS * nx, sizeof *rows);
    size_t *const starts = calloc(pixels[X] + 1, sizeof *starts);
    const bool ok = (rows && starts) || out_of_memory(why);
    for (size_t i = 0; ok && i <= pixels[X]; i++) {
        starts[i] = cell_under(&grid->axes[X], i, pixels[X]);
    }
    for (size_t j = 0; ok && j < pixels[Y]; j++) {
        const size_t first = cell_under(&grid->axes[Y], j, pixels[Y]);
        const size_t span = larger(cell_under(&grid->axes[Y], j + 1, pixels[Y]) - first, 1);
        const size_t count = smaller(span, MOST_ROWS);
        for (size_t k = 0; k < count; k++) {
            read_part(r, grid, q, (slab){record, first + k * span / count, 1, 0, nx},
                      rows + k * nx);
        }
        for (size_t i = 0; i < pixels[X]; i++) {
            const size_t width = larger(starts[i + 1] - starts[i], 1);
            double sum = 0;
            size_t wet = 0;
            for (size_t n = 0; n < count * width; n++) {
                const double value = rows[n / width * nx + starts[i] + n % width];
                sum += isnan(value) ? 0 : value;
                wet += isnan(value) ? 0U : 1U;
            }
            values[j * pixels[X] + i] = 2 * wet >= count * width ? sum / (double)wet : NAN;
        }
    }
    free(rows);
    free(starts);
    return ok && result_sound(r, why);
}
