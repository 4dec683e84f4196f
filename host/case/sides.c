/* The key `boundary`. */
#include "case/keys.h"

const char *const side_names[] = {"west", "east", "south", "north", NULL};

/* In the order of SIDE_WALL and the like. */
const char *const side_kind_names[] = {"wall", "periodic",  "open", "level",
                                       "wave", "discharge", NULL};

static measure measure_of(const grid_spec *grid, int which, int kind)
{
    const grid_axis *const along = &grid->axes[1 - which / 2];
    return kind == SIDE_DISCHARGE ? (measure){.units = "m2/s", .width = along->high - along->low}
                                  : ELEVATION;
}

static bool read_side(node n, int which, side_spec *side)
{
    const scheme_kind scheme = n.reader->spec->scheme;
    const bool in_full = cJSON_IsObject(n.json);
    const node type = in_full ? child(n, "type") : n;
    if (in_full && !(read_object(n, WORDS("type", "value", "theta", "temperature")) &&
                     require(type, "the kind of side"))) {
        return false;
    }
    if (!read_choice(type, side_kind_names, &side->kind)) {
        return false;
    }
    if (side->kind >= SIDE_OPEN && scheme != SCHEME_MUSCL) {
        return refuse_key(n,
                          "the scheme %s takes wall and periodic sides only; use the scheme muscl",
                          scheme_names[scheme]);
    }
    if (side->kind < SIDE_LEVEL) {
        const char *const reason = "only level, wave and discharge sides take it";
        return forbid(child(n, "value"), reason) && forbid(child(n, "theta"), reason) &&
               forbid(child(n, "temperature"), reason);
    }
    return require(child(n, "value"), "a series, as in {\"type\": \"level\", \"value\": 0.5}") &&
           read_series(child(n, "value"), measure_of(&n.reader->spec->grid, which, side->kind),
                       &side->value) &&
           read_theta_series(n, &side->theta);
}

bool read_sides(node boundary)
{
    case_spec *const spec = boundary.reader->spec;
    const bool by_side = cJSON_IsObject(boundary.json) && !child(boundary, "type").json;
    const node for_all = by_side ? child(boundary, "all") : boundary;
    side_spec usual[AXES] = {{.kind = SIDE_WALL}, {.kind = SIDE_WALL}};
    if ((by_side && !read_object(boundary, WORDS("west", "east", "south", "north", "all"))) ||
        !read_side(for_all, WEST, &usual[X])) {
        return false;
    }
    /* A total flow is spread over the width of each side. */
    usual[Y] = usual[X];
    if (usual[X].kind == SIDE_DISCHARGE && !read_side(for_all, SOUTH, &usual[Y])) {
        return false;
    }
    for (int side = 0; side < SIDES; side++) {
        const node n = child(boundary, side_names[side]);
        const bool exists = side < 2 * spec->grid.dimensions;
        if (exists && !n.json) {
            spec->sides[side] = usual[side / 2];
        } else if (!(exists ? read_side(n, side, &spec->sides[side])
                            : forbid(n, "a 1D case has west and east sides only"))) {
            return false;
        }
        if (side % 2 && (spec->sides[side].kind == SIDE_PERIODIC) !=
                            (spec->sides[side - 1].kind == SIDE_PERIODIC)) {
            return refuse_key(boundary,
                              "only one of %s and %s is periodic; make both so, or neither",
                              side_names[side - 1], side_names[side]);
        }
    }
    return true;
}
