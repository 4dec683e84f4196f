#include "case/keys.h"

bool read_crs(node n, stated_crs *crs)
{
    const char *given = NULL;
    return read_string(n, &given) &&
           (!given || parse_crs(given, crs, &n.reader->spec->memory, n.reader->why) ||
            blame_key(n));
}

bool read_field(node n, measure wanted, field *f)
{
    if (!n.json) {
        return true;
    }
    f->key = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.key);
    if (cJSON_IsString(n.json)) {
        return read_string(n, &f->formula);
    }
    if (cJSON_IsObject(n.json)) {
        return read_file_field(n, wanted, f);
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
                      f->key, f->raster->name);
    }
    if (f->raster && f->raster->crs.wkt && !spec->grid.crs && is_in_degrees(f->raster->crs.wkt)) {
        return refuse(reader->why,
                      "%s: %s is in degrees, but the grid has no place on the globe; give grid.lon "
                      "and grid.lat",
                      f->key, f->raster->name);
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
