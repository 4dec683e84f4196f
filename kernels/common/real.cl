/* `real` is the run's precision, and `vreal` is LANES neighbouring cells of a row: a native vector
   in the CPU shape, a plain `real` in the GPU shape. Literals carry the suffix f and are exact in
   single precision, so they serve both precisions and never ask for fp64. */

#define INLINE static inline __attribute__((always_inline))
#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)

#if DOUBLE_PRECISION
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define REAL double
#define WHOLE long
#define EPSILON DBL_EPSILON
#else
#define REAL float
#define WHOLE int
#define EPSILON FLT_EPSILON
#endif

#if LANES == 1
#define WIDE(name) name
typedef int vmask;
#else
#define WIDE(name) JOIN(name, LANES)
typedef WIDE(WHOLE) vmask;
#endif

typedef REAL real;
typedef WIDE(REAL) vreal;
typedef WIDE(float) vfloat;

/* In single precision NVIDIA's compiler wraps each root and each division in three instructions,
   for denormals and for divisors above 2^126. These give the same bits without them. */
#if defined(__NV_CL_C_VERSION) && !DOUBLE_PRECISION
INLINE float flushing_sqrt(float x)
{
    asm("sqrt.approx.ftz.f32 %0, %0;" : "+f"(x));
    return x;
}
#undef sqrt
#define sqrt flushing_sqrt

INLINE float flushing_quotient(float a, float b)
{
    asm("div.approx.ftz.f32 %0, %0, %1;" : "+f"(a) : "f"(b));
    return a;
}
#define QUOTIENT(a, b) flushing_quotient(a, b)
#else
#define QUOTIENT(a, b) ((a) / (b))
#endif

/* Starts a sum. The compiler may drop an added -0, but not an added 0. */
#define NOTHING ((vreal)-0.0f)

/* Macros, because OpenCL 1.2 has no pointer that serves every address space. */
#if LANES == 1
#define LOAD(space, pointer) (*(pointer))
#define LOAD_FLOATS(pointer) (*(pointer))
#define STORE(value, space, pointer) (*(pointer) = (value))
#elif CLANG_BUILTINS
/* PoCL's vload and vstore move a vector in four pieces. */
typedef vreal __attribute__((aligned(sizeof(real)))) unaligned_vreal;
typedef vfloat __attribute__((aligned(sizeof(float)))) unaligned_vfloat;
#define LOAD(space, pointer) (*(space const unaligned_vreal *)(pointer))
#define LOAD_FLOATS(pointer) (*(global const unaligned_vfloat *)(pointer))
#define STORE(value, space, pointer) (*(space unaligned_vreal *)(pointer) = (value))
#else
#define LOAD(space, pointer) WIDE(vload)(0, pointer)
#define LOAD_FLOATS(pointer) WIDE(vload)(0, pointer)
#define STORE(value, space, pointer) WIDE(vstore)(value, 0, pointer)
#endif

/* Drag and subgrid terrain are worked out in single precision, which is finer than either is known
   and takes a quarter of the time over roots. */
INLINE vfloat narrow(vreal x)
{
#if CLANG_BUILTINS
    return __builtin_convertvector(x, vfloat);
#else
    return WIDE(convert_float)(x);
#endif
}

INLINE vreal widen(vfloat x)
{
#if CLANG_BUILTINS
    return __builtin_convertvector(x, vreal);
#else
    return WIDE(JOIN(convert_, REAL))(x);
#endif
}

/* Guards work that few cells need. What it guards must leave the other lanes as they were, so that
   a cell's result never depends on which cells share its vector. */
INLINE bool any_lane(vmask condition)
{
#if LANES == 1
    return condition;
#elif CLANG_BUILTINS && __clang_major__ >= 14
    return __builtin_expect(__builtin_reduce_or(condition) != 0, 0);
#else
    return any(condition);
#endif
}

/* One instruction each. On a CPU fmin and fmax would take three, but a GPU has them for floats.
   The comparison passes on a NaN in b, and those two pass on none. */
#define DROPS_NAN (LANES == 1 && !DOUBLE_PRECISION)

INLINE vreal lesser(vreal a, vreal b)
{
    return DROPS_NAN ? fmin(a, b) : a < b ? a : b;
}

INLINE vreal greater(vreal a, vreal b)
{
    return DROPS_NAN ? fmax(a, b) : a > b ? a : b;
}

INLINE vreal within(vreal value, vreal low, vreal high)
{
    return lesser(greater(value, low), high);
}

INLINE vreal mean(vreal a, vreal b)
{
    return 0.5f * (a + b);
}

INLINE vreal square(vreal a)
{
    return a * a;
}

/* A pair is never indexed by a variable, even one that inlining will make constant: some compilers
   would then leave its struct, and all that it points to, in memory. */
#define ON(pair, axis) ((axis) == X ? (pair)[X] : (pair)[Y])
#define MOVE(pair, axis, cells) \
    ((pair)[X] += (axis) == X ? (cells) : 0, (pair)[Y] += (axis) == Y ? (cells) : 0)
