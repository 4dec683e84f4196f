#include "field/operations.h"

#include <math.h>
#include <string.h>

static double floored_modulo(double a, double b)
{
    return a - b * floor(a / b);
}

static double sign_of(double a)
{
    return (a > 0) - (a < 0);
}

static double nearest_whole(double a)
{
    return floor(a + 0.5);
}

/* Unlike fmin and fmax, these keep a first operand that is NaN. */
static double least(double a, double b)
{
    return b < a ? b : a;
}

static double greatest(double a, double b)
{
    return b > a ? b : a;
}

static double power(double a, double b)
{
    return b == 2 ? a * a : b == 3 ? a * a * a : b == 4 ? a * a * a * a : pow(a, b);
}

const operation operations[] = {[OP_NUMBER] = {.name = "number"},
                                [OP_NAME] = {.name = "name"},
                                [OP_CHOOSE] = {"choose", .operands = 3},
                                [OP_OR] = {"or", .operands = 2},
                                [OP_AND] = {"and", .operands = 2},
                                [OP_LESS] = {"less", .operands = 2},
                                [OP_AT_MOST] = {"at_most", .operands = 2},
                                [OP_GREATER] = {"greater", .operands = 2},
                                [OP_AT_LEAST] = {"at_least", .operands = 2},
                                [OP_EQUAL] = {"equal", .operands = 2},
                                [OP_UNEQUAL] = {"unequal", .operands = 2},
                                [OP_ADD] = {"add", 2, .slopes = {"1", "1"}},
                                [OP_SUBTRACT] = {"subtract", 2, .slopes = {"1", "-1"}},
                                [OP_MULTIPLY] = {"multiply", 2, .slopes = {"b", "a"}},
                                [OP_DIVIDE] = {"divide", 2, .slopes = {"1/b", "-f/b"}},
                                [OP_NEGATE] = {"negate", 1, .slopes = {"-1"}},
                                [OP_INVERT] = {"invert", 1, .slopes = {"-f*f"}},
                                [OP_POWER] = {"pow", 2, {"b*f/a", "f*log(a)"}, .of_two = power},
                                {"sin", 1, {"cos(a)"}, .of_one = sin},
                                {"cos", 1, {"-sin(a)"}, .of_one = cos},
                                {"tan", 1, {"1 + f^2"}, .of_one = tan},
                                {"asin", 1, {"1/sqrt(1 - a^2)"}, .of_one = asin},
                                {"acos", 1, {"-1/sqrt(1 - a^2)"}, .of_one = acos},
                                {"atan", 1, {"1/(1 + a^2)"}, .of_one = atan},
                                {"atan2", 2, {"b/(a^2 + b^2)", "-a/(a^2 + b^2)"}, .of_two = atan2},
                                {"sinh", 1, {"cosh(a)"}, .of_one = sinh},
                                {"cosh", 1, {"sinh(a)"}, .of_one = cosh},
                                {"tanh", 1, {"1 - f^2"}, .of_one = tanh},
                                {"asinh", 1, {"1/sqrt(a^2 + 1)"}, .of_one = asinh},
                                {"acosh", 1, {"1/sqrt(a^2 - 1)"}, .of_one = acosh},
                                {"atanh", 1, {"1/(1 - a^2)"}, .of_one = atanh},
                                {"exp", 1, {"f"}, .of_one = exp},
                                {"log", 1, {"1/a"}, .of_one = log},
                                {"ln", 1, {"1/a"}, .of_one = log},
                                {"log2", 1, {"1/log(2)/a"}, .of_one = log2},
                                {"log10", 1, {"1/log(10)/a"}, .of_one = log10},
                                {"sqrt", 1, {"0.5/f"}, .of_one = sqrt},
                                {"abs", 1, {"sign(a)"}, .of_one = fabs},
                                {"sign", 1, .of_one = sign_of},
                                {"rint", 1, .of_one = nearest_whole},
                                {"floor", 1, .of_one = floor},
                                {"ceil", 1, .of_one = ceil},
                                {"erf", 1, {"1.1283791670955126*exp(-a^2)"}, .of_one = erf},
                                {"erfc", 1, {"-1.1283791670955126*exp(-a^2)"}, .of_one = erfc},
                                {"hypot", 2, {"a/f", "b/f"}, .of_two = hypot},
                                {"mod", 2, {"1", "-floor(a/b)"}, .of_two = floored_modulo},
                                {"min", 2, {"a <= b", "b < a"}, .of_two = least},
                                {"max", 2, {"a >= b", "b > a"}, .of_two = greatest},
                                {.name = NULL}};

int find_function(const char *name)
{
    for (int op = FIRST_FUNCTION; operations[op].name; op++) {
        if (strcmp(name, operations[op].name) == 0) {
            return op;
        }
    }
    return -1;
}

double apply_operation(int op, double a, double b, double c)
{
    switch (op) {
    case OP_CHOOSE:
        return a != 0 ? b : c;
    case OP_OR:
        return a != 0 || b != 0;
    case OP_AND:
        return a != 0 && b != 0;
    case OP_LESS:
        return a < b;
    case OP_AT_MOST:
        return a <= b;
    case OP_GREATER:
        return a > b;
    case OP_AT_LEAST:
        return a >= b;
    case OP_EQUAL:
        return a == b;
    case OP_UNEQUAL:
        return a != b;
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_DIVIDE:
        return a / b;
    case OP_NEGATE:
        return -a;
    case OP_INVERT:
        return 1 / a;
    default:
        return operations[op].of_one ? operations[op].of_one(a) : operations[op].of_two(a, b);
    }
}
