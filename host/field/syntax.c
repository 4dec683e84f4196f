/* Dijkstra's shunting yard (1961). It has no recursion, so only a formula's length limits it. */
#include "field/syntax.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* How tightly each binds. The first three wait for their other half. */
enum { BRACKET, CALL, QUESTION, CHOICE, OR, AND, COMPARISON, SUM, PRODUCT, SIGN, POWER };

/* An operator whose operands are yet to come. */
typedef struct {
    int rank, op, at;
    int arguments; /* of a call, so far */
} pending;

typedef struct {
    formula_tree *tree;
    int at;
    pending *waiting;
    int depth;
    failure *why;
} parser;

static phrase word_at(const char *source, int at)
{
    phrase word;
    snprintf(word.chars, sizeof word.chars, "%.*s", (int)strspn(source + at, NAME_LETTERS),
             source + at);
    return word;
}

phrase name_in(const formula_tree *tree, int node)
{
    return word_at(tree->source, tree->nodes[node].at);
}

phrase describe_position(const char *source, int at)
{
    enum { REACH = 100 };
    const int from = at > REACH ? at - REACH : 0;
    phrase place;
    snprintf(place.chars, sizeof place.chars, "at position %d of \"%s%.*s%s\"", at + 1,
             from ? "..." : "", 2 * REACH, source + from,
             strlen(source + from) > (size_t)2 * REACH ? "..." : "");
    return place;
}

static bool complain(const parser *p, int at, const char *fault, const char *mend)
{
    return refuse(p->why, "cannot read the formula: %s %s; %s", fault,
                  describe_position(p->tree->source, at).chars, mend);
}

static void add_node(parser *p, int op, int at, double number)
{
    formula_tree *const tree = p->tree;
    formula_node node = {.op = op, .first = tree->count, .at = at, .number = number};
    for (int n = operations[op].operands; n-- > 0;) {
        node.operands[n] = node.first - 1;
        node.first = tree->nodes[node.first - 1].first;
    }
    tree->nodes[tree->count++] = node;
}

/* Completes the operators that bind at least so tightly, and returns the one left on top. */
static pending *reduce(parser *p, int rank)
{
    for (; p->depth > 0 && p->waiting[p->depth - 1].rank >= rank; p->depth--) {
        add_node(p, p->waiting[p->depth - 1].op, p->waiting[p->depth - 1].at, 0);
    }
    return p->depth > 0 ? &p->waiting[p->depth - 1] : NULL;
}

static char next_symbol(parser *p)
{
    p->at += (int)strspn(p->tree->source + p->at, " \t\n");
    return p->tree->source[p->at];
}

/* These take any number of arguments, two at a time. */
static bool is_variadic(const char *name)
{
    return find_word(name, WORDS("min", "max", "sum", "avg")) >= 0;
}

bool is_function_name(const char *name)
{
    return is_variadic(name) || find_function(name) >= 0;
}

static bool begin_call(parser *p, int at, const char *name)
{
    if (strcmp(name, "if") == 0 || strcmp(name, "where") == 0) {
        return refuse(
            p->why,
            "the formula calls the unknown function \"%s\" %s; write a choice as CONDITION ? A : B",
            name, describe_position(p->tree->source, at).chars);
    }
    if (!is_function_name(name)) {
        const char *names[64] = {"sum", "avg"};
        for (int op = FIRST_FUNCTION; operations[op].name; op++) {
            names[2 + op - FIRST_FUNCTION] = operations[op].name;
        }
        return refuse(
            p->why, "the formula calls the unknown function \"%s\" %s; did you mean \"%s\"?", name,
            describe_position(p->tree->source, at).chars, nearest_word(name, names));
    }
    const int op = find_function(name);
    p->waiting[p->depth++] = (pending){CALL, op < 0 ? OP_ADD : op, at, 0};
    p->at++;
    return true;
}

/* strtod alone would take hexadecimal numbers too. */
static bool read_literal(parser *p)
{
    const char *const start = p->tree->source + p->at;
    char *end = NULL;
    const double number = strtod(start, &end);
    if (end == start || start + strspn(start, "0123456789.eE+-") < end) {
        return complain(p, p->at, "a number is misspelt", "write it as 1.5 or 2e-3");
    }
    add_node(p, OP_NUMBER, p->at, number);
    p->at += (int)(end - start);
    return true;
}

/* Reads up to the end of a number or a name, with the signs, brackets and calls before it. */
static bool read_operand(parser *p)
{
    for (;;) {
        const char c = next_symbol(p);
        const int at = p->at;
        if (isdigit((unsigned char)c) || c == '.') {
            return read_literal(p);
        }
        if (c == '(' || c == '-') {
            p->waiting[p->depth++] = (pending){c == '(' ? BRACKET : SIGN, OP_NEGATE, at, 0};
        }
        if (c == '(' || c == '-' || c == '+') {
            p->at++;
            continue;
        }
        const phrase name = word_at(p->tree->source, at);
        if (!*name.chars) {
            return complain(p, at, "a value is missing",
                            "check its brackets and operators, and write powers with ^");
        }
        p->at += (int)strspn(p->tree->source + at, NAME_LETTERS);
        if (next_symbol(p) != '(') {
            add_node(p, OP_NAME, at, 0);
            return !is_function_name(name.chars) ||
                   complain(p, at, "a function has no argument", "give that in round brackets");
        }
        if (!begin_call(p, at, name.chars)) {
            return false;
        }
    }
}

static bool end_argument(parser *p, pending *call, bool is_last)
{
    const phrase name = word_at(p->tree->source, call->at);
    const int wanted = operations[call->op].operands;
    call->arguments++;
    if (is_variadic(name.chars) ? call->arguments > 1 : is_last && call->arguments == wanted) {
        add_node(p, call->op, call->at, 0);
    } else if (is_last && !is_variadic(name.chars)) {
        return complain(p, call->at, "a function has the wrong number of arguments",
                        wanted == 1 ? "give it one, and write decimals with a point"
                                    : "give it two");
    }
    if (is_last && strcmp(name.chars, "avg") == 0) {
        add_node(p, OP_NUMBER, call->at, call->arguments);
        add_node(p, OP_DIVIDE, call->at, 0);
    }
    return true;
}

static bool refuse_unfinished(const parser *p, const pending *open)
{
    return open->rank == QUESTION
               ? complain(p, open->at, "a ? has no :", "write CONDITION ? THEN : ELSE")
               : complain(p, open->at, "a bracket is not closed", "check its brackets");
}

static bool close_bracket(parser *p)
{
    pending *const open = reduce(p, CHOICE);
    if (!open || open->rank == QUESTION) {
        return open ? refuse_unfinished(p, open)
                    : complain(p, p->at, "a bracket closes none", "check its brackets");
    }
    p->at++;
    p->depth--;
    return open->rank == BRACKET || end_argument(p, open, true);
}

static bool read_separator(parser *p, char c)
{
    pending *const open = reduce(p, CHOICE);
    const int at = p->at++;
    if (c == ',') {
        return open && open->rank == CALL ? end_argument(p, open, false)
                                          : complain(p, at, "it has a comma outside a function",
                                                     "write decimals with a point, as in 1.5");
    }
    if (!open || open->rank != QUESTION) {
        return complain(p, at, "a : has no ?", "write CONDITION ? THEN : ELSE");
    }
    open->rank = CHOICE;
    return true;
}

static bool read_operator(parser *p)
{
    static const struct {
        const char *symbol;
        int rank, op;
    } known[] = {{"||", OR, OP_OR},
                 {"&&", AND, OP_AND},
                 {"<=", COMPARISON, OP_AT_MOST},
                 {">=", COMPARISON, OP_AT_LEAST},
                 {"==", COMPARISON, OP_EQUAL},
                 {"!=", COMPARISON, OP_UNEQUAL},
                 {"<", COMPARISON, OP_LESS},
                 {">", COMPARISON, OP_GREATER},
                 {"+", SUM, OP_ADD},
                 {"-", SUM, OP_SUBTRACT},
                 {"*", PRODUCT, OP_MULTIPLY},
                 {"/", PRODUCT, OP_DIVIDE},
                 {"^", POWER, OP_POWER},
                 {"?", QUESTION, OP_CHOOSE}};
    const char *const here = p->tree->source + p->at;
    for (size_t n = 0; n < COUNT_OF(known); n++) {
        const int rank = known[n].rank;
        if (strncmp(here, known[n].symbol, strlen(known[n].symbol)) == 0) {
            /* Powers and choices group from the right. */
            reduce(p, rank == POWER ? POWER + 1 : rank == QUESTION ? OR : rank);
            p->waiting[p->depth++] = (pending){rank, known[n].op, p->at, 0};
            p->at += (int)strlen(known[n].symbol);
            return true;
        }
    }
    if (*here == ',' || *here == ':') {
        return read_separator(p, *here);
    }
    return *here == '=' ? complain(p, p->at, "it assigns with =", "compare with ==")
                        : complain(p, p->at, "an operator is missing",
                                   "write products with *, and join conditions with && or ||");
}

static bool read_all(parser *p)
{
    bool ok = read_operand(p);
    while (ok && next_symbol(p)) {
        ok = next_symbol(p) == ')' ? close_bracket(p) : read_operator(p) && read_operand(p);
    }
    const pending *const open = ok ? reduce(p, CHOICE) : NULL;
    return open ? refuse_unfinished(p, open) : ok;
}

bool parse_formula(const char *source, formula_tree *tree, arena *owner, failure *why)
{
    const size_t length = strlen(source);
    const size_t plain = strspn(source, NAME_LETTERS " \t\n.,+-*/^()<>=!&|?:");
    *tree = (formula_tree){source, arena_allocate(owner, length + 1, sizeof(formula_node), why), 0};
    parser p = {.tree = tree, .waiting = calloc(length + 1, sizeof(pending)), .why = why};
    const bool ok = ((tree->nodes && p.waiting) || out_of_memory(why)) &&
                    (plain == length || complain(&p, (int)plain, "it has a stray symbol",
                                                 "use + - * / ^ and round brackets")) &&
                    read_all(&p);
    free(p.waiting);
    return ok;
}
