/* The key `physics.tendencies`: see kernels/formulas/tendencies.cl and kernels/terms/tendencies.cl.
 */
#include "case/sections/sections.h"
#include "case/term_table.h"

enum { TENDED = STATE_TRACER + MAX_TRACERS };

typedef struct {
    node keys; /* without `json` if the variable has none */
    int root;
} tendency;

static bool is_velocity(int variable)
{
    return variable == STATE_U || variable == STATE_V;
}

static int joined(program *p, const char *how, int sum, int term)
{
    return sum == NO_SLOPE ? term : ADD_FORMULA(p, how, sum, term);
}

/* A bound on the eigenvalues of the Jacobian J, after Gershgorin, in a form that is free of units:
   |J_ii| plus the roots of |J_ij J_ji|. What the velocity's implicit part takes does not count. */
static int add_haste(program *p, const tendency all[TENDED], int own)
{
    const int slope = add_derivative(p, all[own].root, own);
    int haste = slope == NO_SLOPE
                    ? slope
                    : ADD_FORMULA(p, is_velocity(own) ? "max(a, 0)" : "abs(a)", slope);
    for (int other = 0; other < TENDED; other++) {
        const bool is_coupled =
            other != own && all[other].keys.json && !(own == STATE_V && other == STATE_U);
        const int there = is_coupled ? add_derivative(p, all[own].root, other) : NO_SLOPE;
        const int back = there != NO_SLOPE ? add_derivative(p, all[other].root, own) : NO_SLOPE;
        if (back != NO_SLOPE) {
            const bool both = is_velocity(own) && is_velocity(other);
            haste =
                joined(p, "a + b", haste,
                       ADD_FORMULA(p, both ? "sqrt(max(-a*b, 0))" : "sqrt(abs(a*b))", there, back));
        }
    }
    return haste;
}

static void add_coefficient(const tendency *t, size_t index, int root)
{
    case_reader *const reader = t->keys.reader;
    term_slot *const slot = &reader->spec->physics.slots[index];
    const instruction *const value = &reader->spec->formulas.program.code[root];
    if (value->op == OP_NUMBER) {
        slot->pace = PACE_STEADY;
        slot->pattern =
            (field){.key = arena_format(&reader->spec->memory, reader->why, "%s", t->keys.key),
                    .number = value->number};
        return;
    }
    slot->pace = PACE_FORMULA;
    slot->pattern.uses = USES_X | USES_Y | USES_T | USES_STATE;
    slot->formula = add_use(reader, t->keys.key, FOR_SLOT, (int)index, root);
}

static void add_momentum(case_reader *reader, const tendency *along)
{
    physics_spec *const physics = &reader->spec->physics;
    program *const p = &reader->spec->formulas.program;
    const term_input *const inputs = tendency_kind.inputs;
    const size_t first = physics->slot_count;
    physics->terms[physics->term_count++] =
        (term){tendency_kind.name, inputs->hooks, inputs, first};
    physics->hooks |= inputs->hooks;
    for (const term_input *input = inputs; input->symbol; input++) {
        add_slot(reader, (term_slot){.input = input, .hooks = inputs->hooks});
    }
    for (int axis = 0; axis < AXES && all_well(reader->why); axis++) {
        const tendency *const t = &along[axis];
        const int slope = t->keys.json ? add_derivative(p, t->root, STATE_U + axis) : NO_SLOPE;
        int push = t->root;
        if (slope != NO_SLOPE) {
            /* A slope that is not finite, as that of the speed at rest, counts as 0. */
            const int brake = ADD_FORMULA(p, "a < 0 && a > -1e30 ? -a : 0", slope);
            push = ADD_FORMULA(p, "a + b*c", push, brake, add_variable(p, STATE_U + axis));
            add_coefficient(t, first + (size_t)axis, brake);
        }
        if (t->keys.json) {
            add_coefficient(t, first + AXES + (size_t)axis, push);
        }
    }
}

static void add_scalar(case_reader *reader, const tendency *t, int variable)
{
    case_spec *const spec = reader->spec;
    add_use(reader, t->keys.key, FOR_TENDENCY, variable, t->root);
    spec->physics.hooks |= HOOK_SOURCE | HOOK_STIR | (variable == STATE_H ? HOOK_WATER : 0) |
                           (variable == STATE_THETA ? HOOK_WARM | HOOK_BOUND : 0);
    if (variable >= STATE_TRACER) {
        spec->tracers[variable - STATE_TRACER].has_tendency = true;
    }
}

static bool read_all(node n, tendency all[TENDED])
{
    const case_spec *const spec = n.reader->spec;
    const char *known[TENDED + 1] = {"h", "u", "v", "theta", "temperature"};
    const char *units[TENDED] = {[STATE_H] = "m/s", [STATE_U] = "m/s2", [STATE_V] = "m/s2"};
    for (size_t k = 0; k < spec->tracer_count; k++) {
        known[5 + k] = spec->tracers[k].name;
        all[STATE_TRACER + k].keys = child(n, spec->tracers[k].name);
    }
    if (!forbid(child(n, "surface"), "give the tendency of \"h\", which is the same") ||
        !read_object(n, known)) {
        return false;
    }
    const theta_key theta = find_theta(n, "theta");
    all[STATE_H].keys = child(n, "h");
    all[STATE_U].keys = child(n, "u");
    all[STATE_V].keys = child(n, "v");
    all[STATE_THETA].keys = theta.n;
    units[STATE_THETA] = theta.in_degrees ? "K/s" : "1/s";
    (void)(spec->grid.dimensions == 2 || forbid(child(n, "v"), "a 1D case has no v"));
    for (int k = 0; k < TENDED && all_well(n.reader->why); k++) {
        if (all[k].keys.json) {
            all[k].root = read_value(all[k].keys, (quantity){units[k], .when = THROUGHOUT});
        }
    }
    if (theta.in_degrees && all_well(n.reader->why)) {
        program *const p = &n.reader->spec->formulas.program;
        all[STATE_THETA].root =
            ADD_FORMULA(p, "a*b", all[STATE_THETA].root, add_literal(p, theta.meaning.scale));
    }
    return all_well(n.reader->why);
}

bool read_tendencies(node n)
{
    case_reader *const reader = n.reader;
    tendency all[TENDED] = {0};
    if (!n.json || !read_all(n, all)) {
        return !n.json;
    }
    if (all[STATE_U].keys.json || all[STATE_V].keys.json) {
        add_momentum(reader, &all[STATE_U]);
    }
    for (int k = 0; k < TENDED && all_well(reader->why); k++) {
        if (!all[k].keys.json) {
            continue;
        }
        if (!is_velocity(k)) {
            add_scalar(reader, &all[k], k);
        }
        const int haste = add_haste(&reader->spec->formulas.program, all, k);
        if (haste != NO_SLOPE) {
            add_use(reader, all[k].keys.key, FOR_HASTE, is_velocity(k) ? -1 : k, haste);
        }
    }
    return all_well(reader->why);
}
