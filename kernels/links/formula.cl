/* A link's own formula. Every link may have another, so they are data for a small stack machine.
   The host lists the operations that any of them uses. */

#define APPLY_1(name) name(stack[top])
#define APPLY_2(name) name(stack[top], stack[top + 1])
#define APPLY_3(name) name(stack[top], stack[top + 1], stack[top + 2])
#define APPLY_IF(code, name, operands)       \
    if (op == (code)) {                      \
        top -= (operands)-1;                 \
        stack[top] = APPLY_##operands(name); \
    }

INLINE real run_formula(global const real *code, int length, const real names[LINK_NAMES])
{
    real stack[LINK_STACK];
    int top = -1;
    stack[0] = 0;
    for (; HAS_LINK_FORMULAS && length > 0; length--, code += 2) {
        const int op = (int)code[0];
        if (op <= PUSH_NAME) {
            stack[++top] = op == PUSH_NAME ? names[(int)code[1]] : code[1];
        }
        EACH_LINK_OPERATION(APPLY_IF)
    }
    return stack[0];
}
