/* The keys `output.maps` and `output.totals`. They are the whole case's, on every level. */
#include "base/limits.h"
#include "case/sections/sections.h"

#include <string.h>

static bool read_map(node n, own_map *m, int index)
{
    const node how = first_given(n, map_kind_names);
    m->name = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.json->string);
    m->units = m->formula = "";
    if (!m->name || !check_own_name(n, false, true) ||
        !read_object(n, WORDS("max", "min", "mean", "integral", "units")) ||
        !(how.json || refuse_key(n, "give one of max, min, mean and integral, as in {\"max\": "
                                    "\"h*speed\"}"))) {
        return false;
    }
    m->kind = (map_kind)find_word(how.json->string, map_kind_names);
    const char *const *const later = map_kind_names + m->kind + 1;
    return (!*later ||
            forbid(first_given(n, later), "a map holds one thing, so give it a map of its own")) &&
           read_string(child(n, "units"), &m->units) &&
           (!cJSON_IsString(how.json) || read_string(how, &m->formula)) &&
           (add_use(n.reader, n.key, FOR_MAP, index,
                    read_value(how, (quantity){.when = THROUGHOUT})),
            all_well(n.reader->why));
}

static bool read_total(node n, const char **name, int index)
{
    *name = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.json->string);
    if (*name && check_own_name(n, false, false) &&
        forbid(first_given(n, map_kind_names),
               "a total is a formula alone, as in \"h*speed^2/2\"") &&
        (strcmp(*name, "time") != 0 ||
         refuse_key(n, "totals.csv has a column of this name; choose another"))) {
        add_use(n.reader, n.key, FOR_TOTAL, index, read_value(n, (quantity){.when = THROUGHOUT}));
    }
    return all_well(n.reader->why);
}

bool read_output_formulas(node n)
{
    case_spec *const spec = n.reader->spec;
    output_spec *const output = &spec->output;
    const node maps = child(n, "maps");
    const node totals = child(n, "totals");
    bool ok = read_members(maps, MAX_OWN_MAPS) && read_members(totals, MAX_TOTALS);
    for (node entry = first_member(maps); ok && entry.json; entry = next_member(maps, entry)) {
        ok = read_map(entry, &output->maps[output->map_count], (int)output->map_count);
        output->map_count++;
    }
    spec->physics.step_slots = spec->physics.slot_count;
    for (node entry = first_member(totals); ok && entry.json; entry = next_member(totals, entry)) {
        ok = read_total(entry, &output->totals[output->total_count], (int)output->total_count);
        output->total_count++;
    }
    return ok && check_unused_fields(n.reader);
}
