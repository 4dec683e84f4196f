/* Warnings about links, sections and rating curves. */
#include "solver/flow_warnings.h"

#include "level/internal.h"
#include "level/links.h"
#include "solver/internal.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_NAMED = 20 };

/* A cell's mean on a slope is often a little above a surveyed invert. */
static void warn_of_buried_sills(solver *s, const double *grounds, failure *why)
{
    const flow_set *const set = &s->spec->flows;
    size_t buried = 0;
    for (size_t n = 0; n < set->link_count * ENDS; n++) {
        const link_spec *const link = &set->links[n / ENDS];
        const double sill = link->sizes[SIZE_SILL + n % ENDS];
        const bool is_weir = link->law == LAW_WEIR;
        if (link->law >= LAW_WEIR && grounds[n] - sill > 0.01 + 0.02 * link->sizes[SIZE_RISE] &&
            ++buried <= MOST_NAMED) {
            add_warning(
                &s->warnings, why,
                "%s: its %s, at %.6g m, lies below the ground at its \"%s\" end, which is at "
                "%.6g m, so water must top that ground to pass; move the end into the "
                "channel, lower the bottom there, or mend the level",
                link->label, is_weir ? "crest" : "invert", sill, n % ENDS ? "to" : "from",
                grounds[n]);
        }
    }
    if (buried > MOST_NAMED) {
        add_warning(&s->warnings, why, "physics.links: %zu more ends lie below their ground",
                    buried - MOST_NAMED);
    }
}

/* One raised end is a drop inlet or an outfall. */
static void warn_of_raised_culverts(solver *s, const double *grounds, failure *why)
{
    const flow_set *const set = &s->spec->flows;
    for (size_t n = 0, named = 0; n < set->link_count && named < MOST_NAMED; n++) {
        const double *const sizes = set->links[n].sizes;
        const double clearance = fmin(fmax(sizes[SIZE_SILL + FROM] - grounds[n * ENDS + FROM], 0),
                                      fmax(sizes[SIZE_SILL + TO] - grounds[n * ENDS + TO], 0));
        if (set->links[n].law > LAW_WEIR && clearance > 5 + 2 * sizes[SIZE_RISE]) {
            named += add_warning(&s->warnings, why,
                                 "%s: both its inverts lie %.3g m or more above the ground; check "
                                 "their units and their datum",
                                 set->links[n].label, clearance);
        }
    }
}

/* Over subgrid terrain a channel may lie well below its cells' mean. */
static void warn_of_sunken_ratings(solver *s, failure *why)
{
    const case_spec *const spec = s->spec;
    for (const segment_spec *own = spec->segments;
         own && own < spec->segments + spec->segment_count; own++) {
        double bed = INFINITY;
        for (size_t n = 0; own->rating && n < own->count; n++) {
            const line_start *const line = &s->base->side_starts[segment_row(&spec->grid, own) + n];
            bed = fmin(bed, line->bed);
        }
        if (own->rating &&
            own->rating[2 * own->rating_points - 1] < bed - (spec->subgrid ? 5 : 0)) {
            add_warning(
                &s->warnings, why,
                "%s.rating: all its levels lie below the bed, at %.6g m, so the water falls "
                "freely; if they are a gauge's stages, add the level of its zero",
                own->key, bed);
        }
    }
}

bool warn_of_flows(solver *s, failure *why)
{
    const flow_set *const set = &s->spec->flows;
    double *const grounds = calloc(set->link_count * ENDS + 1, sizeof *grounds);
    (void)(grounds || out_of_memory(why));
    if (team_agree(s->team, why) && grounds) {
        for (size_t n = 0; n < count_levels(s->spec); n++) {
            find_link_grounds(s->levels[n], grounds);
        }
        warn_of_buried_sills(s, grounds, why);
        warn_of_raised_culverts(s, grounds, why);
        warn_of_sunken_ratings(s, why);
    }
    free(grounds);
    for (size_t k = 0; k < set->section_count; k++) {
        size_t faces = 0;
        for (size_t n = 0; n < count_levels(s->spec); n++) {
            faces += s->levels[n]->transects.starts[k + 1] - s->levels[n]->transects.starts[k];
        }
        if (faces == 0) {
            add_warning(
                &s->warnings, why,
                "output.sections: \"%s\" passes between no two cells, and will read 0; make "
                "it longer than a cell",
                set->sections[k].name);
        }
    }
    return all_well(why);
}

bool warn_of_idle_links(solver *s, failure *why)
{
    const flow_set *const set = &s->spec->flows;
    phrase idle = {""};
    size_t count = 0;
    size_t starved = 0;
    for (size_t n = 0, links = s->base->now.steps > 0 ? fetch_links(s->base) : 0; n < links; n++) {
        const double *const row = s->base->links.rows + n * LINK_SLOTS_WITH(s->spec->tracer_count);
        if (row[LINK_GROSS] < 0.9 * row[LINK_ASKED] && ++starved <= MOST_NAMED) {
            add_warning(
                &s->warnings, why,
                "%s: moved %.3g of the %.3g m3 that its discharge asks for, since its intake "
                "ran short; if it should not have, move that end into the water, or give it a "
                "\"radius\"",
                set->links[n].label, row[LINK_GROSS], row[LINK_ASKED]);
        } else if (row[LINK_GROSS] == 0 && row[LINK_ASKED] == 0 && ++count <= MOST_NAMED) {
            add_item(&idle, "\"%.40s\"", set->links[n].name);
        }
    }
    if (count > 0) {
        add_warning(&s->warnings, why,
                    "physics.links: %zu never moved any water (%s%s); if one should have, check "
                    "its ends and its levels",
                    count, idle.chars, count > MOST_NAMED ? " and more" : "");
    }
    return all_well(why);
}
