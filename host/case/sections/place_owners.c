/* Over subgrid terrain a source or a link beside a levee meets the water on its own side. */
#include "base/machine.h"
#include "case/sections/sections.h"
#include "subgrid/surroundings.h"

#include <stdlib.h>

/* For each of its cells, the place's pixel that is nearest the middle. */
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

static bool take_owners(case_reader *reader, const surroundings *around, place *p)
{
    case_spec *const spec = reader->spec;
    burner b = {.grid = &spec->grid};
    bool is_stranded = p->cells.count > 0;
    for (const surroundings *s = around, *end = s + count_cells(p->cells); s < end; s++) {
        burn_cell(&b, s->owner[X], s->owner[Y]);
        is_stranded = is_stranded && s->is_stranded;
    }
    return finish_burning(&b, &p->cells, &spec->memory, reader->why) &&
           (!is_stranded ||
            add_warning(
                &spec->warnings, reader->why,
                "%s: lies in a hollow that holds no cell's lowest pixel, so its water comes "
                "out beyond the bank; make the cells narrower than that hollow",
                p->label));
}

bool move_to_owners(case_reader *reader, place *places, size_t count)
{
    const terrain t = terrain_of(reader->spec);
    size_t cells = 0;
    for (size_t k = 0; k < count; k++) {
        cells += count_cells(places[k].cells);
    }
    surroundings *const around = calloc(cells + 1, sizeof *around);
    surroundings *own = around;
    for (const place *p = places; around && p < places + count; p++) {
        for (const cell_span *s = p->cells.spans; s < p->cells.spans + p->cells.count; s++) {
            choose_pixels(&t, p->pixels, *s, own);
            own += s->end - s->first;
        }
    }
    bool ok =
        around ? survey_surroundings(t, around, cells, reader->why) : out_of_memory(reader->why);
    own = around;
    for (place *p = places; ok && p < places + count; p++) {
        const size_t taken = count_cells(p->cells);
        ok = take_owners(reader, own, p);
        own += taken;
    }
    free(around);
    return ok;
}
