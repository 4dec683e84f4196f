/* The key `shapes`, and those that go with it: from files to the cells under them. */
#include "base/limits.h"
#include "base/listing.h"
#include "case/keys.h"
#include "data/archive.h"

#include <stdlib.h>

static bool report_misses(node n, const char *name, const shape_set *set, const burner *b)
{
    const grid_axis *const axes = b->grid->axes;
    size_t drawn = 0; /* a shape may have no geometry */
    for (size_t k = 0; k < part_count(set); k++) {
        drawn += k == 0 || parts_of(set)[k].shape != parts_of(set)[k - 1].shape;
    }
    if (b->outside.count == drawn) {
        return refuse_key(n,
                          "%s misses the grid: it starts at (%.9g, %.9g), and the grid spans "
                          "[%.9g, %.9g] by [%.9g, %.9g]; give its \"crs\", or leave it out",
                          name, vertices_of(set, X)[0], vertices_of(set, Y)[0], axes[X].low,
                          axes[X].high, axes[Y].low, axes[Y].high);
    }
    return (b->outside.count == 0 ||
            warn_key(n, "%s: %zu of %zu shapes miss the grid, the first being number %zu", name,
                     b->outside.count, drawn, b->outside.first)) &&
           (b->specks.count == 0 || b->keeps_specks ||
            warn_key(n,
                     "%s: %zu of %zu shapes hold no cell's centre and are left out, the first "
                     "being number %zu; \"line\": true burns in their edges",
                     name, b->specks.count, drawn, b->specks.first));
}

static bool burn_file(node n, const char *name, shape_request request, burner *b)
{
    failure *const why = n.reader->why;
    const char *member = NULL;
    if (!read_string(child(n, "member"), &member)) {
        return false;
    }
    arena unpacked = {0};
    shape_set set = {0};
    request.path =
        unpack_preferring(name, member, WORDS("shp", "geojson", "gpkg", "kml"), &unpacked, why);
    if (!request.path || !load_shapes(&request, &set, &n.reader->spec->memory, why)) {
        record_context(why, "%s: %s", n.key, name);
    } else if (move_onto_grid(n, name, &set)) {
        burn_shapes(b, &set);
        report_misses(n, name, &set, b);
    }
    shapes_free(&set);
    arena_free(&unpacked);
    return all_well(why);
}

/* A * in a file's name stands for any characters. The files come in the order of their bytes. */
static bool burn_matches(node n, node path, shape_request request, burner *b)
{
    case_spec *const spec = n.reader->spec;
    failure *const why = n.reader->why;
    const char *name = NULL;
    if (!read_path(path, &name)) {
        return false;
    }
    const char *const pattern = base_name(name);
    if (!strchr(pattern, '*')) {
        return burn_file(n, name, request, b);
    }
    const char *const folder =
        arena_format(&spec->memory, why, "%.*s", (int)(pattern - name), name);
    bool any = false;
    for (const char *const *match = list_folder(folder ? folder : "", pattern, &spec->memory, why);
         *match && all_well(why); match++) {
        const char *const found = arena_format(&spec->memory, why, "%s%s", folder, *match);
        any = found && note_input(spec, (input_file){.key = path.key, .path = found}, why) &&
              burn_file(n, found, request, b);
    }
    return any || refuse_key(path, "no file matches %s; check the path", name);
}

bool read_shapes(node n, bool keeps_specks, footprint *cells)
{
    case_spec *const spec = n.reader->spec;
    const node paths = child(n, "shapes");
    shape_request request = {0};
    if (!read_string(child(n, "layer"), &request.layer) ||
        !read_string(child(n, "attribute"), &request.attribute) ||
        !read_flag(child(n, "line"), &request.as_lines)) {
        return false;
    }
    if (count_entries(paths) == 0 || count_entries(paths) > MAX_JOINED_FILES) {
        return refuse_key(paths, "must list from 1 to the limit of %d files", MAX_JOINED_FILES);
    }
    burner b = {.grid = &spec->grid, .keeps_specks = keeps_specks};
    bool ok = true;
    for (node path = first_entry(paths); ok && path.json; path = next_entry(paths, path)) {
        ok = burn_matches(n, path, request, &b);
    }
    return finish_burning(&b, cells, &spec->memory, n.reader->why) && ok;
}
