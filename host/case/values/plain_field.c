/* Reads a field without layers: a number, a formula, a time series or files. */
#include "case/values/values.h"

/* A field that is only needed at the start keeps no more of a series than its value then. */
static bool read_series_field(node n, quantity wanted, field *f)
{
    case_spec *const spec = n.reader->spec;
    series *const s = arena_allocate(&spec->memory, 1, sizeof *s, n.reader->why);
    open_series open = {0};
    if (s && read_series(n, wanted, s) && series_open(&open, s, &spec->constants, n.reader->why)) {
        const bool varies = wanted.when == THROUGHOUT && (is_function(s) || s->line.count > 1);
        f->number = series_value(&open, 0);
        f->series = varies ? s : NULL;
        f->uses = varies ? USES_T : 0;
    }
    series_close(&open);
    return all_well(n.reader->why);
}

/* A table of two columns is a profile along x, but one of rain is a time series. */
static bool is_series(node n, quantity wanted)
{
    return first_given(n, WORDS("series", "constituents", "column", "time_column")).json ||
           (cJSON_IsArray(n.json) && cJSON_IsArray(n.json->child)) || names_station(n) ||
           (wanted.is_rainfall && child(n, "file").json && !names_grid(n));
}

bool read_plain_field(node n, quantity wanted, field *f)
{
    if (!n.json) {
        return true;
    }
    f->key = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.key);
    f->is_rainfall = wanted.is_rainfall;
    if (cJSON_IsString(n.json)) {
        return read_string(n, &f->formula);
    }
    if (child(n, "formula").json) {
        return read_sampled_formula(n, wanted, &f->formula, &f->line, &f->meaning);
    }
    if (wanted.when != TIMELESS && is_series(n, wanted)) {
        return read_series_field(n, wanted, f);
    }
    if (cJSON_IsObject(n.json)) {
        return read_file_field(n, wanted, f);
    }
    return cJSON_IsNumber(n.json)
               ? read_number(n, ANY_NUMBER, &f->number)
               : refuse_key(n, "must be a number, a formula in quotes, or {\"file\": PATH}");
}

static bool check_file(case_reader *reader, const char *key, const raster *r)
{
    const grid_spec *const grid = &reader->spec->grid;
    if (grid->dimensions == 1 && !r->is_profile) {
        return refuse(reader->why,
                      "%s: %s is a 2D grid, but the case is 1D; give grid.y and grid.ny, or a "
                      "table of x and value",
                      key, r->name);
    }
    return !r->crs.wkt || grid->crs || !is_in_degrees(r->crs.wkt) ||
           refuse(reader->why,
                  "%s: %s is in degrees, but the grid has no place on the globe; give grid.lon "
                  "and grid.lat",
                  key, r->name);
}

int variables_of_place(const case_spec *spec)
{
    const int axes = USES_X | (spec->grid.dimensions == 2 ? USES_Y : 0);
    return (is_sphere(&spec->grid) ? 0 : axes) | (spec->grid.crs ? USES_DEGREES : 0);
}

int uses_on_grid(const case_spec *spec, int uses)
{
    return is_sphere(&spec->grid)
               ? (uses & ~USES_DEGREES) | (uses & USES_DEGREES) >> (VARIABLE_LON - VARIABLE_X)
               : uses;
}

bool check_plain_field(case_reader *reader, field *f, int extra_variables)
{
    const case_spec *const spec = reader->spec;
    for (size_t n = 0; n < f->file_count; n++) {
        if (!fit_array(reader, f, &f->files[n].raster) ||
            !check_file(reader, f->key, &f->files[n].raster)) {
            return false;
        }
    }
    extra_variables |= f->line.every > 0 ? USES_T : 0;
    if (!f->formula) {
        return true;
    }
    if (!formula_check(f->formula, &spec->constants, variables_of_place(spec) | extra_variables,
                       &f->uses, &f->number, reader->why)) {
        return fail_within(reader->why, "%s", f->key);
    }
    f->uses = uses_on_grid(spec, f->uses);
    f->formula = f->uses ? f->formula : NULL;
    return true;
}

bool check_plane(case_reader *reader, const field *f)
{
    return !f->key || reader->spec->grid.dimensions == 2 ||
           refuse(
               reader->why,
               "%s: a 1D case has no v (for one, give the grid a y axis with ny = 1 and periodic "
               "sides); remove this key",
               f->key);
}
