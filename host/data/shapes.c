#include "data/shapes.h"

#include "data/places.h"
#include "data/raster.h"

#include <math.h>

void add_vertex(shape_set *set, double x, double y)
{
    text_append(&set->places[X], (const char *)&x, sizeof x);
    text_append(&set->places[Y], (const char *)&y, sizeof y);
}

void end_part(shape_set *set, part_kind kind)
{
    const shape_part *const last = part_count(set) ? &parts_of(set)[part_count(set) - 1] : NULL;
    const size_t first = last ? last->first + last->count : 0;
    const shape_part part = {kind, first, vertex_count(set) - first, shape_count(set)};
    text_append(&set->parts, (const char *)&part, part.count > 0 ? sizeof part : 0);
}

void end_shape(shape_set *set, double value)
{
    text_append(&set->values, (const char *)&value, sizeof value);
}

bool shapes_sound(const shape_set *set, failure *why)
{
    return !(set->places[X].failed || set->places[Y].failed || set->parts.failed ||
             set->values.failed) ||
           out_of_memory(why);
}

void shapes_free(shape_set *set)
{
    text_free(&set->places[X]);
    text_free(&set->places[Y]);
    text_free(&set->parts);
    text_free(&set->values);
}

/* JSON and XML are text too. */
static bool is_table(const char *path, failure *why)
{
    line_reader reader = {0};
    char first = '\0';
    const bool is_text = is_text_file(path, why) && lines_open(&reader, path, why);
    while (is_text && !first && lines_next(&reader, why)) {
        first = reader.line.chars[strspn(reader.line.chars, " \t")];
    }
    lines_close(&reader);
    return is_text && first != '{' && first != '<';
}

/* A column whose values come in runs numbers several outlines, which would be joined into one. */
typedef struct {
    phrase last;
    size_t length, runs;
    bool has_short_run;
} run_count;

static void count_run(run_count *c, const char *label)
{
    if (c->runs == 0 || strncmp(label, c->last.chars, sizeof c->last.chars - 1) != 0) {
        c->has_short_run = c->has_short_run || c->length == 1;
        c->length = 0;
        c->runs++;
        snprintf(c->last.chars, sizeof c->last.chars, "%s", label);
    }
    c->length++;
}

static bool load_outline(const shape_request *request, shape_set *set, arena *owner, failure *why)
{
    place_table t = {.dimensions = 2};
    run_count labels = {0};
    if (request->attribute || request->layer) {
        return refuse(why, "a table of vertices has no attributes or layers; give \"value\"");
    }
    bool ok = places_open(&t, request->path, owner, why);
    for (double place[AXES]; ok && next_place(&t, place, why);) {
        add_vertex(set, place[X], place[Y]);
        count_run(&labels, place_name(&t));
    }
    set->crs = t.crs;
    set->presumes_degrees = t.in_degrees;
    ok = sheet_close(t.sheet, why) && all_well(why);
    if (ok && labels.runs > 1 && !labels.has_short_run && labels.length > 1) {
        return refuse(why,
                      "its rows are named as %zu outlines, and a table holds one; save them as "
                      "GeoJSON, or list a file for each",
                      labels.runs);
    }
    end_part(set, request->as_lines || vertex_count(set) < 3 ? PART_LINE : PART_OUTLINE);
    end_shape(set, NAN);
    return ok;
}

bool load_shapes(const shape_request *request, shape_set *set, arena *owner, failure *why)
{
    const bool in_table = is_table(request->path, why);
    return all_well(why) && (in_table ? load_outline : load_with_gdal)(request, set, owner, why) &&
           shapes_sound(set, why) &&
           (part_count(set) > 0 || refuse(why, "holds no shapes; choose another file"));
}
