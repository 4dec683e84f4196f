/* The key `physics`, read by the table of terms. */
#include "base/limits.h"
#include "case/sections/sections.h"
#include "case/term_table.h"

enum {
    MAX_TERMS = TERM_KINDS + MAX_RELAXATIONS + MAX_SOURCE_GROUPS + MAX_TRACERS + 1,
    MAX_LISTED = 40
};

static const char rotation_key[] = "physics.rotation";

typedef struct {
    const char *words[MAX_LISTED + 1];
    size_t count;
    phrase twin; /* no object has two keys of theta */
} key_list;

static void list_key(key_list *list, const char *key)
{
    if (key && find_word(key, list->words) < 0 && list->count < MAX_LISTED) {
        list->words[list->count++] = key;
    }
}

static void list_inputs(key_list *list, const term_kind *kind)
{
    for (const term_input *input = kind->inputs; input->symbol; input++) {
        list_key(list, input->key);
        if (input->form == AS_THETA) {
            list->twin = twin_of(input->key);
            list_key(list, list->twin.chars);
        }
    }
}

/* A soil's inputs lie within the key of the plain infiltration, and take its place. */
static node find_input(node keys, const term_input *input)
{
    node n = child(keys, input->key);
    n.json = *input->within || !is_soil(n) ? n.json : NULL;
    for (size_t k = 0; k < COUNT_OF(input->within) && input->within[k]; k++) {
        n = child(n, input->within[k]);
    }
    return n;
}

static bool is_duration(node n)
{
    return n.json && cJSON_IsString(n.json) &&
           parse_duration(n.json->valuestring, &(double){0}, &(failure){0});
}

static bool read_input(const term_reading *given, const term_kind *kind, const term_input *input,
                       term_slot *slot)
{
    const node keys = given->keys;
    const bool is_vector = input->form == AS_VECTOR_X || input->form == AS_VECTOR_Y;
    const pointing usual = kind->by_compass ? POINTS_BY_COMPASS : POINTS_ALONG_AXIS;
    const quantity wanted = {
        .units = input->units,
        .is_elevation = input->form == AS_ELEVATION,
        .density =
            is_vector && strcmp(input->units, "m2/s2") == 0 ? given->constants->water_density : 0,
        .is_downward = input->form == AS_DOWNWARD || input->form == AS_RADIATION,
        .points = is_vector ? usual : POINTS_UNSTATED,
        .is_rainfall = input->form == AS_RAINFALL,
        .when = THROUGHOUT};
    *slot = (term_slot){.input = input};
    if (!input->key) {
        return true;
    }
    const node n = find_input(keys, input);
    if (input->form == AS_DURATION && is_duration(n)) {
        slot->given.key = arena_format(&keys.reader->spec->memory, keys.reader->why, "%s", n.key);
        return read_duration(n, POSITIVE, &slot->given.number);
    }
    if (input->form == AS_PARAMETER) {
        slot->given.key = arena_format(&keys.reader->spec->memory, keys.reader->why, "%s", n.key);
        return slot->given.key != NULL;
    }
    slot->given.spares_land = true;
    return input->form == AS_THETA ? read_theta_field(keys, input->key, THROUGHOUT, &slot->given)
                                   : read_field(n, wanted, &slot->given);
}

/* Refuses keys that only qualify a term which is not given. */
static bool check_idle(node keys, const term_kind *kind)
{
    key_list wanted = {0};
    for (const term_input *input = kind->inputs; input->symbol; input++) {
        list_key(&wanted, input->hooks && input->form != AS_PARAMETER ? input->key : NULL);
    }
    for (const term_input *input = kind->inputs; input->symbol; input++) {
        node n = child(keys, input->key ? input->key : "");
        n = input->key && input->form == AS_THETA ? find_theta(keys, input->key).n : n;
        if (input->key && n.json && !cJSON_IsFalse(n.json) &&
            strcmp(input->key, "fade_depth") != 0) {
            return refuse_key(n, "has nothing to act on; beside it give %s%s",
                              wanted.count > 1 ? "one of: " : "", list_words(wanted.words).chars);
        }
    }
    return !kind->repeats ||
           refuse_key(keys, "has no target; give one of: %s", list_words(wanted.words).chars);
}

/* Adds a term, and returns its slots. */
static term_slot *add_term_of(physics_spec *physics, const term_kind *kind, size_t slot_count)
{
    physics->terms[physics->term_count++] =
        (term){.name = kind->name, .inputs = kind->inputs, .first_slot = physics->slot_count};
    physics->slot_count += slot_count;
    return physics->slots + physics->slot_count - slot_count;
}

static bool read_term(node keys, const term_kind *kind, const physical_constants *constants)
{
    physics_spec *const physics = &keys.reader->spec->physics;
    const term_reading reading = {keys, constants, physics->slots + physics->slot_count};
    key_list known = {0};
    list_inputs(&known, kind);
    if (!keys.json || (kind->object && !read_object(keys, known.words))) {
        return !keys.json;
    }
    size_t count = 0;
    bool acts = false;
    for (const term_input *input = kind->inputs; input->symbol; input++, count++) {
        if (!read_input(&reading, kind, input, &reading.slots[count])) {
            return false;
        }
        acts =
            acts || (input->hooks && input->form != AS_PARAMETER && reading.slots[count].given.key);
    }
    if (!acts) {
        return check_idle(keys, kind);
    }
    add_term_of(physics, kind, count);
    return !kind->read || kind->read(&reading);
}

static bool read_terms_of(node physics, const term_kind *kind, const physical_constants *constants)
{
    const node n = kind->object ? child(physics, kind->object) : physics;
    if (!kind->repeats) {
        return read_term(n, kind, constants);
    }
    bool ok = count_entries(n) <= MAX_RELAXATIONS ||
              refuse_key(n, "has more than the limit of %d entries", MAX_RELAXATIONS);
    for (node entry = first_entry(n); ok && entry.json; entry = next_entry(n, entry)) {
        ok = read_term(entry, kind, constants);
    }
    return ok;
}

/* `rotation` is another way to give the Coriolis parameter, and on a sphere the default. */
static bool read_rotation(node physics)
{
    const node n = child(physics, "rotation");
    double rate = is_sphere(&n.reader->spec->grid) ? 7.292e-5 : 0;
    if (!read_number(n, ANY_NUMBER, &rate)) {
        return false;
    }
    if (child(physics, "coriolis").json) {
        return !n.json || warn_key(n, "%s replaces it", "physics.coriolis");
    }
    if (rate != 0) {
        add_term_of(&n.reader->spec->physics, &term_kinds[CORIOLIS_KIND], 1)[0] = (term_slot){
            .input = term_kinds[CORIOLIS_KIND].inputs,
            .given = {.key = rotation_key, .formula = "sin(lat*pi/180)", .meaning = {2 * rate, 0}}};
    }
    return true;
}

bool read_physics(node n)
{
    case_spec *const spec = n.reader->spec;
    physical_constants c = {1025, 1.225, 101325, 4000, USUAL_FADE_DEPTH};
    const struct {
        const char *key;
        number_range range;
        double *value;
    } numbers[] = {{"water_density", POSITIVE, &c.water_density},
                   {"air_density", POSITIVE, &c.air_density},
                   {"mean_air_pressure", ANY_NUMBER, &c.mean_air_pressure},
                   {"heat_capacity", POSITIVE, &c.heat_capacity},
                   {"fade_depth", POSITIVE, &c.fade_depth}};
    key_list known = {0};
    for (const term_kind *kind = term_kinds; kind < term_kinds + TERM_KINDS; kind++) {
        kind->object ? list_key(&known, kind->object) : list_inputs(&known, kind);
    }
    list_key(&known, source_kind.name);
    list_key(&known, tendency_kind.name);
    list_key(&known, "links");
    list_key(&known, "rain_tracers");
    list_key(&known, "rotation");
    for (size_t k = 0; k < COUNT_OF(numbers); k++) {
        list_key(&known, numbers[k].key);
    }
    if (!read_object(n, known.words)) {
        return false;
    }
    if (spec->scheme != SCHEME_MUSCL) {
        return !n.json || !n.json->child ||
               refuse_key(child(n, n.json->child->string),
                          "the scheme %s cannot take it; use the scheme muscl",
                          scheme_names[spec->scheme]);
    }
    spec->physics.terms = arena_allocate(&spec->memory, MAX_TERMS, sizeof(term), n.reader->why);
    spec->physics.slots = arena_allocate(&spec->memory, MAX_SLOTS + MAX_TERM_INPUTS,
                                         sizeof(term_slot), n.reader->why);
    bool ok = all_well(n.reader->why) && read_rotation(n) && read_soil(child(n, "infiltration"));
    for (size_t k = 0; ok && k < COUNT_OF(numbers); k++) {
        ok = read_number(child(n, numbers[k].key), numbers[k].range, numbers[k].value);
    }
    for (const term_kind *kind = term_kinds; ok && kind < term_kinds + TERM_KINDS; kind++) {
        ok = read_terms_of(n, kind, &c);
    }
    spec->physics.fade_depth = c.fade_depth;
    return ok;
}

/* `slots` are a vector's two parts and its north. Turning mixes the parts, so it needs both. */
static bool turn_vector(case_reader *reader, const term_kind *kind, term_slot *slots)
{
    field north[AXES];
    if (!find_north(reader, &slots[X].given, &slots[Y].given, kind->by_compass, north)) {
        return true;
    }
    slots[AXES + X].given = north[X];
    slots[AXES + Y].given = north[Y];
    return !kind->repeats || (slots[X].given.key && slots[Y].given.key) ||
           refuse(reader->why, "%s: is turned to the grid's axes, which takes both u and v",
                  north[X].key);
}

static bool settle_term(case_reader *reader, term *t)
{
    term_slot *slot = reader->spec->physics.slots + t->first_slot;
    const term_kind *const kind = find_kind(t->name);
    int possible = 0;
    for (const term_input *input = t->inputs; input->symbol; input++) {
        possible |= input->hooks;
    }
    for (const term_input *input = t->inputs; input->symbol; input++, slot++) {
        field *const f = &slot->given;
        if (input->form == AS_PARAMETER) {
            t->hooks |= f->number != 0 ? input->hooks : 0;
            continue;
        }
        if (f->key == rotation_key && !reader->spec->grid.crs) {
            return refuse(reader->why,
                          "%s: the grid has no latitudes; give physics.coriolis, or place the grid "
                          "with grid.lon and grid.lat or a \"crs\"",
                          f->key);
        }
        if ((input->form == AS_SPIN || input->form == AS_VECTOR_Y) && !check_plane(reader, f)) {
            return false;
        }
        slot->hooks = possible;
        if (!settle_slot(reader, slot) ||
            !translate_slot(reader, (size_t)(slot - reader->spec->physics.slots)) ||
            (input->form == AS_VECTOR_X && !turn_vector(reader, kind, slot))) {
            return false;
        }
        t->hooks |= f->key ? input->hooks : 0;
        /* Only a step evaluates a formula, so no cell whose rate has one is skipped. */
        t->hooks |= slot->pace == PACE_FORMULA && (input->hooks & HOOK_RATE) ? HOOK_STIR : 0;
    }
    reader->spec->physics.hooks |= t->hooks;
    return all_well(reader->why);
}

bool settle_physics(case_reader *reader)
{
    physics_spec *const physics = &reader->spec->physics;
    bool ok = true;
    for (size_t n = 0; ok && n < physics->term_count; n++) {
        ok = settle_term(reader, &physics->terms[n]);
    }
    return ok;
}
