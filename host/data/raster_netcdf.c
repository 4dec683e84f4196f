/* A variable of a NetCDF file as a raster. GDAL would hide its further dimensions as bands, and
   give up on uneven axes. */
#include "data/netcdf_grid.h"

#include "base/limits.h"
#include "base/lines.h"
#include "data/netcdf_lock.h"

#include <math.h>

static pointing pointing_of(cf_variable v)
{
    const phrase name = cf_text(v, "standard_name");
    if (is_among(name.chars, WORDS("x_wind", "y_wind", "grid_eastward_wind", "grid_northward_wind",
                                   "sea_water_x_velocity", "sea_water_y_velocity"))) {
        return POINTS_ALONG_AXIS;
    }
    return strstr(name.chars, "eastward") || strstr(name.chars, "northward") ? POINTS_BY_COMPASS
                                                                             : POINTS_UNSTATED;
}

static void describe_values(raster *r, cf_variable v, netcdf_grid *g)
{
    /* What netCDF leaves where nothing was written. Those of real types are plain to see. */
    static const double unwritten[NC_UINT64 + 1] = {[NC_SHORT] = NC_FILL_SHORT,
                                                    [NC_USHORT] = NC_FILL_USHORT,
                                                    [NC_INT] = NC_FILL_INT,
                                                    [NC_UINT] = NC_FILL_UINT};
    nc_type type = NC_NAT;
    nc_type range_type = NC_NAT;
    (void)nc_inq_vartype(v.group, v.id, &type);
    const bool packed = cf_numbers(v, "scale_factor", &r->packing.scale, 1) +
                            cf_numbers(v, "add_offset", &r->packing.offset, 1) >
                        0;
    g->fill_count = cf_numbers(v, "_FillValue", g->fills, 1);
    if (g->fill_count == 0 && unwritten[type] != 0 && !packed) {
        g->fills[g->fill_count++] = unwritten[type];
    }
    g->fill_count += cf_numbers(v, "missing_value", g->fills + g->fill_count, MAX_FILLS);
    for (size_t n = 0; type == NC_FLOAT && n < g->fill_count; n++) {
        g->fills[n] = fabs(g->fills[n]) < 1e38 ? (float)g->fills[n] : g->fills[n];
    }
    if (is_among(cf_text(v, "_Unsigned").chars, WORDS("true"))) {
        g->wrap =
            (type == NC_BYTE) * 0x1p8 + (type == NC_SHORT) * 0x1p16 + (type == NC_INT) * 0x1p32;
    }
    g->valid[0] = -INFINITY;
    g->valid[1] = INFINITY;
    const char *const limits[] = {"valid_range", "valid_min", "valid_max"};
    for (size_t n = 0; n < COUNT_OF(limits); n++) {
        /* Limits of another type than a packed variable's are unpacked values, against the rule. */
        if (nc_inq_atttype(v.group, v.id, limits[n], &range_type) == NC_NOERR &&
            (range_type == type || !packed)) {
            cf_numbers(v, limits[n], g->valid + (n == 2), n == 0 ? 2 : 1);
        }
    }
    g->valid[1] += g->valid[1] < g->valid[0] ? g->wrap : 0;
    snprintf(r->units, sizeof r->units, "%.63s", cf_text(v, "units").chars);
    r->points = pointing_of(v);
    const phrase positive = cf_text(v, "positive");
    r->positive_down = *positive.chars
                           ? is_among(positive.chars, WORDS("down"))
                           : strstr(cf_text(v, "standard_name").chars, "sea_floor_depth") != NULL;
}

bool cf_describe_values(raster *r, cf_variable v, netcdf_grid *g, warnings *notes, failure *why)
{
    (void)notes;
    describe_values(r, v, g);
    return all_well(why);
}

static bool have_same_dimensions(cf_variable a, cf_variable b)
{
    cf_dimension first[MAX_RANK];
    cf_dimension second[MAX_RANK];
    const int rank = cf_dimensions(a, first);
    bool same = b.id >= 0 && cf_dimensions(b, second) == rank;
    for (int n = 0; same && n < rank; n++) {
        same = first[n].id == second[n].id;
    }
    return same;
}

/* Ripa's own results are known by their attributes, which a cut or a copy of one keeps too. */
static void describe_land(raster *r, cf_variable v, netcdf_grid *g)
{
    const char *const name = g->name.chars;
    const bool is_map = strcmp(name, "max_surface") == 0;
    if (nc_inq_attid(v.group, NC_GLOBAL, "case", NULL) != NC_NOERR ||
        nc_inq_attid(v.group, NC_GLOBAL, "dry_depth", NULL) != NC_NOERR ||
        !have_same_dimensions(v, cf_find(v.group, is_map ? "b" : "h"))) {
        return;
    }
    size_t length = 0;
    g->film = is_map ? NAN : USUAL_WET_DEPTH;
    (void)(!is_map && nc_inq_attlen(v.group, NC_GLOBAL, "wet_depth", &length) == NC_NOERR &&
           length == 1 && nc_get_att_double(v.group, NC_GLOBAL, "wet_depth", &g->film));
    if (is_map || strcmp(name, "surface") == 0) {
        r->on_land = LAND_IS_GROUND;
    } else if (find_word(name, WORDS("u", "v", "speed")) >= 0) {
        r->on_land = LAND_IS_STILL;
    } else if (find_word(name, WORDS("theta", "temperature")) >= 0) {
        r->on_land = LAND_IS_VOID;
    }
}

static bool is_selected(const raster *r, const cf_dimension *d)
{
    bool selected = false;
    for (size_t k = 0; k < r->selection_count; k++) {
        selected = selected || strcmp(r->selections[k].dimension, d->name) == 0;
    }
    return selected;
}

/* A field of one record needs no time, so that one may be unreadable. */
static bool find_times(raster *r, cf_variable v, const cf_dimension *dimensions, int rank,
                       netcdf_grid *g, arena *owner, failure *why)
{
    cf_variable clock = cf_scalar_clock(v);
    size_t count = 1;
    g->time_place = -1;
    for (int n = 0; r->may_have_times && n < rank && count == 1; n++) {
        const cf_variable along = cf_clock_of(v, &dimensions[n]);
        if (along.id >= 0 && dimensions[n].axis == NO_AXIS && !is_selected(r, &dimensions[n])) {
            clock = along;
            count = dimensions[n].length;
            g->time_place = n;
        }
    }
    failure of_no_account = {0};
    if (r->may_have_times && clock.id >= 0) {
        cf_read_times(r, clock, count, owner, count == 1 ? &of_no_account : why);
    }
    return all_well(why);
}

static bool find_axes(const raster *r, const cf_dimension *dimensions, int rank, netcdf_grid *g,
                      failure *why)
{
    text names = {0};
    int lone = -1;
    int long_ones = 0;
    g->places[X] = g->places[Y] = -1;
    for (int n = 0; n < rank; n++) {
        const cf_dimension *const d = &dimensions[n];
        text_format(&names, "%s%s", n ? ", " : "", d->name);
        if (d->length > 1 && !is_selected(r, d) && n != g->time_place) {
            long_ones++;
            lone = d->coordinates.id >= 0 ? n : lone;
            if (d->axis != NO_AXIS) {
                g->places[d->axis] = n;
            }
        }
    }
    /* A profile's one coordinate may have any name. */
    if (long_ones == 1 && lone >= 0 && dimensions[lone].axis == NO_AXIS &&
        !strstr(cf_text(dimensions[lone].coordinates, "units").chars, " since ")) {
        g->places[X] = lone;
    }
    if (g->places[X] < 0) {
        (void)refuse(
            why,
            "%s(%s) has no coordinates that are known for x and y; give it 1D ones named x "
            "and y, or lon and lat, and regrid it first if it is curvilinear",
            g->name.chars, names.chars ? names.chars : "");
    }
    text_free(&names);
    return all_well(why);
}

/* An array with no coordinates in space is (y, x), unless its dimensions' names say otherwise. */
static bool find_bare_axes(raster *r, cf_variable v, const cf_dimension *dimensions, int rank,
                           netcdf_grid *g, failure *why)
{
    int bare[MAX_RANK];
    int count = 0;
    r->lacks_coordinates = r->is_array && !*cf_text(v, "coordinates").chars;
    for (int n = 0; n < rank; n++) {
        const cf_dimension *const d = &dimensions[n];
        if (n != g->time_place && !is_selected(r, d)) {
            bare[count] = n;
            count += d->coordinates.id < 0;
            r->lacks_coordinates &= d->coordinates.id < 0 || (d->length == 1 && d->axis == NO_AXIS);
        }
    }
    r->lacks_coordinates &= count > 0;
    if (!r->lacks_coordinates) {
        return true;
    }
    const bool transposed =
        count == AXES && (cf_axis_by_name(dimensions[bare[0]].name, &(bool){0}) == X ||
                          cf_axis_by_name(dimensions[bare[1]].name, &(bool){0}) == Y);
    g->places[X] = bare[transposed ? 0 : count - 1];
    g->places[Y] = count == AXES ? bare[transposed] : -1;
    for (int axis = 0; axis < AXES && g->places[axis] >= 0; axis++) {
        const size_t cells = dimensions[g->places[axis]].length;
        r->axes[axis] = (grid_axis){cells, 0, (double)cells, NULL};
    }
    return count <= AXES ||
           refuse(why,
                  "its shape has %d dimensions without coordinates; give (ny, nx), and for a field "
                  "in time a dimension with times",
                  count);
}

/* A level reaches half way to its neighbours, and the one nearest the surface up to that. */
static bool weigh_levels(const cf_dimension *d, int place, netcdf_grid *g, arena *owner,
                         failure *why)
{
    if (g->levels > 0 || d->coordinates.id < 0 || d->length > MAX_AXIS_CELLS) {
        return refuse(
            why,
            "%s can be averaged over one dimension that has coordinates; \"select\" an index on %s",
            g->name.chars, d->name);
    }
    double *const z = arena_allocate(owner, 2 * d->length, sizeof *z, why);
    if (!z || !cf_check(nc_get_var_double(d->coordinates.group, d->coordinates.id, z), why)) {
        return false;
    }
    double *const thicknesses = z + d->length;
    for (size_t k = 1; k < d->length; k++) {
        thicknesses[k - 1] += 0.5 * fabs(z[k] - z[k - 1]);
        thicknesses[k] += 0.5 * fabs(z[k] - z[k - 1]);
    }
    const size_t top = d->length > 1 && fabs(z[0]) > fabs(z[d->length - 1]) ? d->length - 1 : 0;
    thicknesses[top] += fabs(z[top]);
    g->level_place = place;
    g->levels = d->length;
    g->thicknesses = thicknesses;
    return true;
}

static bool select_further(const raster *r, const cf_dimension *dimensions, int rank,
                           netcdf_grid *g, arena *owner, failure *why)
{
    bool chosen[MAX_RANK] = {false};
    const char *names[MAX_RANK + 1] = {NULL};
    for (int n = 0; n < rank; n++) {
        names[n] = dimensions[n].name;
    }
    for (const selection *s = r->selections; s && s < r->selections + r->selection_count; s++) {
        const int n = find_word(s->dimension, names);
        if (n < 0) {
            return refuse(why, "%s has no dimension \"%.100s\" to \"select\" on; it has: %s",
                          g->name.chars, s->dimension, list_words(names).chars);
        }
        const bool is_mean = s->index == MEAN_OF_ALL;
        if (is_mean && !weigh_levels(&dimensions[n], n, g, owner, why)) {
            return false;
        }
        if ((is_mean ? 0 : s->index) >= dimensions[n].length) {
            return refuse(why,
                          "%s has %zu along %s; \"select\" an index below that, counted from 0",
                          g->name.chars, dimensions[n].length, names[n]);
        }
        chosen[n] = true;
        g->start[n] = is_mean ? 0 : s->index;
    }
    for (int n = 0; n < rank; n++) {
        if (!chosen[n] && n != g->places[X] && n != g->places[Y] && n != g->time_place &&
            dimensions[n].length != 1) {
            return refuse(why,
                          "%s has %zu along the dimension %s; choose one, as in \"select\": "
                          "{\"%s\": 0}",
                          g->name.chars, dimensions[n].length, names[n], names[n]);
        }
    }
    return true;
}

static bool describe_variable(raster *r, cf_variable v, netcdf_grid *g, arena *owner, failure *why)
{
    cf_dimension dimensions[MAX_RANK];
    const int rank = cf_dimensions(v, dimensions);
    if (!find_times(r, v, dimensions, rank, g, owner, why) ||
        !find_bare_axes(r, v, dimensions, rank, g, why) ||
        !(r->lacks_coordinates || find_axes(r, dimensions, rank, g, why)) ||
        !select_further(r, dimensions, rank, g, owner, why)) {
        return false;
    }
    r->is_profile = g->places[Y] < 0;
    r->format = &netcdf_format;
    r->details = g;
    describe_values(r, v, g);
    describe_land(r, v, g);
    int storage = 0;
    size_t chunks[MAX_RANK];
    if (!r->is_profile && nc_inq_var_chunking(v.group, v.id, &storage, chunks) == NC_NOERR &&
        storage == NC_CHUNKED) {
        r->block_rows = chunks[g->places[Y]];
    }
    if (r->lacks_coordinates) {
        return true;
    }
    return cf_place_axis(r, X, &dimensions[g->places[X]], &g->backwards[X], owner, why) &&
           (r->is_profile ||
            cf_place_axis(r, Y, &dimensions[g->places[Y]], &g->backwards[Y], owner, why)) &&
           (r->crs.wkt || cf_place_on_earth(r, v, g->name.chars, owner, why));
}

static bool has_signature(const char *path)
{
    char start[4] = {0};
    const bool read = peek_file(path, start, sizeof start, NULL) == sizeof start;
    return read && (memcmp(start, "CDF", 3) == 0 || memcmp(start, "\x89HDF", 4) == 0);
}

/* A classic file answers for any name with itself. */
static bool has_group(int file, const char *name)
{
    int group = file;
    return nc_inq_grp_ncid(file, name, &group) == NC_NOERR && group != file;
}

/* Other formats build on HDF5, and GDAL has its own way to place a grid without coordinates. */
static bool is_for_gdal(int file)
{
    bool placed = false;
    for (cf_variable v = {file, 0}; nc_inq_varndims(file, v.id, NULL) == NC_NOERR; v.id++) {
        placed = placed || *cf_text(v, "GeoTransform").chars;
    }
    int has_coordinates = 0;
    char name[NC_MAX_NAME + 1];
    for (int n = 0; nc_inq_dimname(file, n, name) == NC_NOERR; n++) {
        has_coordinates += cf_find(file, name).id >= 0;
    }
    return (placed && has_coordinates < 2) || has_group(file, "BAG_root") ||
           has_group(file, "BathymetryCoverage");
}

bool describe_netcdf(raster *r, bool *found, warnings *notes, failure *why)
{
    const char *const dot = strrchr(r->path, '.');
    if (!(r->image.bytes || has_signature(r->path)) ||
        (dot && is_among(dot, WORDS(".bag", ".kea")))) {
        return true;
    }
    int file = 0;
    cf_variable v;
    netcdf_grid *const g = arena_allocate(notes->owner, 1, sizeof *g, why);
    lock_netcdf();
    if (g && cf_open(r->path, r->image, &file, why)) {
        r->is_array = r->image.bytes || is_array_file(r->path);
        *found = !is_for_gdal(file);
        (void)(*found && cf_choose(file, r->variable, &v, &g->name, why) &&
               describe_variable(r, v, g, notes->owner, why));
        cf_check(nc_close(file), why);
    }
    unlock_netcdf(NC_NOERR);
    return all_well(why);
}
