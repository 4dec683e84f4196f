/* Turns a case's formulas into the device's program. What depends on place alone is sampled once by
   the host, in double precision, and gets a slot. So the device needs no coordinates. */
#include "base/limits.h"
#include "case/values/values.h"

#include <string.h>

enum { BEING_READ = -1 };

static const term_input part_input = {.symbol = "", .rule = ANY_VALUE};
static const term_input named_input = {.symbol = "", .rule = ANY_FINITE};

program *program_of(case_reader *reader)
{
    formula_set *const set = &reader->spec->formulas;
    arena *const memory = &reader->spec->memory;
    if (!set->list) {
        set->list = arena_allocate(memory, MAX_FORMULAS, sizeof *set->list, reader->why);
        set->given = arena_allocate(memory, MAX_FORMULAS, sizeof *set->given, reader->why);
        program_open(&set->program, memory, reader->why);
    }
    return all_well(reader->why) ? &set->program : NULL;
}

int add_slot(case_reader *reader, term_slot slot)
{
    physics_spec *const physics = &reader->spec->physics;
    if (physics->slot_count + MAX_SOURCE_GROUPS >= MAX_SLOTS) {
        (void)refuse(reader->why, "the formulas need too many fields of place; name those that "
                                  "repeat in \"fields\", and join the others");
        return 0;
    }
    physics->slots[physics->slot_count] = slot;
    return (int)physics->slot_count++;
}

static bool are_alike(const formula_tree *a, int root_a, const formula_tree *b, int root_b)
{
    const int size = root_a - a->nodes[root_a].first;
    bool alike = size == root_b - b->nodes[root_b].first;
    for (int back = 0; alike && back <= size; back++) {
        const formula_node *const own = &a->nodes[root_a - back];
        const formula_node *const other = &b->nodes[root_b - back];
        alike = own->op == other->op && own->number == other->number &&
                (own->op != OP_NAME ||
                 strcmp(name_in(a, root_a - back).chars, name_in(b, root_b - back).chars) == 0);
    }
    return alike;
}

static int add_part(case_reader *reader, const field *f, const formula_tree *tree, int root,
                    int uses)
{
    const case_spec *const spec = reader->spec;
    size_t slot = 0;
    for (; slot < spec->physics.slot_count; slot++) {
        const term_slot *const known = &spec->physics.slots[slot];
        if (known->tree && are_alike(known->tree, known->given.formula_part - 1, tree, root)) {
            break;
        }
    }
    if (slot == spec->physics.slot_count) {
        const field part = {.key = f->key,
                            .formula = f->formula,
                            .formula_part = root + 1,
                            .uses = uses_on_grid(spec, uses)};
        slot = (size_t)add_slot(reader,
                                (term_slot){&part_input, part, PACE_STEADY, part, .tree = tree});
    }
    return add_slot_value(&reader->spec->formulas.program, (int)slot, false);
}

/* Theta, less the tracers' weights, in degrees. */
static int add_temperature(case_reader *reader, program *p)
{
    const case_spec *const spec = reader->spec;
    const conversion c = spec->temperature;
    int excess = ADD_FORMULA(p, "a - 1", add_variable(p, STATE_THETA));
    for (size_t n = 0; n < spec->tracer_count; n++) {
        const tracer_spec *const t = &spec->tracers[n];
        if (t->theta_per_unit != 0) {
            excess =
                ADD_FORMULA(p, "a - b*(c - f)", excess, add_literal(p, t->theta_per_unit),
                            add_variable(p, STATE_TRACER + (int)n), add_literal(p, t->reference));
        }
    }
    (void)(c.scale != 0 ||
           refuse(reader->why,
                  "the formula uses \"temperature\", and needs to know what a degree is; give the "
                  "case \"temperature\": {\"reference\": 20, \"theta_per_degree\": -2e-4}, or the "
                  "like"));
    return ADD_FORMULA(p, "a/b + c", excess, add_literal(p, c.scale),
                       add_literal(p, unconverted(c, 1)));
}

/* NOLINTNEXTLINE(misc-no-recursion): no field names itself, and there are only so many. */
int value_of_named(node given)
{
    case_reader *const reader = given.reader;
    size_t index = 0;
    for (const cJSON *m = named_fields(reader).json->child; m != given.json; m = m->next) {
        index++;
    }
    /* Instructions count from 1 here. */
    int *const known = &reader->named_values[index];
    if (*known == 0) {
        *known = BEING_READ;
        *known = 1 + read_value(given, (quantity){.when = THROUGHOUT});
    }
    return *known - 1;
}

/* NOLINTNEXTLINE(misc-no-recursion): as above. */
static int add_name(case_reader *reader, const formula_tree *tree, int at)
{
    program *const p = &reader->spec->formulas.program;
    const phrase name = name_in(tree, at);
    const int variable = find_word(name.chars, state_names);
    const int tracer = find_tracer(reader->spec, name.chars);
    const node named = child(named_fields(reader), name.chars);
    double constant = 0;
    if (find_constant(name.chars, &reader->spec->constants, &constant)) {
        return add_literal(p, constant);
    }
    if (strcmp(name.chars, "speed") == 0) {
        return ADD_FORMULA(p, "hypot(a, b)", add_variable(p, STATE_U), add_variable(p, STATE_V));
    }
    if (variable >= 0 || tracer >= 0) {
        return variable >= STATE_TRACER
                   ? add_temperature(reader, p)
                   : add_variable(p, tracer < 0 ? variable : STATE_TRACER + tracer);
    }
    const int value = named.json ? value_of_named(named) : 0;
    (void)(named.json || refuse_unknown_name(reader, tree, at));
    (void)(value >= 0 ||
           refuse(reader->why,
                  "the fields go round in a circle: \"%s\" is needed for its own value, %s; break "
                  "the circle, or make one of them a tracer",
                  name.chars, describe_position(tree->source, tree->nodes[at].at).chars));
    return value < 0 ? 0 : value;
}

/* NOLINTNEXTLINE(misc-no-recursion): as above. */
static int add_tree(case_reader *reader, const field *f, const formula_tree *tree, arena *scratch)
{
    const int *const uses = find_uses(reader, tree, scratch);
    int *const done = arena_allocate(scratch, (size_t)tree->count, sizeof *done, reader->why);
    for (int n = 0; uses && done && n < tree->count && all_well(reader->why); n++) {
        const formula_node *const own = &tree->nodes[n];
        for (int k = 0; !is_of_place(uses[n]) && k < operations[own->op].operands; k++) {
            const int operand = own->operands[k];
            if (is_of_place(uses[operand])) {
                done[operand] = add_part(reader, f, tree, operand, uses[operand]);
            }
        }
        if (!is_of_place(uses[n])) {
            done[n] = own->op == OP_NAME
                          ? add_name(reader, tree, n)
                          : add_tree_node(&reader->spec->formulas.program, tree, n, done);
        }
    }
    return done ? done[tree->count - 1] : 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): as above. */
int translate(case_reader *reader, const field *f)
{
    arena *const memory = &reader->spec->memory;
    arena scratch = {0};
    program *const p = program_of(reader);
    formula_tree *const tree = arena_allocate(memory, 1, sizeof *tree, reader->why);
    int root = p && tree && formula_read(f->formula, tree, memory, reader->why)
                   ? add_tree(reader, f, tree, &scratch)
                   : 0;
    arena_free(&scratch);
    if (p && f->meaning.scale != 0) {
        root = ADD_FORMULA(p, "a*b + c", root, add_literal(p, f->meaning.scale),
                           add_literal(p, f->meaning.offset));
    }
    (void)(all_well(reader->why) || fail_within(reader->why, "%s", f->key));
    return root;
}

/* NOLINTNEXTLINE(misc-no-recursion): as above. */
int read_value(node n, quantity wanted)
{
    case_reader *const reader = n.reader;
    formula_set *const set = &reader->spec->formulas;
    program *const p = program_of(reader);
    term_slot slot = {.input = &named_input, .given.spares_land = true};
    if (!p || !read_field(n, wanted, &slot.given) || !settle_slot(reader, &slot)) {
        return 0;
    }
    if (slot.pace != PACE_FORMULA && (slot.given.uses || slot.given.layers)) {
        return add_slot_value(p, add_slot(reader, slot), slot.pace != PACE_STEADY);
    }
    set->given[set->given_count++] = slot.given;
    const double number = converted(slot.given.meaning, slot.given.number);
    (void)(slot.pace == PACE_FORMULA || isfinite(number) ||
           refuse_key(n, "is not finite; look for a division by zero"));
    return slot.pace == PACE_FORMULA ? translate(reader, &slot.given) : add_literal(p, number);
}

int add_use(case_reader *reader, const char *key, formula_use use, int target, int root)
{
    formula_set *const set = &reader->spec->formulas;
    if (!all_well(reader->why) ||
        (set->count == MAX_FORMULAS &&
         !refuse(reader->why, "%s: is past the limit of %d formulas", key, MAX_FORMULAS))) {
        return 0;
    }
    take_parameters(&set->program, root);
    (void)(all_well(reader->why) || fail_within(reader->why, "%s", key));
    set->list[set->count] = (device_formula){
        arena_format(&reader->spec->memory, reader->why, "%s", key), use, target, root};
    return (int)set->count++;
}

/* A flux of heat or of water that follows what it changes can be too fast for the step. */
static void add_haste_of_source(case_reader *reader, const term_slot *slot, int root)
{
    program *const p = &reader->spec->formulas.program;
    const bool heats = slot->input->hooks & HOOK_BOUND;
    const int slope = heats || slot->input->form == AS_RAINFALL
                          ? add_derivative(p, root, heats ? STATE_THETA : STATE_H)
                          : NO_SLOPE;
    if (slope != NO_SLOPE) {
        add_use(reader, slot->given.key, FOR_HASTE, -1,
                ADD_FORMULA(p, heats ? "abs(a)/b" : "abs(a)", slope, add_variable(p, STATE_H)));
    }
}

bool translate_slot(case_reader *reader, size_t index)
{
    term_slot *const slot = &reader->spec->physics.slots[index];
    if (slot->pace == PACE_FORMULA) {
        const int root = translate(reader, &slot->given);
        slot->formula = add_use(reader, slot->given.key, FOR_SLOT, (int)index, root);
        if (all_well(reader->why)) {
            add_haste_of_source(reader, slot, root);
        }
    }
    return all_well(reader->why);
}
