/* The keys `tracers` and `fields`, and the tracers in the water that enters. */
#include "base/limits.h"
#include "case/sections/sections.h"
#include "case/term_table.h"

#include <string.h>

static bool read_tracer(node n, tracer_spec *t)
{
    *t = (tracer_spec){.units = "1", .moves = true, .diffusivity = -1, .in_rain = -1};
    t->name = arena_format(&n.reader->spec->memory, n.reader->why, "%s", n.json->string);
    t->initial.spares_land = true;
    return t->name && check_own_name(n, true, true) &&
           read_object(n, WORDS("initial", "units", "diffusivity", "moves", "theta_per_unit",
                                "reference")) &&
           read_field(child(n, "initial"), (quantity){.when = AT_START}, &t->initial) &&
           read_string(child(n, "units"), &t->units) && read_flag(child(n, "moves"), &t->moves) &&
           (t->moves || forbid(first_given(n, WORDS("diffusivity", "theta_per_unit")),
                               "this tracer stays with the ground")) &&
           read_number(child(n, "theta_per_unit"), ANY_NUMBER, &t->theta_per_unit) &&
           (child(n, "theta_per_unit").json ||
            forbid(child(n, "reference"), "it is for \"theta_per_unit\"")) &&
           read_number(child(n, "reference"), ANY_NUMBER, &t->reference);
}

static bool is_budget_of(const char *name, const char *other)
{
    return strncmp(name, other, strlen(other)) == 0 && strcmp(name + strlen(other), "_in") == 0;
}

static bool check_columns(node n, const tracer_spec *own)
{
    for (const tracer_spec *other = n.reader->spec->tracers; other < own; other++) {
        if (is_budget_of(own->name, other->name) || is_budget_of(other->name, own->name)) {
            return refuse_key(n, "would share a column of budget.csv with %s; choose another name",
                              other->name);
        }
    }
    return true;
}

bool read_members(node n, size_t limit)
{
    const case_spec *const spec = n.reader->spec;
    size_t count = 0;
    for (const cJSON *m = cJSON_IsObject(n.json) ? n.json->child : NULL; m; m = m->next) {
        count++;
    }
    return read_object(n, NULL) &&
           (count <= limit || refuse_key(n, "has more than the limit of %zu entries", limit)) &&
           (count == 0 || spec->scheme == SCHEME_MUSCL ||
            refuse_key(n, "the scheme %s cannot take it; use the scheme muscl",
                       scheme_names[spec->scheme]));
}

bool read_tracers(node n)
{
    case_spec *const spec = n.reader->spec;
    bool ok = read_members(n, MAX_TRACERS) &&
              (spec->tracers = arena_allocate(&spec->memory, MAX_TRACERS, sizeof *spec->tracers,
                                              n.reader->why));
    for (node entry = first_member(n); ok && entry.json; entry = next_member(n, entry)) {
        tracer_spec *const t = &spec->tracers[spec->tracer_count];
        ok = read_tracer(entry, t) && check_columns(entry, t);
        spec->tracer_count += ok;
    }
    const node fields = named_fields(n.reader);
    ok = ok && read_members(fields, MAX_NAMED_FIELDS);
    for (node entry = first_member(fields); ok && entry.json; entry = next_member(fields, entry)) {
        ok = check_own_name(entry, true, false);
    }
    return ok;
}

/* Returns its slot. */
static int read_own_input(node n, const term_input *input)
{
    term_slot slot = {.input = input, .given.spares_land = true, .hooks = input->hooks};
    const int index = read_field(n, (quantity){input->units, .when = THROUGHOUT}, &slot.given) &&
                              settle_slot(n.reader, &slot)
                          ? add_slot(n.reader, slot)
                          : 0;
    (void)(all_well(n.reader->why) && translate_slot(n.reader, (size_t)index));
    return index;
}

/* Theta diffuses with what weighs on it. */
static void read_diffusivity(node n, tracer_spec *t)
{
    physics_spec *const physics = &n.reader->spec->physics;
    const term_kind *const kind = find_kind("diffusivity");
    t->diffusivity = read_own_input(n, kind->inputs);
    physics->terms[physics->term_count++] =
        (term){kind->name, HOOK_STIR, kind->inputs, (size_t)t->diffusivity};
    physics->hooks |= HOOK_STIR | (t->theta_per_unit != 0 ? HOOK_DIFFUSION : 0);
}

static bool check_entering(node n)
{
    const case_spec *const spec = n.reader->spec;
    const char *names[MAX_TRACERS + 1] = {NULL};
    for (size_t k = 0, count = 0; k < spec->tracer_count; k++) {
        if (spec->tracers[k].moves) {
            names[count++] = spec->tracers[k].name;
        }
    }
    return (*names || forbid(n, "the case has no \"tracers\" that move with the water")) &&
           read_object(n, names);
}

bool settle_tracers(node root)
{
    static const term_input in_rain = {.symbol = "", .hooks = HOOK_SOURCE, .rule = ANY_FINITE};
    case_spec *const spec = root.reader->spec;
    const node rain = child(child(root, "physics"), "rain_tracers");
    (void)(check_entering(rain) && (find_slot(&spec->physics, INPUT_RAIN) >= 0 ||
                                    forbid(rain, "it has no physics.rain to act on")));
    for (size_t n = 0; n < spec->tracer_count && all_well(root.reader->why); n++) {
        tracer_spec *const t = &spec->tracers[n];
        const node diffusivity = child(child(child(root, "tracers"), t->name), "diffusivity");
        if (check_field(root.reader, &t->initial, USES_B | USES_H) && diffusivity.json) {
            read_diffusivity(diffusivity, t);
        }
        if (all_well(root.reader->why) && child(rain, t->name).json) {
            t->in_rain = read_own_input(child(rain, t->name), &in_rain);
        }
    }
    return all_well(root.reader->why);
}

bool read_entering_tracers(node n, const series **values)
{
    case_spec *const spec = n.reader->spec;
    series *const all =
        n.json && check_entering(n)
            ? arena_allocate(&spec->memory, spec->tracer_count, sizeof *all, n.reader->why)
            : NULL;
    for (size_t k = 0; all && k < spec->tracer_count && all_well(n.reader->why); k++) {
        read_series(child(n, spec->tracers[k].name), (quantity){.when = THROUGHOUT}, &all[k]);
    }
    *values = all;
    return all_well(n.reader->why);
}

/* A field that nothing uses is checked, but never loaded. */
bool check_unused_fields(case_reader *reader)
{
    case_spec *const spec = reader->spec;
    const size_t slots = spec->physics.slot_count;
    const size_t given = spec->formulas.given_count;
    const node fields = named_fields(reader);
    for (node entry = first_member(fields); entry.json && all_well(reader->why);
         entry = next_member(fields, entry)) {
        value_of_named(entry);
    }
    spec->physics.slot_count = slots;
    spec->formulas.given_count = given;
    return all_well(reader->why);
}
