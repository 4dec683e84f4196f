/* Lays the ends of links on the cells. Each end lies on the one level that holds most of it. */
#include "base/limits.h"
#include "base/numbers.h"
#include "case/sections/links.h"
#include "case/sections/sections.h"

#include <stdlib.h>

#define TOO_MANY_CELLS "physics.links: their ends hold more than the limit of %d cells; shrink them"

/* The part of a disc that reaches no more than `most` into the link, and the mouth's own cell. */
static bool keep_behind(const grid_spec *grid, const end_draft *end, const double mouth[AXES],
                        double most, footprint *cells, arena *owner, failure *why)
{
    burner b = {.grid = grid};
    for (const cell_span *s = cells->spans; s < cells->spans + cells->count; s++) {
        for (size_t i = s->first; i < s->end; i++) {
            const double x = axis_centre(&grid->axes[X], i);
            const double offset[AXES] = {(is_sphere(grid) ? longitude_near(x, end->middle[X]) : x) -
                                             end->middle[X],
                                         axis_centre(&grid->axes[Y], s->row) - end->middle[Y]};
            double ahead = 0;
            for (int axis = 0; axis < AXES && axis < grid->dimensions; axis++) {
                ahead += offset[axis] * metres_in_unit(grid, axis, mouth[Y]) * end->toward[axis];
            }
            if (ahead < most + 1e-6 * plane_width(grid, X, i)) {
                burn_cell(&b, i, s->row);
            }
        }
    }
    burn_disc(&b, mouth, 0);
    return finish_burning(&b, cells, owner, why);
}

/* Unless the case gives a radius, a structure's mouth is the half disc before its opening. No
   disc of its passes its middle, where the bank is. A point on an edge takes the cell behind. */
static bool burn_mouth(const grid_spec *grid, const link_spec *link, const end_draft *end,
                       footprint *cells, arena *owner, failure *why)
{
    const bool is_usual = isnan(end->radius) && link->law >= LAW_WEIR;
    const double width = link->sizes[SIZE_SPAN] * fmax(link->sizes[SIZE_BARRELS], 1);
    double mouth[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis *const a = &grid->axes[axis];
        const double moved = end->middle[axis] - 1e-6 * axis_width(a, 0) * end->toward[axis];
        mouth[axis] =
            isnan(end->radius) && moved > a->low && moved < a->high ? moved : end->middle[axis];
    }
    burner b = {.grid = grid};
    burn_disc(&b, mouth,
              is_usual ? (grid->dimensions == 2 ? 0.5 * width : 0) + link->sizes[SIZE_RISE]
                       : fmax(end->radius, 0));
    return finish_burning(&b, cells, owner, why) &&
           (link->law < LAW_WEIR ||
            keep_behind(grid, end, mouth, is_usual ? 0 : fmax(0.999 * end->reach, 0), cells, owner,
                        why));
}

static bool burn_end(case_reader *reader, const link_spec *link, const end_draft *end, place *found)
{
    case_spec *const spec = reader->spec;
    node keys = end->keys;
    keys.reader = reader;
    found->label = link->label;
    if (keys.json) {
        return read_shapes(keys, true, NULL, &found->cells, spec->subgrid ? &found->pixels : NULL);
    }
    return burn_mouth(&spec->grid, link, end, &found->cells, &spec->memory, reader->why) &&
           (!spec->subgrid ||
            burn_mouth(&spec->pixels, link, end, &found->pixels, &spec->memory, reader->why));
}

/* Those that no nest covers. Returns their area. */
static double list_cells(case_spec *spec, footprint under, link_end *end, failure *why)
{
    const size_t width = spec->grid.axes[X].cells;
    const size_t most = count_cells(under);
    size_t *const cells = most <= MAX_MOUTH_CELLS || refuse(why, TOO_MANY_CELLS, MAX_MOUTH_CELLS)
                              ? arena_allocate(&spec->memory, most + 1, sizeof *cells, why)
                              : NULL;
    size_t listed = 0;
    for (const cell_span *s = under.spans; cells && s < under.spans + under.count; s++) {
        for (size_t i = s->first; i < s->end; i++) {
            cells[listed] = s->row * width + i;
            listed += !is_cell_covered(spec, i, s->row);
        }
    }
    *end = (link_end){spec->nest.index, cells, cells ? sort_unique(cells, listed) : 0};
    double area = 0;
    for (size_t n = 0; n < end->count; n++) {
        area += plane_width(&spec->grid, X, cells[n] % width) *
                row_breadth(&spec->grid, cells[n] / width);
    }
    return area;
}

/* `areas` has the most that any level has held of each end so far. */
static bool place_on_level(case_reader *base, size_t index, link_draft *drafts, size_t ends,
                           double *areas)
{
    case_reader nested = *base;
    nested.spec = index ? &base->spec->nests[index - 1] : base->spec;
    nested.to_grid = NULL;
    case_reader *const reader = index ? &nested : base;
    place *const places = calloc(ends, sizeof *places);
    bool ok = places || out_of_memory(base->why);
    for (size_t n = 0; ok && n < ends; n++) {
        ok = burn_end(reader, &drafts[n / ENDS].link, &drafts[n / ENDS].ends[n % ENDS], &places[n]);
    }
    ok = ok && (!reader->spec->subgrid || move_to_owners(reader, places, ends));
    for (size_t n = 0; ok && n < ends; n++) {
        link_end own;
        const double area = list_cells(reader->spec, places[n].cells, &own, base->why);
        if (area > areas[n]) {
            areas[n] = area;
            drafts[n / ENDS].link.ends[n % ENDS] = own;
        }
        ok = all_well(base->why);
    }
    transform_close(nested.to_grid);
    free(places);
    return ok;
}

static size_t common_level(const case_spec *base, size_t a, size_t b)
{
    while (a != b) {
        size_t *const finer = a > b ? &a : &b;
        *finer = case_of_level(base, *finer)->nest.parent->nest.index;
    }
    return a;
}

static bool check_ends(case_reader *reader, const link_spec *link)
{
    const link_end *const ends = link->ends;
    if (ends[FROM].count == 0 || ends[TO].count == 0) {
        return refuse(reader->why, "%s: its \"%s\" end holds no cell; move it onto the grid",
                      link->label, ends[FROM].count ? "to" : "from");
    }
    const bool meet = ends[FROM].level == ends[TO].level && ends[FROM].count == ends[TO].count &&
                      memcmp(ends[FROM].cells, ends[TO].cells, ends->count * sizeof(size_t)) == 0;
    return !meet || add_warning(&reader->spec->warnings, reader->why,
                                "%s: both ends lie in the same cells, so it moves no water from "
                                "place to place; part them, or make the cells smaller",
                                link->label);
}

bool place_links(case_reader *reader, link_draft *drafts, size_t count)
{
    double *const areas = calloc(count * ENDS, sizeof *areas);
    bool ok = areas || out_of_memory(reader->why);
    for (size_t n = 0; ok && n < count_levels(reader->spec); n++) {
        ok = place_on_level(reader, n, drafts, count * ENDS, areas);
    }
    free(areas);
    size_t cells = 0;
    for (link_draft *d = drafts; ok && d < drafts + count; d++) {
        d->link.home = common_level(reader->spec, d->link.ends[FROM].level, d->link.ends[TO].level);
        cells += d->link.ends[FROM].count + d->link.ends[TO].count;
        ok = check_ends(reader, &d->link);
    }
    return ok && (cells <= MAX_MOUTH_CELLS || refuse(reader->why, TOO_MANY_CELLS, MAX_MOUTH_CELLS));
}
