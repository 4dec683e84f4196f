/* The formulas that a device evaluates, as one graph of operations. No text is left in it: a name
   has become an index, and a number a parameter. */
#ifndef RIPA_PROGRAM_H
#define RIPA_PROGRAM_H

#include "common/layout.h"
#include "field/syntax.h"

/* Here OP_NAME reads a variable of the state, and OP_FIELD a slot. */
enum { OP_FIELD = -1 };

/* Sets of STATE_H and the like. A field in time counts as STATE_TIME. */
enum {
    READS_GRADIENT = 1 << STATE_VORTICITY | 1 << STATE_DIVERGENCE | 1 << STATE_STRAIN,
    READS_MOTION = 1 << STATE_U | 1 << STATE_V | READS_GRADIENT,
    READS_STATE = ~(1 << STATE_CELL_SIZE | 1 << STATE_TIME)
};

typedef struct {
    int op;
    int operands[MOST_OPERANDS]; /* earlier instructions */
    int index;                   /* of the variable, the slot or the parameter */
    int reads;
    double number;
} instruction;

/* Like a device it keeps its first failure, and then goes on harmlessly. */
typedef struct {
    instruction *code;
    int length;
    double *parameters;
    int parameter_count;
    failure *why;
} program;

bool program_open(program *p, arena *owner, failure *why);

/* Each of these returns the instruction that gives the value. */
int add_literal(program *p, double number);
int add_variable(program *p, int variable);
int add_slot_value(program *p, int slot, bool varies_in_time);
int add_operation(program *p, int op, const int operands[MOST_OPERANDS]);

/* A node of a tree, given the instructions of its operands in `done`. */
int add_tree_node(program *p, const formula_tree *tree, int node, const int *done);

/* A formula of our own, in which a, b, c and f stand for these instructions. */
#define ADD_FORMULA(p, source, ...) add_formula_of(p, source, (int[4]){__VA_ARGS__})
int add_formula_of(program *p, const char *source, const int given[4]);

/* By a variable of the state. NO_SLOPE if it is 0. */
enum { NO_SLOPE = -1 };
int add_derivative(program *p, int of, int variable);

/* Sets `needed` for the instructions that lead to one. */
void mark_needed(const program *p, int root, bool *needed);

/* Makes parameters of the numbers that lead to it. */
void take_parameters(program *p, int root);

#endif
