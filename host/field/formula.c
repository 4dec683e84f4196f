/* Checks formulas of place and time, evaluates them on the host, and splits them. */
#include "field/formula.h"

#include "base/limits.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const variable_names[] = {"x", "y", "t", "b", "h", "lon", "lat", NULL};

/* One operation, on values that earlier ones have left. */
typedef struct {
    int op;
    const double *operands[MOST_OPERANDS];
    double result;
} formula_step;

struct formula {
    const double *result;
    size_t count;
    formula_step steps[]; /* those that vary, and from the end those that do not */
};

bool find_constant(const char *name, const constants *known, double *value)
{
    for (size_t n = 0; n < known->count; n++) {
        if (strcmp(name, known->names[n]) == 0) {
            *value = known->values[n];
            return true;
        }
    }
    *value = strcmp(name, "pi") == 0 ? M_PI : known->gravity;
    return strcmp(name, "pi") == 0 || strcmp(name, "g") == 0;
}

static void take_step(formula_step *s)
{
    s->result = apply_operation(s->op, *s->operands[0], *s->operands[1], *s->operands[2]);
}

/* Where a node's value will be. */
typedef struct {
    const double *value;
    bool varies;
} binding;

static void bind_nodes(formula *f, const formula_tree *tree, int root, const constants *known,
                       const double values[VARIABLES], binding *bound)
{
    size_t fixed = (size_t)tree->count;
    for (int n = tree->nodes[root].first; n <= root; n++) {
        const formula_node *const node = &tree->nodes[n];
        const int variable =
            node->op == OP_NAME ? find_word(name_in(tree, n).chars, variable_names) : -1;
        if (variable >= 0) {
            bound[n] = (binding){&values[variable], true};
            continue;
        }
        formula_step step = {node->op, {values, values, values}, node->number};
        for (int k = 0; k < operations[node->op].operands; k++) {
            step.operands[k] = bound[node->operands[k]].value;
            bound[n].varies = bound[n].varies || bound[node->operands[k]].varies;
        }
        if (node->op == OP_NAME) {
            find_constant(name_in(tree, n).chars, known, &step.result);
        } else if (node->op != OP_NUMBER && !bound[n].varies) {
            take_step(&step);
        }
        formula_step *const kept = &f->steps[bound[n].varies ? f->count++ : --fixed];
        *kept = step;
        bound[n].value = &kept->result;
    }
    f->result = bound[root].value;
}

formula *formula_compile(const char *source, int part, const constants *known,
                         const double values[VARIABLES], failure *why)
{
    arena scratch = {0};
    formula_tree tree;
    binding *const bound = parse_formula(source, &tree, &scratch, why)
                               ? arena_allocate(&scratch, (size_t)tree.count, sizeof *bound, why)
                               : NULL;
    formula *const f =
        bound ? calloc(1, sizeof *f + (size_t)tree.count * sizeof(formula_step)) : NULL;
    if (f) {
        bind_nodes(f, &tree, (part == WHOLE_FORMULA ? tree.count : part) - 1, known, values, bound);
    } else {
        (void)out_of_memory(why);
    }
    arena_free(&scratch);
    return f;
}

double formula_value(formula *f)
{
    for (size_t n = 0; n < f->count; n++) {
        take_step(&f->steps[n]);
    }
    return *f->result;
}

void formula_free(formula *f)
{
    free(f);
}

bool refuse_name(const formula_tree *tree, int node, const char *const *usable, failure *why)
{
    const phrase name = name_in(tree, node);
    const bool degrees = find_word(name.chars, variable_names) >= VARIABLE_LON;
    return refuse(why,
                  "the formula uses \"%s\", which is unknown here, %s; use %s, or a name from "
                  "\"constants\"%s",
                  name.chars, describe_position(tree->source, tree->nodes[node].at).chars,
                  list_words(usable).chars,
                  degrees ? " (lon and lat need a georeferenced file or a \"crs\")" : "");
}

static bool check_names(const formula_tree *tree, const constants *known, int allowed, int *uses,
                        failure *why)
{
    const char *usable[VARIABLES + 3] = {"pi", "g"};
    for (int n = 0, count = 2; n < VARIABLES; n++) {
        if (allowed & 1 << n) {
            usable[count++] = variable_names[n];
        }
    }
    *uses = 0;
    for (int n = 0; n < tree->count; n++) {
        if (tree->nodes[n].op != OP_NAME ||
            find_constant(name_in(tree, n).chars, known, &(double){0})) {
            continue;
        }
        const int variable = find_word(name_in(tree, n).chars, variable_names);
        if (variable < 0 || !(allowed & 1 << variable)) {
            return refuse_name(tree, n, usable, why);
        }
        *uses |= 1 << variable;
    }
    return true;
}

bool formula_read(const char *source, formula_tree *tree, arena *owner, failure *why)
{
    return (strlen(source) <= MAX_FORMULA_LENGTH ||
            refuse(why,
                   "the formula is longer than the limit of %d characters; put the field in a file",
                   MAX_FORMULA_LENGTH)) &&
           parse_formula(source, tree, owner, why);
}

bool formula_check(const char *source, const constants *known, int allowed, int *uses,
                   double *value, failure *why)
{
    const double values[VARIABLES] = {0};
    arena scratch = {0};
    formula_tree tree;
    formula *const f =
        formula_read(source, &tree, &scratch, why) && check_names(&tree, known, allowed, uses, why)
            ? formula_compile(source, WHOLE_FORMULA, known, values, why)
            : NULL;
    *value = f ? formula_value(f) : *value;
    formula_free(f);
    arena_free(&scratch);
    return f != NULL;
}

bool is_free_name(const char *name)
{
    const size_t length = strlen(name);
    return length > 0 && length < 100 && strspn(name, NAME_LETTERS) == length &&
           !isdigit((unsigned char)*name) && find_word(name, variable_names) < 0 &&
           !is_function_name(name) && !find_constant(name, &(constants){0}, &(double){0});
}

/* Copies the next name at or after `from` and returns its end, or NULL if there is none. */
static const char *next_name(const char *from, const char *end, phrase *name)
{
    while (from < end && !isalpha((unsigned char)*from) && *from != '_') {
        /* The e of 1e-3 starts no name. */
        const bool exponent = (isdigit((unsigned char)*from) || *from == '.') &&
                              tolower((unsigned char)from[1]) == 'e';
        from += exponent ? 2 : 1;
    }
    if (from >= end) {
        return NULL;
    }
    const size_t length = strspn(from, NAME_LETTERS);
    const size_t kept = length < sizeof name->chars ? length : sizeof name->chars - 1;
    memcpy(name->chars, from, kept);
    name->chars[kept] = '\0';
    return from + length;
}

static int variables_in(const char *from, const char *end)
{
    int uses = 0;
    phrase name;
    while ((from = next_name(from, end, &name))) {
        const int variable = find_word(name.chars, variable_names);
        uses |= variable >= 0 ? 1 << variable : 0;
    }
    return uses;
}

/* The end of the factor that starts at `from`, or NULL if the formula is no plain product. */
static const char *end_of_factor(const char *from)
{
    int depth = 0;
    bool after_operand = false;
    const char *c = from;
    for (; *c && (depth > 0 || (*c != '*' && *c != '/')); c++) {
        const bool in_exponent = c >= from + 2 && tolower((unsigned char)c[-1]) == 'e' &&
                                 c[-2] >= '.' && c[-2] <= '9' &&
                                 strspn(from, " 0123456789.+-") >= (size_t)(c - 1 - from);
        if (depth == 0 &&
            (strchr("<>=!&|?:", *c) || (strchr("+-", *c) && after_operand && !in_exponent))) {
            return NULL;
        }
        depth += (*c == '(') - (*c == ')');
        after_operand = isspace((unsigned char)*c) ? after_operand : !strchr("^+-", *c);
    }
    return c;
}

bool formula_separate(const char *source, text *of_place, text *of_time)
{
    text_format(of_place, "1");
    text_format(of_time, "1");
    if (variables_in(source, source + strlen(source)) == USES_T) {
        text_format(of_time, "*(%s)", source);
        return true;
    }
    for (const char *from = source, *end = NULL;; from = end + 1) {
        const char *const sign = end ? end : "*";
        end = end_of_factor(from);
        const int uses = end ? variables_in(from, end) : 0;
        if (!end || ((uses & USES_T) && uses != USES_T)) {
            return false;
        }
        text_format(uses == USES_T ? of_time : of_place, "%c(%.*s)", *sign, (int)(end - from),
                    from);
        if (!*end) {
            return true;
        }
    }
}
