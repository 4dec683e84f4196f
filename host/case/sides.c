/* The key `boundary`. */
#include "case/keys.h"

const char *const side_names[] = {"west", "east", "south", "north", NULL};

/* In the order of SIDE_WALL and the like. */
const char *const side_kind_names[] = {"wall", "periodic",  "open", "level",
                                       "wave", "discharge", NULL};

static bool read_side(node n, side_spec *side)
{
    const scheme_kind scheme = n.reader->spec->scheme;
    const bool in_full = cJSON_IsObject(n.json);
    const node type = in_full ? child(n, "type") : n;
    if (in_full &&
        !(read_object(n, WORDS("type", "value", "theta")) && require(type, "the kind of side"))) {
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
        return forbid(child(n, "value"), reason) && forbid(child(n, "theta"), reason);
    }
    return require(child(n, "value"), "a series, as in {\"type\": \"level\", \"value\": 0.5}") &&
           read_series(child(n, "value"), &side->value) &&
           read_series(child(n, "theta"), &side->theta);
}

bool read_sides(node boundary)
{
    case_spec *const spec = boundary.reader->spec;
    const bool by_side = cJSON_IsObject(boundary.json) && !child(boundary, "type").json;
    side_spec usual = {.kind = SIDE_WALL};
    if ((by_side && !read_object(boundary, WORDS("west", "east", "south", "north", "all"))) ||
        !read_side(by_side ? child(boundary, "all") : boundary, &usual)) {
        return false;
    }
    for (int side = 0; side < SIDES; side++) {
        const node n = child(boundary, side_names[side]);
        const bool exists = side < 2 * spec->grid.dimensions;
        if (exists && !n.json) {
            spec->sides[side] = usual;
        } else if (!(exists ? read_side(n, &spec->sides[side])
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
