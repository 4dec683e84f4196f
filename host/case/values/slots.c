/* Chooses how the device gets each input of a term. */
#include "base/limits.h"
#include "case/values/values.h"

/* A pattern times a function of t is sampled once, and only scaled at each step. A value that must
   keep its sign could not be checked in two parts. */
static bool separate(case_reader *reader, term_slot *slot)
{
    field *const pattern = &slot->pattern;
    text of_place = {0};
    text of_time = {0};
    const bool separates = slot->input->rule == ANY_FINITE && pattern->meaning.offset == 0 &&
                           !pattern->is_temperature &&
                           formula_separate(pattern->formula, &of_place, &of_time) &&
                           !of_place.failed && !of_time.failed;
    if (separates) {
        arena *const memory = &reader->spec->memory;
        slot->factor = (series){.key = pattern->key,
                                .formula = arena_format(memory, reader->why, "%s", of_time.chars),
                                .line = pattern->line};
        pattern->formula = arena_format(memory, reader->why, "%s", of_place.chars);
        pattern->uses &= ~USES_T;
        pattern->line = (timeline){0};
    }
    text_free(&of_place);
    text_free(&of_time);
    return separates;
}

/* Whether a formula of place and time is short enough. */
static bool suits_device(case_reader *reader, const char *source)
{
    enum { MOST_NODES = 250, MOST_PARTS_OF_PLACE = 16 };
    arena scratch = {0};
    formula_tree tree;
    const int *const uses = parse_formula(source, &tree, &scratch, reader->why)
                                ? find_uses(reader, &tree, &scratch)
                                : NULL;
    size_t parts = 0;
    for (int n = 0; uses && n < tree.count; n++) {
        for (int k = 0; !is_of_place(uses[n]) && k < operations[tree.nodes[n].op].operands; k++) {
            parts += is_of_place(uses[tree.nodes[n].operands[k]]);
        }
    }
    const bool suits =
        uses && parts <= MOST_PARTS_OF_PLACE && tree.count <= MOST_NODES &&
        reader->spec->formulas.program.parameter_count + tree.count <= MAX_PARAMETERS &&
        reader->spec->physics.slot_count + parts + MAX_SOURCE_GROUPS < MAX_SLOTS;
    arena_free(&scratch);
    return suits;
}

static int choose_pace(case_reader *reader, term_slot *slot)
{
    const field *const f = &slot->given;
    if (!(f->uses & USES_T)) {
        return f->key ? PACE_STEADY : PACE_ABSENT;
    }
    if (is_uniform(f)) {
        slot->pattern = (field){.key = f->key, .number = 1};
        slot->factor = f->series ? *f->series
                                 : (series){.key = f->key, .formula = f->formula, .line = f->line};
        slot->factor.meaning = followed_by(slot->factor.meaning, f->meaning);
        return PACE_SCALED;
    }
    if (f->formula && separate(reader, slot)) {
        return PACE_SCALED;
    }
    if (has_knots(&f->line)) {
        return PACE_RECORDED;
    }
    if (f->formula && suits_device(reader, f->formula)) {
        return PACE_FORMULA;
    }
    add_warning(&reader->spec->warnings, reader->why,
                "%s: mixes t with place %s, so it is sampled on the whole grid at every step, "
                "which is many times slower than the step; write {\"formula\": ..., \"every\": "
                "DURATION}",
                f->key, f->layers ? "in layers" : "at great length");
    return PACE_LIVE;
}

static bool check_layers_apart(case_reader *reader, const field *f)
{
    for (const layer *l = f->layers; l && l < f->layers + f->layer_count; l++) {
        if (names_state(reader, &l->value)) {
            return refuse(reader->why,
                          "%s: a layer cannot read the state or \"fields\"; give the layers a name "
                          "in \"fields\", and use that in one formula",
                          l->value.key);
        }
    }
    return true;
}

bool settle_slot(case_reader *reader, term_slot *slot)
{
    field *const f = &slot->given;
    const bool of_state = is_beyond_host(reader, f);
    if (of_state && has_knots(&f->line)) {
        return refuse(reader->why,
                      "%s: a formula with these names is evaluated at every step; remove \"every\"",
                      f->key);
    }
    if (of_state) {
        f->uses = USES_X | USES_Y | USES_T | USES_STATE;
    } else if (!check_layers_apart(reader, f) || !check_field(reader, f, USES_B | USES_T)) {
        return false;
    }
    slot->pattern = *f;
    slot->pace = of_state ? PACE_FORMULA : choose_pace(reader, slot);
    return all_well(reader->why);
}
