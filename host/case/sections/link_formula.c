/* Turns a link's formula into instructions for kernels/links/formula.cl. A tree lists each node
   after its operands, which is the order that a stack needs. */
#include "case/sections/links.h"

static const char *const link_names[] = {[NAME_TIME] = "t",
                                         [NAME_LEVEL_FROM] = "level_from",
                                         [NAME_LEVEL_TO] = "level_to",
                                         [NAME_RUNNING] = "running",
                                         NULL};

_Static_assert((int)PUSH_NUMBER == OP_NUMBER && (int)PUSH_NAME == OP_NAME, "the codes are shared");

bool is_link_formula(node n)
{
    arena scratch = {0};
    formula_tree tree;
    bool found = false;
    const bool parsed =
        cJSON_IsString(n.json) && formula_read(n.json->valuestring, &tree, &scratch, &(failure){0});
    for (int k = 0; parsed && !found && k < tree.count; k++) {
        found = tree.nodes[k].op == OP_NAME && strcmp(name_in(&tree, k).chars, "t") != 0 &&
                !find_constant(name_in(&tree, k).chars, &n.reader->spec->constants, &(double){0});
    }
    arena_free(&scratch);
    return found;
}

/* What a unit in an attribute's name, as in start_ft, makes it. */
static quantity quantity_stated(node n, heading stated)
{
    const quantity flow = IN_UNITS("m3/s");
    return converts_to(n, stated.units, flow, false)        ? flow
           : converts_to(n, stated.units, ELEVATION, false) ? ELEVATION
                                                            : (quantity){0};
}

/* A constant or an attribute becomes its number. */
static bool push_name(node n, const feature *f, const formula_tree *tree, int at, double pushed[2])
{
    const phrase name = name_in(tree, at);
    pushed[1] = find_word(name.chars, link_names);
    if (pushed[1] >= 0) {
        return true;
    }
    pushed[0] = PUSH_NUMBER;
    if (find_constant(name.chars, &n.reader->spec->constants, &pushed[1])) {
        return true;
    }
    if (f->set && find_attribute(f->set, name.chars) >= 0) {
        n.json = NULL;
        return attribute_text(f, name.chars)
                   ? read_attribute(n, f, name.chars,
                                    quantity_stated(n, attribute_heading(f, name.chars)),
                                    &pushed[1])
                   : refuse_key(n, "%s: shape %zu has no value for \"%s\"; give it one", f->file,
                                f->shape + 1, name.chars);
    }
    return refuse_name(tree, at, link_names, n.reader->why) || blame_key(n);
}

bool read_link_formula(node n, const feature *f, link_spec *link)
{
    arena scratch = {0};
    formula_tree tree = {0};
    double *const code =
        formula_read(n.json->valuestring, &tree, &scratch, n.reader->why) || blame_key(n)
            ? arena_allocate(&n.reader->spec->memory, 2 * (size_t)tree.count, sizeof *code,
                             n.reader->why)
            : NULL;
    bool ok = code != NULL;
    for (int k = 0, depth = 0; ok && k < tree.count; k++) {
        double *const own = code + 2 * (size_t)k;
        own[0] = tree.nodes[k].op;
        own[1] = tree.nodes[k].number;
        depth += 1 - operations[tree.nodes[k].op].operands;
        ok = (tree.nodes[k].op != OP_NAME || push_name(n, f, &tree, k, own)) &&
             (depth <= LINK_STACK ||
              refuse_key(n,
                         "has more than the limit of %d values pending; use fewer brackets or "
                         "choices within each other",
                         LINK_STACK));
    }
    link->law = LAW_FORMULA;
    link->code = code;
    link->code_length = (size_t)tree.count;
    arena_free(&scratch);
    return ok;
}
