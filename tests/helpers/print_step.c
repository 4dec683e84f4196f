/* Prints the step program that a case gets in the GPU shape, for other compilers to try: a line of
   build options, then the source. */
#include "solver/solver.h"

#include <stdio.h>

static bool print_program(cl_kernel step, cl_device_id device)
{
    static char options[1 << 12];
    static char source[1 << 18];
    cl_program program[1];
    return !clGetKernelInfo(step, CL_KERNEL_PROGRAM, sizeof program, program, NULL) &&
           !clGetProgramBuildInfo(*program, device, CL_PROGRAM_BUILD_OPTIONS, sizeof options,
                                  options, NULL) &&
           !clGetProgramInfo(*program, CL_PROGRAM_SOURCE, sizeof source, source, NULL) &&
           printf("%s\n%s", options, source) > 0;
}

int main(int count, char **words)
{
    const team alone = TEAM_OF_ONE;
    const solver_options options = {.tiles.shape = SHAPE_GPU};
    failure why = {0};
    case_spec spec = {0};
    const bool read = count == 2 && case_from_string(&spec, words[1], &why);
    solver *const s = read ? solver_create(&spec, &alone, options, &why) : NULL;
    const bool printed = s && print_program(s->kernels[KERNEL_STEP], s->device.info.id);
    fputs(why.message, stderr);
    solver_destroy(s);
    case_free(&spec);
    return !printed;
}
