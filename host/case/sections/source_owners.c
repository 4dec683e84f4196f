/* Over subgrid terrain a source beside a levee feeds the water on its own side. */
#include "base/machine.h"
#include "case/sections/sections.h"
#include "subgrid/surroundings.h"

#include <stdlib.h>

/* For each of its cells, the source's pixel that is nearest the middle. */
static void choose_pixels(const terrain *t, footprint pixels, cell_span cells, surroundings *places)
{
    const size_t size[AXES] = {pixels_in_cell(t, X), pixels_in_cell(t, Y)};
    const cell_span *const first = spans_from(pixels, cells.row * size[Y]);
    const cell_span *const end = spans_from(pixels, (cells.row + 1) * size[Y]);
    for (size_t i = cells.first; i < cells.end; i++) {
        const size_t middle[AXES] = {i * size[X] + size[X] / 2, cells.row * size[Y] + size[Y] / 2};
        surroundings *const own = &places[i - cells.first];
        *own = (surroundings){.pixel = {middle[X], middle[Y]}};
        double least = INFINITY;
        for (const cell_span *s = first; s < end; s++) {
            const size_t column = larger(s->first, smaller(middle[X], s->end - 1));
            const double distance =
                hypot((double)column - (double)middle[X], (double)s->row - (double)middle[Y]);
            if (column / size[X] == i && distance < least) {
                least = distance;
                *own = (surroundings){.pixel = {column, s->row}};
            }
        }
    }
}

static size_t count_cells(footprint f)
{
    size_t count = 0;
    for (size_t n = 0; n < f.count; n++) {
        count += f.spans[n].end - f.spans[n].first;
    }
    return count;
}

static bool take_owners(node entry, const surroundings *places, source_spec *source)
{
    case_spec *const spec = entry.reader->spec;
    burner b = {.grid = &spec->grid};
    bool is_stranded = true;
    for (const surroundings *s = places, *end = s + count_cells(source->cells); s < end; s++) {
        burn_cell(&b, s->owner[X], s->owner[Y]);
        is_stranded = is_stranded && s->is_stranded;
    }
    return finish_burning(&b, &source->cells, &spec->memory, entry.reader->why) &&
           (!is_stranded ||
            warn_key(entry, "%s",
                     "lies in a hollow that holds no cell's lowest pixel, so its water comes "
                     "out beyond the bank; make the cells narrower than that hollow"));
}

bool move_to_owners(node n, const footprint *pixels)
{
    const physics_spec *const physics = &n.reader->spec->physics;
    const terrain t = terrain_of(n.reader->spec);
    size_t count = 0;
    for (size_t k = 0; k < physics->source_count; k++) {
        count += count_cells(physics->sources[k].cells);
    }
    surroundings *const places = calloc(count + 1, sizeof *places);
    surroundings *own = places;
    for (size_t k = 0; places && k < physics->source_count; k++) {
        const footprint cells = physics->sources[k].cells;
        for (const cell_span *s = cells.spans; s < cells.spans + cells.count; s++) {
            choose_pixels(&t, pixels[k], *s, own);
            own += s->end - s->first;
        }
    }
    bool ok = places ? survey_surroundings(t, places, count, n.reader->why)
                     : out_of_memory(n.reader->why);
    own = places;
    for (node entry = first_entry(n); ok && entry.json; entry = next_entry(n, entry)) {
        source_spec *const source = &physics->sources[entry.index];
        const size_t taken = count_cells(source->cells);
        ok = take_owners(entry, own, source);
        own += taken;
    }
    free(places);
    return ok;
}
