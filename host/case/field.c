#include "case/keys.h"
#include "data/projection.h"

#include <math.h>

bool read_crs(node n, const char **crs)
{
    if (!read_string(n, crs)) {
        return false;
    }
    if (n.json && is_real_crs(*crs)) {
        *crs = parse_crs(*crs, &n.reader->spec->memory, n.reader->why);
    }
    return all_well(n.reader->why) || blame_key(n);
}

/* Small cells, on the globe, and away from the origin where a flume or a test grid would be. */
static bool looks_like_degrees(const raster *r)
{
    const grid_axis *const x = &r->axes[X];
    const grid_axis *const y = &r->axes[Y];
    const bool on_globe = x->low >= -181 && x->high <= 361 && y->low >= -91 && y->high <= 91;
    const double off_x = fmax(fmax(x->low, -x->high), 0);
    const double off_y = fmax(fmax(y->low, -y->high), 0);
    return !r->is_profile && on_globe && axis_width(x, 0) <= 0.25 && off_y > 1 &&
           hypot(off_x, off_y) > 5;
}

static bool read_file_field(node n, field *f)
{
    case_reader *const reader = n.reader;
    raster *const r = arena_allocate(&reader->spec->memory, 1, sizeof *r, reader->why);
    f->raster = r;
    f->scale = 1;
    f->fill = NAN;
    f->uses = USES_X | USES_Y;
    if (!r || !read_object(n, WORDS("file", "variable", "scale", "offset", "nodata", "crs")) ||
        !read_path(child(n, "file"), &r->path) ||
        !read_string(child(n, "variable"), &r->variable) ||
        !read_number(child(n, "scale"), ANY_NUMBER, &f->scale) ||
        !read_number(child(n, "offset"), ANY_NUMBER, &f->offset) ||
        !read_number(child(n, "nodata"), ANY_NUMBER, &f->fill) ||
        !read_crs(child(n, "crs"), &r->crs)) {
        return false;
    }
    if (!describe_raster(r, &reader->spec->memory, reader->why)) {
        return fail_within(reader->why, "%s: %s", n.key, r->path);
    }
    r->crs = r->crs ? r->crs : reader->crs;
    if (!r->crs && looks_like_degrees(r)) {
        return refuse_key(
            n,
            "%s states no CRS, and its corner (%g, %g) looks like degrees; add \"crs\": "
            "\"EPSG:4326\" if it is in longitude and latitude, or \"crs\": \"local\" if in metres",
            r->path, r->axes[X].low, r->axes[Y].low);
    }
    r->crs = is_real_crs(r->crs) && !r->is_profile ? r->crs : NULL;
    return true;
}

bool read_field(node n, field *f)
{
    if (!n.json) {
        return true;
    }
    f->key = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.key);
    if (cJSON_IsString(n.json)) {
        return read_string(n, &f->formula);
    }
    if (cJSON_IsObject(n.json)) {
        return read_file_field(n, f);
    }
    return cJSON_IsNumber(n.json)
               ? read_number(n, ANY_NUMBER, &f->number)
               : refuse_key(n, "must be a number, a formula in quotes, or {\"file\": PATH}");
}

bool check_field(case_reader *reader, field *f, int extra_variables)
{
    const case_spec *const spec = reader->spec;
    if (f->raster && spec->grid.dimensions == 1 && !f->raster->is_profile) {
        return refuse(reader->why,
                      "%s: %s is a 2D grid, but the case is 1D; give grid.y and grid.ny, or a "
                      "table of x and value",
                      f->key, f->raster->path);
    }
    if (f->raster && f->raster->crs && !spec->grid.crs && is_in_degrees(f->raster->crs)) {
        return refuse(reader->why,
                      "%s: %s is in degrees, but the grid has no place on the globe; give grid.lon "
                      "and grid.lat",
                      f->key, f->raster->path);
    }
    if (!f->formula) {
        return true;
    }
    const int place =
        USES_X | (spec->grid.dimensions == 2 ? USES_Y : 0) | (spec->grid.crs ? USES_DEGREES : 0);
    if (!formula_check(f->formula, &spec->constants, place | extra_variables, &f->uses, &f->number,
                       reader->why)) {
        return fail_within(reader->why, "%s", f->key);
    }
    f->formula = f->uses ? f->formula : NULL;
    return true;
}
