/* The key `shapes`, and those that go with it: from files to the cells under them. */
#include "base/limits.h"
#include "case/keys.h"
#include "data/archive.h"

static bool report_misses(node n, const char *name, const shape_set *set, const burner *b)
{
    const grid_axis *const axes = b->axes;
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

static bool burn_file(node n, node path, shape_request request, burner *b)
{
    failure *const why = n.reader->why;
    const char *name = NULL;
    const char *member = NULL;
    if (!read_path(path, &name) || !read_string(child(n, "member"), &member)) {
        return false;
    }
    arena unpacked = {0};
    shape_set set = {0};
    request.path = unpack(name, member, &unpacked, why);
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

bool read_shapes(node n, bool keeps_specks, footprint *cells)
{
    case_spec *const spec = n.reader->spec;
    const node paths = child(n, "shapes");
    const bool listed = cJSON_IsArray(paths.json);
    shape_request request = {0};
    if (!read_string(child(n, "layer"), &request.layer) ||
        !read_string(child(n, "attribute"), &request.attribute) ||
        !read_flag(child(n, "line"), &request.as_lines)) {
        return false;
    }
    if (listed && (!paths.json->child || cJSON_GetArraySize(paths.json) > MAX_JOINED_FILES)) {
        return refuse_key(paths, "must list from 1 to the limit of %d files", MAX_JOINED_FILES);
    }
    burner b = {.axes = spec->grid.axes, .keeps_specks = keeps_specks};
    bool ok = listed || burn_file(n, paths, request, &b);
    size_t index = 0;
    for (const cJSON *item = listed ? paths.json->child : NULL; ok && item; item = item->next) {
        ok = burn_file(n, element(paths, item, index++), request, &b);
    }
    return finish_burning(&b, cells, &spec->memory, n.reader->why) && ok;
}
