/* Preloaded, it plays a driver whose single precision is as rough as OpenCL 1.2 allows: 2.5 ulps
   for a quotient, 3 for sqrt, 2 for cbrt and log, and 16 for powr. It rewrites each program. */
#include <CL/cl.h>
#include <ctype.h>
#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A value's own bits say which way it errs. An ulp in a divisor is up to two in the quotient. */
static const char prelude[] =
    "#if DOUBLE_PRECISION\n"
    "#define DIVISOR(x) x\n"
    "#else\n"
    "#define ROUGH static inline __attribute__((overloadable, always_inline))\n"
    "#define NUDGED(n) ROUGH float##n nudged(float##n x, int ulps) {"
    "    const int##n way = as_int##n(as_uint##n(x) * 0x9e3779b1u) >> 31 | 1;"
    "    const float##n near = as_float##n(as_int##n(x) + way * ulps);"
    "    return (fabs(x) > 1e-37f) & (fabs(x) < 1e38f) ? near : x; }\n"
    "NUDGED() NUDGED(4) NUDGED(8) NUDGED(16)\n"
    "#define EXACT(type) ROUGH type nudged(type x, int ulps) { return x; }\n"
    "EXACT(int) EXACT(uint) EXACT(long) EXACT(ulong)\n"
    "#define DIVISOR(x) __builtin_choose_expr(__builtin_classify_type(x) == 1, x, nudged(x, 1))\n"
    "#define rough_sqrt(x) nudged(sqrt(x), 2)\n"
    "#define rough_cbrt(x) nudged(cbrt(x), 1)\n"
    "#define rough_log(x) nudged(log(x), 1)\n"
    "#define rough_powr(x, y) nudged(powr(x, y), 15)\n"
    "#endif\n"
    "#if DOUBLE_PRECISION\n"
    "#define rough_sqrt sqrt\n#define rough_cbrt cbrt\n"
    "#define rough_log log\n#define rough_powr powr\n"
    "#endif\n";

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool is_in_word(char c)
{
    return isalnum((unsigned char)c) || c == '_' || c == '.';
}

static const char *past_brackets(const char *c)
{
    for (int depth = 0; (depth += (*c == '(' || *c == '[') - (*c == ')' || *c == ']')) > 0;) {
        c++;
    }
    return c + 1;
}

/* A cast runs straight into what it casts, so it needs no rule of its own. */
static const char *past_operand(const char *c)
{
    for (c += strspn(c, " \n\\-");;) {
        if (*c == '(' || *c == '[') {
            c = past_brackets(c);
        } else if (starts_with(c, "->")) {
            c += 2;
        } else if (is_in_word(*c)) {
            c++;
        } else {
            return c;
        }
    }
}

static void roughen(const char *source, FILE *out)
{
    const char *open_until[16];
    size_t open = 0;
    for (const char *c = source; *c; c++) {
        for (; open > 0 && open_until[open - 1] == c; open--) {
            fputc(')', out);
        }
        if (starts_with(c, "/*")) {
            c = strstr(c, "*/") + 1;
            continue;
        }
        if (starts_with(c, "sqrt(") || starts_with(c, "cbrt(") || starts_with(c, "log(") ||
            starts_with(c, "powr(")) {
            fputs("rough_", out);
        }
        fputc(*c, out);
        if (c > source && starts_with(c - 1, " /") && isspace((unsigned char)c[1])) {
            open_until[open++] = past_operand(c + 1);
            fputs(" DIVISOR(", out);
        }
    }
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char **sources,
                                     const size_t *lengths, cl_int *code)
{
    __typeof__(clCreateProgramWithSource) *const real = dlsym(RTLD_NEXT, __func__);
    char *text = NULL;
    size_t size = 0;
    FILE *const out = open_memstream(&text, &size);
    if (!out || lengths) {
        abort();
    }
    fputs(prelude, out);
    for (cl_uint n = 0; n < count; n++) {
        roughen(sources[n], out);
    }
    fclose(out);
    cl_program program = real(context, 1, (const char **)&text, NULL, code);
    free(text);
    return program;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
