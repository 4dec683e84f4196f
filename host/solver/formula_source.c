/* Prints a case's formulas as kernel code, from their graph alone: the table's own words, and
   indices. Not even a number of the case is in it. */
#include "base/limits.h"
#include "solver/build.h"

static void print_instruction(text *source, const instruction *i, int index)
{
    text_format(source, "    const vreal n%d = ", index);
    if (i->op == OP_NUMBER || i->op == OP_FIELD) {
        text_format(source, "%s(s, %d);\n", i->op == OP_NUMBER ? "formula_parameter" : "forcing",
                    i->index);
    } else if (i->op == OP_NAME) {
        text_format(source, "q.of[%d];\n", i->index);
    } else {
        text_format(source, "op_%s(", operations[i->op].name);
        for (int k = 0; k < operations[i->op].operands; k++) {
            text_format(source, "%sn%d", k ? ", " : "", i->operands[k]);
        }
        text_format(source, ");\n");
    }
}

static bool is_in(const case_spec *spec, const device_formula *f, program_kind kind)
{
    return kind == STEP_PROGRAM ? f->use != FOR_TOTAL : is_evaluated_apart(spec, f);
}

void print_formulas(const case_spec *spec, program_kind kind, text *source)
{
    const formula_set *const set = &spec->formulas;
    text_append(source, "", 0);
    for (size_t n = 0; n < set->count; n++) {
        const int root = set->list[n].root;
        bool needed[MAX_OPERATIONS] = {false};
        if (!is_in(spec, &set->list[n], kind)) {
            continue;
        }
        mark_needed(&set->program, root, needed);
        text_format(source, "INLINE vreal formula_%zu(site s, local_state q)\n{\n", n);
        for (int k = 0; k <= root; k++) {
            if (needed[k]) {
                print_instruction(source, &set->program.code[k], k);
            }
        }
        text_format(source, "    return n%d;\n}\n", root);
    }
}

static int rule_of(const case_spec *spec, const device_formula *f)
{
    const value_rule rule =
        f->use == FOR_SLOT ? spec->physics.slots[f->target].input->rule : ANY_FINITE;
    return rule == FINITE_POSITIVE       ? ABOVE_ZERO
           : rule == FINITE_NOT_NEGATIVE ? ZERO_OR_ABOVE
                                         : ANY_SIGN;
}

/* Whether a formula reads what only water has. */
static bool is_of_water(const case_spec *spec, int reads)
{
    return reads & (1 << STATE_SURFACE | 1 << STATE_THETA | moving_tracers(spec) << STATE_TRACER);
}

static void list_formula(const case_spec *spec, size_t n, text *source)
{
    const device_formula *const f = &spec->formulas.list[n];
    const int reads = spec->formulas.program.code[f->root].reads;
    const bool of_state = reads & READS_STATE;
    if (f->use == FOR_SLOT) {
        const term_slot *const slot = &spec->physics.slots[f->target];
        text_format(source, " DO(%d, %zu, %d, %d, %d, %d)", f->target, n, rule_of(spec, f),
                    mirrored_axes(slot->input), of_state, has_last_value(spec, f));
    } else if (f->use == FOR_MAP) {
        text_format(source, " DO(%zu, %d, %d, %d)", n, f->target,
                    sign_of_map(&spec->output.maps[f->target]), is_of_water(spec, reads));
    } else {
        text_format(source, " DO(%zu, %d)", n, f->target);
    }
}

static void define_switches(const case_spec *spec, text *source)
{
    bool stirs_land = false;
    for (const tracer_spec *t = spec->tracers; t < spec->tracers + spec->tracer_count; t++) {
        stirs_land = stirs_land || (t->has_tendency && !t->moves);
    }
    text_format(source,
                "#define DAMPING_FOLLOWS_STATE %d\n#define STIRS_LAND %d\n"
                "#define KEEPS_GRADIENT %d\n#define MAPS_IN_TIME %d\n",
                damping_follows_state(spec), stirs_land, keeps_gradient(spec),
                has_maps_in_time(spec));
}

void describe_formulas(const case_spec *spec, program_kind kind, text *source)
{
    static const char *const names[] = {[FOR_SLOT] = "COEFFICIENT",
                                        [FOR_TENDENCY] = "TENDENCY",
                                        [FOR_HASTE] = "HASTE",
                                        [FOR_MAP] = "OWN_MAP"};
    const formula_set *const set = &spec->formulas;
    for (formula_use use = FOR_SLOT; use < FOR_TOTAL; use++) {
        text_format(source, "#define EACH_%s(DO)", names[use]);
        for (size_t n = 0; kind == STEP_PROGRAM && n < set->count; n++) {
            if (set->list[n].use == use) {
                list_formula(spec, n, source);
            }
        }
        text_format(source, "\n#define HAS_%s %d\n", names[use],
                    kind == STEP_PROGRAM && count_uses(spec, use) > 0);
    }
    text_format(source, "#define HAS_FORMULAS %d\n#define EACH_EVALUATED(DO)",
                kind == STEP_PROGRAM && count_uses(spec, FOR_TOTAL) < set->count);
    for (size_t n = 0; kind == EVALUATING_PROGRAM && n < set->count; n++) {
        if (is_evaluated_apart(spec, &set->list[n])) {
            text_format(source, " DO(%zu, %d)", n, rule_of(spec, &set->list[n]));
        }
    }
    text_format(source, "\n");
    define_switches(spec, source);
}

static bool is_used_by_links(const flow_set *set, int op)
{
    for (const link_spec *link = set->links; link && link < set->links + set->link_count; link++) {
        for (size_t n = 0; n < link->code_length; n++) {
            if (link->code[2 * n] == op) {
                return true;
            }
        }
    }
    return false;
}

/* Every formula has the cheap operations, so that most cases share one program. */
void describe_link_formulas(const flow_set *set, text *source)
{
    const bool any = is_used_by_links(set, OP_NAME) || is_used_by_links(set, OP_NUMBER);
    text_format(source, "#define HAS_LINK_FORMULAS %d\n#define EACH_LINK_OPERATION(DO)", any);
    for (int op = OP_CHOOSE; any && operations[op].name; op++) {
        if (op < OP_INVERT || is_used_by_links(set, op)) {
            text_format(source, " DO(%d, op_%s, %d)", op, operations[op].name,
                        operations[op].operands);
        }
    }
    text_format(source, "\n");
}
