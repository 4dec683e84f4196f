#include "level/state.h"

#define STATE_ROW(index, name, axis, dimensions) [index] = {#name, axis, dimensions},

static const struct {
    const char *name;
    int axis, dimensions;
} state_fields[STATE_FIELDS] = {EACH_STATE_FIELD(STATE_ROW)};

#define NUMBERED(n, name) name "_" #n,

static const char *const map_variables[MAP_FIELDS] = {[MAP_SURFACE] = "max_surface",
                                                      [MAP_SPEED] = "max_speed",
                                                      [MAP_ARRIVAL] = "arrival_time",
                                                      [MAP_FIRST_SURFACE] = "first_surface",
                                                      [MAP_SOURCE_HEAT] = "source_heat",
                                                      [MAP_SOURCE_WATER] = "source_mass",
                                                      REPEAT(MAX_TRACERS, NUMBERED, "source_tracer")
                                                          REPEAT(MAX_OWN_MAPS, NUMBERED, "map")};

static bool keeps_map(const case_spec *spec, int map)
{
    if (map >= MAP_SOURCE_TRACER) {
        return map >= MAP_OWN ? (size_t)(map - MAP_OWN) < spec->output.map_count
                              : sourced_tracers(spec) >> (map - MAP_SOURCE_TRACER) & 1;
    }
    if (map >= MAP_SOURCE_HEAT) {
        return spec->physics.hooks & (map == MAP_SOURCE_HEAT ? HOOK_SOURCE : HOOK_WATER);
    }
    return map <= MAP_SPEED ? spec->output.maxima : spec->output.arrival_threshold > 0;
}

bool starts_unknown(const case_spec *spec, int map)
{
    return map >= MAP_OWN ? sign_of_map(&spec->output.maps[map - MAP_OWN]) != 0
                          : map < MAP_SOURCE_HEAT;
}

bool has_field(const case_spec *spec, int which)
{
    if (which < STATE_FIELDS) {
        return (size_t)which < count_state(spec) &&
               spec->grid.dimensions >= state_fields[which].dimensions;
    }
    if (which == EVALUATED) {
        return spec->output.total_count > 0;
    }
    return which == BOTTOM || keeps_map(spec, which - FIRST_MAP);
}

const char *checkpoint_name(int which)
{
    if (which < STATE_FIELDS) {
        return state_fields[which].name;
    }
    return which == BOTTOM || which == EVALUATED ? NULL : map_variables[which - FIRST_MAP];
}

bool has_high_faces(const case_spec *spec, int which, int axis)
{
    return which < STATE_FIELDS && state_fields[which].axis == axis &&
           spec->sides[2 * axis + 1] >= SIDE_SEGMENTED;
}
