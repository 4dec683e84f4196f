/* The key `physics.sources`. Sources that share no cell share a term, whose field numbers them. */
#include "base/limits.h"
#include "case/sections/sections.h"
#include "case/term_table.h"

static bool burn_circle(node n, const grid_spec *grid, const double middle[AXES], double radius,
                        footprint *made)
{
    burner b = {.grid = grid};
    burn_disc(&b, middle, radius);
    return finish_burning(&b, made, &n.reader->spec->memory, n.reader->why);
}

/* `pixels` is NULL without subgrid terrain. */
static bool read_cells(node n, footprint *cells, footprint *pixels)
{
    case_spec *const spec = n.reader->spec;
    if (child(n, "shapes").json) {
        return read_object(n, WORDS("discharge", "theta", "temperature", "tracers", SHAPE_KEYS)) &&
               read_shapes(n, true, NULL, cells, pixels);
    }
    double middle[AXES] = {0};
    double radius = 0;
    if (!read_object(n, WORDS("discharge", "theta", "temperature", "tracers", "x", "y", "lon",
                              "lat", "radius", "shapes")) ||
        !read_position(n, "", middle) || !read_number(child(n, "radius"), NOT_NEGATIVE, &radius)) {
        return false;
    }
    return burn_circle(n, &spec->grid, middle, radius, cells) &&
           (!pixels || burn_circle(n, &spec->pixels, middle, radius, pixels));
}

static bool read_source(node n, source_spec *source)
{
    const node discharge = child(n, "discharge");
    const quantity flow = {.units = "m3/s", .when = THROUGHOUT};
    if (!require(discharge, "a series in m3/s, negative to draw") ||
        !read_series(discharge, flow, &source->rise)) {
        return false;
    }
    const double area = area_under(&n.reader->spec->grid, source->cells, n.reader->why);
    source->rise.meaning = followed_by(source->rise.meaning, (conversion){1 / area, 0});
    theta_key theta = find_theta(n, "theta");
    theta.wanted.when = THROUGHOUT;
    const bool ok = all_well(n.reader->why) && read_series(theta.n, theta.wanted, &source->theta);
    source->theta.meaning = followed_by(source->theta.meaning, theta.meaning);
    return ok && read_entering_tracers(child(n, "tracers"), &source->tracers);
}

/* The first group in which the source meets no other. */
static size_t find_group(const source_spec *sources, size_t own)
{
    bool taken[MAX_SOURCE_GROUPS + 1] = {false};
    for (size_t n = 0; n < own; n++) {
        taken[sources[n].group] =
            taken[sources[n].group] || share_cells(sources[n].cells, sources[own].cells);
    }
    size_t group = 0;
    while (taken[group]) {
        group++;
    }
    return group;
}

static bool add_group(node n, size_t group)
{
    case_spec *const spec = n.reader->spec;
    physics_spec *const physics = &spec->physics;
    layer *const layers =
        arena_allocate(&spec->memory, physics->source_count, sizeof *layers, n.reader->why);
    field numbers = {.key = "physics.sources", .uses = USES_X | USES_Y, .layers = layers};
    for (size_t k = 0; layers && k < physics->source_count; k++) {
        if (physics->sources[k].group == group) {
            layers[numbers.layer_count++] = (layer){.value.number = (double)k + 1,
                                                    .has_shapes = true,
                                                    .cells = physics->sources[k].cells};
        }
    }
    const term_input *const input = source_kind.inputs;
    physics->terms[physics->term_count++] =
        (term){source_kind.name, input->hooks, input, physics->slot_count};
    physics->slots[physics->slot_count++] =
        (term_slot){.input = input, .given = numbers, .pace = PACE_STEADY, .pattern = numbers};
    physics->hooks |= input->hooks;
    return layers != NULL;
}

static bool place_sources(node n, place *places)
{
    case_spec *const spec = n.reader->spec;
    for (node entry = first_entry(n); all_well(n.reader->why) && entry.json;
         entry = next_entry(n, entry)) {
        place *const own = &places[entry.index];
        own->label = arena_format(&spec->memory, n.reader->why, "%s", entry.key);
        read_cells(entry, &own->cells, spec->subgrid ? &own->pixels : NULL);
    }
    return all_well(n.reader->why) &&
           (!spec->subgrid || move_to_owners(n.reader, places, count_entries(n)));
}

bool read_sources(node n)
{
    physics_spec *const physics = &n.reader->spec->physics;
    const size_t count = count_entries(n);
    if (count > MAX_SOURCES) {
        return refuse_key(n, "has more than the limit of %d entries", MAX_SOURCES);
    }
    source_spec *const sources = physics->sources =
        arena_allocate(&n.reader->spec->memory, count, sizeof *sources, n.reader->why);
    place places[MAX_SOURCES] = {0};
    if (!sources || !place_sources(n, places)) {
        return false;
    }
    size_t groups = 0;
    for (node entry = first_entry(n); entry.json; entry = next_entry(n, entry)) {
        if (places[entry.index].cells.count == 0 && n.reader->spec->nest.parent) {
            continue;
        }
        const size_t k = physics->source_count++;
        sources[k] = (source_spec){.cells = places[entry.index].cells, .entry = entry.index};
        if (!read_source(entry, &sources[k])) {
            return false;
        }
        sources[k].group = find_group(sources, k);
        if (sources[k].group == MAX_SOURCE_GROUPS) {
            return refuse_key(entry, "overlaps too many others: the limit is %d deep; join them",
                              MAX_SOURCE_GROUPS);
        }
        groups += sources[k].group == groups;
    }
    for (size_t group = 0; group < groups && add_group(n, group); group++) {
    }
    return all_well(n.reader->why);
}

static double uncovered_area(const case_spec *spec, footprint cells, failure *why)
{
    arena scratch = {0};
    burner b = {.grid = &spec->grid};
    footprint uncovered = {0};
    for (const cell_span *s = cells.spans; s < cells.spans + cells.count; s++) {
        for (size_t i = s->first; i < s->end; i++) {
            if (!is_cell_covered(spec, i, s->row)) {
                burn_cell(&b, i, s->row);
            }
        }
    }
    const double area =
        finish_burning(&b, &uncovered, &scratch, why) ? area_under(&spec->grid, uncovered, why) : 0;
    arena_free(&scratch);
    return area;
}

/* A source astride an edge spreads its discharge over each place at its finest. A level that only
   has it under a nest keeps it as it is, and so takes steps that suit it. */
bool share_sources(case_spec *base, failure *why)
{
    double areas[MAX_SOURCES] = {0};
    for (size_t n = 0; n < count_levels(base); n++) {
        const case_spec *const spec = case_of_level(base, n);
        for (size_t k = 0; k < spec->physics.source_count; k++) {
            const source_spec *const s = &spec->physics.sources[k];
            areas[s->entry] += uncovered_area(spec, s->cells, why);
        }
    }
    for (size_t n = 0; n < count_levels(base); n++) {
        const case_spec *const spec = case_of_level(base, n);
        for (size_t k = 0; k < spec->physics.source_count; k++) {
            source_spec *const s = &spec->physics.sources[k];
            if (uncovered_area(spec, s->cells, why) > 0) {
                const double share = area_under(&spec->grid, s->cells, why) / areas[s->entry];
                s->rise.meaning = followed_by(s->rise.meaning, (conversion){share, 0});
            }
        }
    }
    return all_well(why);
}
