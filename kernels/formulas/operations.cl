/* What a formula can do, as host/field/operations.c has it. */

#define OF_ONE(name, result)        \
    INLINE vreal op_##name(vreal a) \
    {                               \
        return result;              \
    }
#define OF_TWO(name, result)                 \
    INLINE vreal op_##name(vreal a, vreal b) \
    {                                        \
        return result;                       \
    }
#define TRUTH(condition) ((condition) ? (vreal)1 : (vreal)0)

/* sin and cos reduce a huge angle with a table, which a GPU would keep on its stack. */
#if DOUBLE_PRECISION
#define HALF_TURNS(angle) ((angle)*M_1_PI)
#else
#define HALF_TURNS(angle) ((angle)*M_1_PI_F)
#endif

INLINE vreal op_choose(vreal a, vreal b, vreal c)
{
    return a != 0 ? b : c;
}

// clang-format off
OF_TWO(or, TRUTH((a != 0) | (b != 0)))
OF_TWO(and, TRUTH((a != 0) & (b != 0)))
OF_TWO(less, TRUTH(a < b))
OF_TWO(at_most, TRUTH(a <= b))
OF_TWO(greater, TRUTH(a > b))
OF_TWO(at_least, TRUTH(a >= b))
OF_TWO(equal, TRUTH(a == b))
OF_TWO(unequal, TRUTH(a != b))
OF_TWO(add, a + b)
OF_TWO(subtract, a - b)
OF_TWO(multiply, a * b)
OF_TWO(divide, a / b)
OF_ONE(negate, -a)
OF_ONE(invert, 1 / a)
OF_TWO(pow, pow(a, b))
OF_ONE(sin, sinpi(HALF_TURNS(a)))
OF_ONE(cos, cospi(HALF_TURNS(a)))
OF_ONE(tan, op_sin(a) / op_cos(a))
OF_ONE(asin, asin(a))
OF_ONE(acos, acos(a))
OF_ONE(atan, atan(a))
OF_TWO(atan2, atan2(a, b))
OF_ONE(sinh, sinh(a))
OF_ONE(cosh, cosh(a))
OF_ONE(tanh, tanh(a))
OF_ONE(asinh, asinh(a))
OF_ONE(acosh, acosh(a))
OF_ONE(atanh, atanh(a))
OF_ONE(exp, exp(a))
OF_ONE(log, log(a))
OF_ONE(ln, log(a))
OF_ONE(log2, log2(a))
OF_ONE(log10, log10(a))
OF_ONE(sqrt, sqrt(a))
OF_ONE(abs, fabs(a))
OF_ONE(sign, TRUTH(a > 0) - TRUTH(a < 0))
OF_ONE(rint, floor(a + 0.5f))
OF_ONE(floor, floor(a))
OF_ONE(ceil, ceil(a))
OF_ONE(erf, erf(a))
OF_ONE(erfc, erfc(a))
OF_TWO(hypot, sqrt(a * a + b * b))
OF_TWO(mod, a - b * floor(a / b))
OF_TWO(min, b < a ? b : a)
OF_TWO(max, b > a ? b : a)
// clang-format on
