#include "api/own_places.h"

#include "base/text.h"

#include <string.h>

static const char *attribute(const char *const *pairs, const char *name)
{
    for (; pairs && pairs[0] && pairs[1]; pairs += 2) {
        if (strcmp(pairs[0], name) == 0) {
            return pairs[1];
        }
    }
    return NULL;
}

static bool lies_along(const grid_spec *grid, int axis, bool on_faces, const ripa_dimension *d)
{
    static const char *const degrees[AXES] = {"degrees_east", "degrees_north"};
    const grid_axis *const a = &grid->axes[axis];
    const char *const name = axis_name(grid, axis);
    const char *const units = attribute(d->attributes, "units");
    bool same = d->size == a->cells + on_faces &&
                (!d->name || (strncmp(d->name, name, strlen(name)) == 0 &&
                              is_among(d->name + strlen(name), WORDS("", "_face")))) &&
                (!units || strcmp(units, is_sphere(grid) ? degrees[axis] : "m") == 0);
    for (size_t n = 0; same && d->coordinates && n < d->size; n++) {
        same = d->coordinates[n] == (on_faces ? axis_edge(a, n) : axis_centre(a, n));
    }
    return same;
}

bool drop_own_places(const grid_spec *grid, ripa_field which, ripa_array *array,
                     ripa_dimension room[AXES])
{
    const size_t rank = (size_t)grid->dimensions;
    if (array->rank != rank || !array->dimensions || attribute(array->attributes, "coordinates") ||
        (array->crs ? !grid->crs || strcmp(array->crs, grid->crs) != 0
                    : attribute(array->attributes, "grid_mapping") != NULL)) {
        return false;
    }
    const char *const first = array->dimensions->name;
    const char *const x = axis_name(grid, X);
    const bool x_first = rank == 1 || (first && strncmp(first, x, strlen(x)) == 0);
    for (size_t n = 0; n < rank; n++) {
        const int axis = (n == 0) == x_first ? X : Y;
        if (!lies_along(grid, axis, which == (axis == X ? RIPA_U_FACE : RIPA_V_FACE),
                        &array->dimensions[n])) {
            return false;
        }
        room[n] =
            (ripa_dimension){.size = array->dimensions[n].size, .name = axis == X ? "x" : "y"};
    }
    array->dimensions = room;
    array->crs = NULL;
    return true;
}

bool is_plain_field(const ripa_array *array, ripa_field which)
{
    const bool is_length = which == RIPA_DEPTH || which == RIPA_SURFACE || which == RIPA_BOTTOM;
    const char *const units = is_length ? "m" : which == RIPA_THETA ? "1" : "m s-1";
    bool plain = array->values && *array->dimensions[array->rank - 1].name == 'x';
    for (const char *const *pair = array->attributes; pair && pair[0] && pair[1]; pair += 2) {
        plain = plain && (is_among(pair[0], WORDS("name", "long_name")) ||
                          (strcmp(pair[0], "units") == 0 && strcmp(pair[1], units) == 0));
    }
    return plain;
}
