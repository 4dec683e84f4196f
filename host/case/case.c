/* The names that a case uses for its choices, and the freeing of a case. */
#include "case/case.h"

#include <float.h>

const char *const scheme_names[] = {"muscl", "upwind", "centred", "rusanov", NULL};
const char *const derived_names[DERIVED_FIELDS + 1] = {
    "vorticity", "potential_vorticity", "divergence", "speed", "pressure", "temperature", NULL};

#define SIDE_KEYS "west", "east", "south", "north"

const char *const side_names[] = {SIDE_KEYS, NULL};
const char *const boundary_keys[] = {SIDE_KEYS, "all", NULL};

/* In the order of SIDE_WALL and the like. */
const char *const side_kind_names[] = {"wall", "periodic",  "open",    "level",
                                       "wave", "discharge", "outflow", NULL};

field_context context_of(const case_spec *spec)
{
    return (field_context){
        .grid = &spec->grid,
        .periodic = {spec->sides[WEST] == SIDE_PERIODIC, spec->sides[SOUTH] == SIDE_PERIODIC},
        .constants = &spec->constants,
        .bottom = &spec->bottom,
        .water = spec->surface.key ? &spec->surface : &spec->depth,
        .water_is_surface = spec->surface.key != NULL,
        .average = spec->average,
        .single = spec->single,
        .dry_depth = spec->dry_depth,
        .temperature = spec->temperature,
        .start = spec->start};
}

const field *pixel_roughness(const case_spec *spec)
{
    const int slot = find_slot(&spec->physics, INPUT_MANNING);
    const field *const f = slot < 0 ? NULL : &spec->physics.slots[slot].given;
    return f && f->on_pixels && !is_uniform(f) && !(f->uses & USES_T) ? f : NULL;
}

terrain terrain_of(const case_spec *spec)
{
    field_context context = context_of(spec);
    context.grid = &spec->pixels;
    return (terrain){
        context,
        {context.bottom, pixel_roughness(spec), context.water->on_pixels ? context.water : NULL},
        spec->sides,
        halo_of(spec)};
}

bool is_covered(const case_spec *spec, cell_block cells)
{
    for (const case_spec *nest = spec->nests; nest < spec->nests + spec->nest_count; nest++) {
        const cell_block *const own = &nest->nest.cells;
        bool within = nest->nest.parent == spec;
        for (int axis = 0; within && axis < AXES; axis++) {
            within = cells.first[axis] >= own->first[axis] &&
                     cells.first[axis] + cells.size[axis] <= own->first[axis] + own->size[axis];
        }
        if (within) {
            return true;
        }
    }
    return false;
}

void case_free(case_spec *spec)
{
    arena_free(&spec->memory);
}

/* Theta must stay positive. Degrees are rounded inward, so that no result lies past a limit. */
void find_theta_bounds(const case_spec *spec, double bounds[2])
{
    const double margin = spec->single ? FLT_EPSILON : 4 * DBL_EPSILON;
    bounds[0] = 0x1p-20;
    bounds[1] = FLT_MAX;
    if (has_temperature_limits(spec)) {
        const double cold = converted(spec->temperature, spec->temperature_limits[0]);
        const double hot = converted(spec->temperature, spec->temperature_limits[1]);
        bounds[0] = fmax(bounds[0], fmin(cold, hot) * (1 + margin));
        bounds[1] = fmin(bounds[1], fmax(cold, hot) * (1 - margin));
    }
}
