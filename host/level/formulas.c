#include "level/formulas.h"

#include "level/budget.h"
#include "level/halo.h"
#include "level/internal.h"
#include "level/launches.h"
#include "level/tiles.h"

#include <math.h>

void evaluate_side_inputs(level *lv, int state)
{
    const case_spec *const spec = lv->spec;
    for (size_t n = 0; lv->kernels[KERNEL_EVALUATE] && n < spec->formulas.count; n++) {
        const device_formula *const f = &spec->formulas.list[n];
        const bool for_nests =
            spec->nest_count && f->target == find_slot(&spec->physics, INPUT_AIR_HEAD);
        if (f->use == FOR_SLOT && is_evaluated_apart(spec, f) &&
            (for_nests || has_open_sides(spec))) {
            cl_mem values = forcing_fields(lv->forcing, (size_t)f->target)[0];
            launch_evaluate(lv, state, (evaluation){n, .on_rim = !for_nests}, values);
            fill_field_halo(lv, values, ghost_rule_of(&spec->physics.slots[f->target]));
        }
    }
}

bool level_add_totals(level *lv, double *totals, failure *why)
{
    const formula_set *const set = &lv->spec->formulas;
    for (size_t n = 0; n < set->count; n++) {
        const device_formula *const f = &set->list[n];
        if (f->use == FOR_TOTAL) {
            launch_evaluate(lv, lv->current, (evaluation){n, .has_ghosts = true}, lv->evaluated);
            totals[f->target] += level_integral(lv, EVALUATED, why);
            (void)(isfinite(totals[f->target]) ||
                   refuse(why, "%s: is not finite in some wet cell at %s; " NOT_FINITE_MEND, f->key,
                          describe_time(lv->spec->start, lv->now.time).chars));
        }
    }
    return all_well(why);
}

static phrase describe_faulty_cell(level *lv, failure *why)
{
    const tile_limit found = greatest_limit(lv, LIMIT_FAULTY_CELL, why);
    cell_block tile = found.rank == lv->team->rank ? cells_of_tile(lv, found.tile) : lv->block;
    team_broadcast(lv->team, found.rank, &tile, sizeof tile);
    const size_t place = (size_t)fmax(found.value - 1, 0);
    return describe_place(&lv->spec->grid, tile.first[X] + place % tile.size[X],
                          tile.first[Y] + place / tile.size[X]);
}

bool check_formulas(level *lv, failure *why)
{
    const case_spec *const spec = lv->spec;
    const int fault = spec->formulas.count ? (int)greatest_limit(lv, LIMIT_FAULT, why).value : 0;
    if (fault == 0 || (size_t)(fault % MAX_FORMULAS) >= spec->formulas.count) {
        return true;
    }
    const char *const key = spec->formulas.list[fault % MAX_FORMULAS].key;
    const phrase place = describe_faulty_cell(lv, why);
    const phrase time = describe_time(spec->start, lv->now.time);
    if (fault >= FAULT_NOT_FINITE) {
        return refuse(why, "%s: is not finite at %s, in %s; " NOT_FINITE_MEND, key, time.chars,
                      place.chars);
    }
    if (fault >= FAULT_NEGATIVE) {
        return refuse(why, "%s: is negative at %s, in %s; write max(..., 0) around it", key,
                      time.chars, place.chars);
    }
    return fail(why, RIPA_BREAKDOWN,
                "%s: is too fast at %s, in %s: it acts in less than %.3g s; %s", key, time.chars,
                place.chars, 1 / lv->numbers[NUMBER_MOST_HASTE],
                spec->fixed_dt > 0 ? "make time.dt smaller, or remove it"
                                   : "give it a longer time scale, or bound it with min or max");
}
