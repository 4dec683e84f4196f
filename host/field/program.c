#include "field/program.h"

#include "base/limits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool program_open(program *p, arena *owner, failure *why)
{
    *p = (program){.code = arena_allocate(owner, MAX_OPERATIONS, sizeof *p->code, why),
                   .parameters = arena_allocate(owner, MAX_PARAMETERS, sizeof(double), why),
                   .why = why};
    return p->code && p->parameters;
}

static int count_operands(const instruction *i)
{
    return i->op == OP_FIELD ? 0 : operations[i->op].operands;
}

/* Equal numbers stay apart, so that the code never depends on their values. */
static int append(program *p, instruction i)
{
    for (int n = 0; i.op != OP_NUMBER && n < p->length; n++) {
        const instruction *const known = &p->code[n];
        if (known->op == i.op && known->index == i.index &&
            memcmp(known->operands, i.operands, sizeof i.operands) == 0) {
            return n;
        }
    }
    if (p->length == MAX_OPERATIONS) {
        (void)refuse(p->why,
                     "the formulas of the state, with their derivatives, have more than the limit "
                     "of %d operations; shorten them, or name what repeats in \"fields\"",
                     MAX_OPERATIONS);
        return 0;
    }
    p->code[p->length] = i;
    return p->length++;
}

int add_literal(program *p, double number)
{
    return append(p, (instruction){OP_NUMBER, .index = -1, .number = number});
}

int add_variable(program *p, int variable)
{
    return append(p, (instruction){OP_NAME, .index = variable, .reads = 1 << variable});
}

int add_slot_value(program *p, int slot, bool varies_in_time)
{
    return append(p, (instruction){OP_FIELD, .index = slot, .reads = varies_in_time << STATE_TIME});
}

int add_operation(program *p, int op, const int operands[MOST_OPERANDS])
{
    instruction i = {.op = op};
    double numbers[MOST_OPERANDS] = {0};
    bool is_constant = true;
    for (int n = 0; n < operations[op].operands; n++) {
        i.operands[n] = operands[n];
        i.reads |= p->code[operands[n]].reads;
        numbers[n] = p->code[operands[n]].number;
        is_constant = is_constant && p->code[operands[n]].op == OP_NUMBER;
    }
    return is_constant ? add_literal(p, apply_operation(op, numbers[0], numbers[1], numbers[2]))
                       : append(p, i);
}

static int add_pair(program *p, int op, int a, int b)
{
    return add_operation(p, op, (int[MOST_OPERANDS]){a, b});
}

/* Division is slow, so a quotient by a number or by the depth is a product with its inverse, and so
   is any of our own. */
static int add_quotient(program *p, int a, int b, bool is_ours)
{
    const instruction *const divisor = &p->code[b];
    const bool inverts = is_ours || (divisor->op == OP_NUMBER && p->code[a].op != OP_NUMBER) ||
                         (divisor->op == OP_NAME && divisor->index == STATE_H);
    return inverts ? add_pair(p, OP_MULTIPLY, a, add_pair(p, OP_INVERT, b, 0))
                   : add_pair(p, OP_DIVIDE, a, b);
}

/* By products and a root, which are many times faster than pow. */
static int add_simple_power(program *p, int base, double exponent)
{
    int result = fmod(exponent, 1) != 0 ? add_pair(p, find_function("sqrt"), base, 0) : -1;
    for (int whole = (int)fabs(exponent); whole > 0; whole /= 2) {
        if (whole % 2) {
            result = result < 0 ? base : add_pair(p, OP_MULTIPLY, result, base);
        }
        base = whole > 1 ? add_pair(p, OP_MULTIPLY, base, base) : base;
    }
    return exponent < 0 ? add_pair(p, OP_INVERT, result, 0) : result;
}

static bool is_literal(const formula_tree *tree, int node)
{
    const formula_node *const n = &tree->nodes[node];
    return tree->nodes[n->op == OP_NEGATE ? n->operands[0] : node].op == OP_NUMBER;
}

int add_tree_node(program *p, const formula_tree *tree, int node, const int *done)
{
    const formula_node *const n = &tree->nodes[node];
    int operands[MOST_OPERANDS] = {0};
    for (int k = 0; k < operations[n->op].operands; k++) {
        operands[k] = done[n->operands[k]];
    }
    if (n->op == OP_POWER && is_literal(tree, n->operands[1])) {
        const double exponent = p->code[operands[1]].number;
        if (exponent != 0 && fabs(exponent) <= 16 && fmod(exponent, 0.5) == 0) {
            return add_simple_power(p, operands[0], exponent);
        }
    }
    if (n->op == OP_DIVIDE) {
        return add_quotient(p, operands[0], operands[1], false);
    }
    return n->op == OP_NUMBER ? add_literal(p, n->number) : add_operation(p, n->op, operands);
}

int add_formula_of(program *p, const char *source, const int given[4])
{
    arena scratch = {0};
    formula_tree tree;
    int *const done = all_well(p->why) && parse_formula(source, &tree, &scratch, p->why)
                          ? arena_allocate(&scratch, (size_t)tree.count, sizeof *done, p->why)
                          : NULL;
    for (int n = 0; done && n < tree.count; n++) {
        const formula_node *const own = &tree.nodes[n];
        done[n] = own->op == OP_NAME
                      ? given[find_word(name_in(&tree, n).chars, WORDS("a", "b", "c", "f"))]
                  : own->op == OP_DIVIDE
                      ? add_quotient(p, done[own->operands[0]], done[own->operands[1]], true)
                      : add_tree_node(p, &tree, n, done);
    }
    const int root = done ? done[tree.count - 1] : 0;
    arena_free(&scratch);
    return root;
}

void mark_needed(const program *p, int root, bool *needed)
{
    needed[root] = true;
    for (int n = root; n >= 0; n--) {
        for (int k = 0; needed[n] && k < count_operands(&p->code[n]); k++) {
            needed[p->code[n].operands[k]] = true;
        }
    }
}

/* The chain rule, given the operands' slopes. */
static int slope_of(program *p, int n, const int *slopes)
{
    const instruction i = p->code[n];
    const int *const of = i.operands;
    if (i.op == OP_CHOOSE) {
        const int own[] = {slopes[of[1]], slopes[of[2]]};
        return own[0] == NO_SLOPE && own[1] == NO_SLOPE
                   ? NO_SLOPE
                   : ADD_FORMULA(p, "a ? b : c", of[0], own[0] < 0 ? add_literal(p, 0) : own[0],
                                 own[1] < 0 ? add_literal(p, 0) : own[1]);
    }
    int sum = NO_SLOPE;
    for (int k = 0; k < count_operands(&i); k++) {
        const char *const rule = operations[i.op].slopes[k];
        if (rule && slopes[of[k]] != NO_SLOPE) {
            const int factor = ADD_FORMULA(p, rule, of[0], of[1], of[2], n);
            const bool is_bare = p->code[of[k]].op == OP_NAME;
            const int term = strcmp(rule, "1") == 0 ? slopes[of[k]]
                             : is_bare              ? factor
                                       : add_pair(p, OP_MULTIPLY, factor, slopes[of[k]]);
            sum = sum == NO_SLOPE ? term : add_pair(p, OP_ADD, sum, term);
        }
    }
    return sum;
}

int add_derivative(program *p, int of, int variable)
{
    const int moved = 1 << variable | (variable == STATE_H ? 1 << STATE_SURFACE : 0);
    bool needed[MAX_OPERATIONS] = {false};
    int slopes[MAX_OPERATIONS];
    mark_needed(p, of, needed);
    for (int n = 0; n <= of; n++) {
        const instruction *const i = &p->code[n];
        slopes[n] = !needed[n] || !(i->reads & moved) ? NO_SLOPE
                    : i->op == OP_NAME                ? add_literal(p, 1)
                                                      : slope_of(p, n, slopes);
    }
    return of < 0 ? NO_SLOPE : slopes[of];
}

void take_parameters(program *p, int root)
{
    bool needed[MAX_OPERATIONS] = {false};
    mark_needed(p, root, needed);
    for (int n = 0; n <= root && all_well(p->why); n++) {
        instruction *const i = &p->code[n];
        if (needed[n] && i->op == OP_NUMBER && i->index < 0 &&
            (p->parameter_count < MAX_PARAMETERS ||
             refuse(
                 p->why,
                 "the formulas of the state have more than the limit of %d numbers; shorten them",
                 MAX_PARAMETERS))) {
            i->index = p->parameter_count++;
            p->parameters[i->index] = i->number;
        }
    }
}
