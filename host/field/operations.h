/* What a formula can do. kernels/formulas/operations.cl has the same for the device. */
#ifndef RIPA_OPERATIONS_H
#define RIPA_OPERATIONS_H

enum { MOST_OPERANDS = 3 };

/* The functions that a formula calls by name follow these. */
enum {
    OP_NUMBER,
    OP_NAME,
    OP_CHOOSE,
    OP_OR,
    OP_AND,
    OP_LESS,
    OP_AT_MOST,
    OP_GREATER,
    OP_AT_LEAST,
    OP_EQUAL,
    OP_UNEQUAL,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_NEGATE,
    OP_INVERT, /* only in a program, where quotients share it */
    OP_POWER,
    FIRST_FUNCTION = OP_POWER
};

typedef struct {
    const char *name; /* on the device it is op_NAME */
    int operands;
    /* Its derivatives by each operand, as formulas of the operands a, b and c and the result f.
       NULL is 0. */
    const char *slopes[MOST_OPERANDS];
    double (*of_one)(double);
    double (*of_two)(double, double);
} operation;

extern const operation operations[]; /* up to one without a name */

/* -1 if there is no such function. */
int find_function(const char *name);

double apply_operation(int op, double a, double b, double c);

#endif
