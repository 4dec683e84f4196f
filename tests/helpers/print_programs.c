/* Prints the programs that a case gets in the GPU shape, for other compilers to try. Each is a line
   of build options, the source, and a NUL. The arguments are a case file and any KEY=VALUE.

   The linker sends the solver's calls here, so that nothing is compiled or launched. */
#include "level/plan.h"
#include "solver/solver.h"

#include <stdio.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,misc-unused-parameters): the linker's names. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

void __wrap_device_build(device *d, const char **sources, size_t source_count, const char *options,
                         const char *const *names, cl_kernel *kernels)
{
    puts(options);
    for (size_t n = 0; n < source_count; n++) {
        fputs(sources[n], stdout);
    }
    putchar('\0');
}

size_t __wrap_kernel_group_limit(device *d, cl_kernel kernel)
{
    return d->info.largest_group;
}

cl_int __wrap_clSetKernelArg(cl_kernel kernel, cl_uint index, size_t bytes, const void *value)
{
    return CL_SUCCESS;
}

void __wrap_run_groups(launch *l, size_t groups_x, size_t groups_y, size_t group_size)
{
}

/* The least local memory that OpenCL promises. */
void __real_device_open(device *d, const device_info *info);
void __wrap_device_open(device *d, const device_info *info)
{
    device_info least = *info;
    least.local_memory = 32768;
    __real_device_open(d, &least);
}
/* NOLINTEND(bugprone-reserved-identifier,misc-unused-parameters) */

int main(int count, char **words)
{
    const team alone = TEAM_OF_ONE;
    failure why = {0};
    case_spec spec = {0};
    solver *s = NULL;
    if (count >= 2 &&
        case_from_file(&spec, words[1], (const char *const *)words + 2, (size_t)count - 2, &why)) {
        const solver_options options = {"cpu", usual_tiles(NULL, SHAPE_GPU, spec.single), 0};
        s = solver_create(&spec, &alone, options, &why);
    }
    const bool printed = s && fflush(stdout) == 0;
    fputs(why.message, stderr);
    solver_destroy(s);
    case_free(&spec);
    return !printed;
}
