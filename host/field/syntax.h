/* Parses a formula to a tree, from which both the host and the device evaluate it. */
#ifndef RIPA_SYNTAX_H
#define RIPA_SYNTAX_H

#include "base/arena.h"
#include "base/text.h"
#include "field/operations.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789"

typedef struct {
    int op;
    int operands[MOST_OPERANDS];
    int first; /* of the nodes below it, which end with this one */
    int at;    /* in the source */
    double number;
} formula_node;

/* Each node follows its operands, so the last is the root. */
typedef struct {
    const char *source;
    formula_node *nodes;
    int count;
} formula_tree;

bool parse_formula(const char *source, formula_tree *tree, arena *owner, failure *why);

/* Of a node of OP_NAME. */
phrase name_in(const formula_tree *tree, int node);

/* "at position 5 of "..."", for a message. */
phrase describe_position(const char *source, int at);

bool is_function_name(const char *name);

#endif
