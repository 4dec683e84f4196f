/* The macros that tell the step which terms a case has. They are made of the table's own words and
   of numbers, never of a case's text. */
#include "solver/build.h"

static bool is_first_of_its_kind(const physics_spec *physics, size_t n)
{
    size_t first = 0;
    while (physics->terms[first].name != physics->terms[n].name) {
        first++;
    }
    return first == n;
}

static void list_terms(text *source, const physics_spec *physics, int hook, bool reversed)
{
    text_format(source, "#define EACH_%s%s(DO)", hook_names[hook], reversed ? "_REVERSED" : "");
    for (size_t n = 0; n < physics->term_count; n++) {
        const term *const t = &physics->terms[reversed ? physics->term_count - 1 - n : n];
        if (t->hooks >> hook & 1) {
            text_format(source, " DO(%s, %zu)", t->name, t->first_slot);
        }
    }
    text_format(source, "\n");
}

static void list_tracer_slots(text *source, const case_spec *spec, bool in_rain)
{
    text_format(source, "#define EACH_%s_TRACER(DO)", in_rain ? "RAINED" : "DIFFUSING");
    for (size_t n = 0; n < spec->tracer_count; n++) {
        const int slot = in_rain ? spec->tracers[n].in_rain : spec->tracers[n].diffusivity;
        if (slot >= 0) {
            text_format(source, " DO(%zu, %d)", n, slot);
        }
    }
    text_format(source, "\n");
}

void describe_terms(const case_spec *spec, program_kind kind, text *source,
                    const char *files[MAX_SLOTS], arena *owner, failure *why)
{
    const physics_spec *const physics = &spec->physics;
    const size_t slots = kind == STEP_PROGRAM ? physics->step_slots : physics->slot_count;
    for (size_t n = 0; n < physics->term_count; n++) {
        if (is_first_of_its_kind(physics, n)) {
            *files++ = arena_format(owner, why, "terms/%s.cl", physics->terms[n].name);
            text_format(source, "#define FIRST_SLOT_OF_%s %zu\nenum {", physics->terms[n].name,
                        physics->terms[n].first_slot);
            for (const term_input *input = physics->terms[n].inputs; input->symbol; input++) {
                text_format(source, " %s,", input->symbol);
            }
            text_format(source, " };\n");
        }
    }
    *files = NULL;
    for (int hook = 0; hook < HOOKS; hook++) {
        text_format(source, "#define HAS_%s %d\n", hook_names[hook], physics->hooks >> hook & 1);
        list_terms(source, physics, hook, false);
        if (1 << hook == HOOK_SOURCE) {
            list_terms(source, physics, hook, true);
        }
    }
    list_tracer_slots(source, spec, false);
    list_tracer_slots(source, spec, true);
    int store = -1;
    for (size_t n = 0; n < spec->tracer_count; n++) {
        store = spec->tracers[n].is_soil ? (int)n : store;
    }
    text_format(source, "#define SOIL_STORE %d\n", store);
    text_format(source, "#define SLOTS %zu\n#define EACH_FIELD(DO)", slots);
    for (size_t n = 0; n < slots; n++) {
        if (has_own_field(&physics->slots[n])) {
            text_format(source, " DO(%zu, %d)", n, physics->slots[n].pace);
        }
    }
    text_format(source, "\n");
}
