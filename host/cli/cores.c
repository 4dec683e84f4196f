/* The threads of a CPU device, and the cores that they get. */
#include "cli/cli.h"

#include "base/machine.h"

#include <stdio.h>
#include <stdlib.h>

/* What the user asked for, or what this process's share of the machine would take. */
static size_t wanted_threads;

void share_cores(const team *crew)
{
    const size_t share = larger(machine_cores() / (size_t)crew->node_size, 1);
    const size_t usual = smaller(usable_cores(), share);
    char threads[24];
    snprintf(threads, sizeof threads, "%zu", usual);
    /* The name changed with PoCL 4. */
    const char *asked = getenv("POCL_CPU_MAX_CU_COUNT");
    asked = asked ? asked : getenv("POCL_MAX_PTHREAD_COUNT");
    wanted_threads = find_launcher().variable ? share : usual;
    wanted_threads = asked ? strtoul(asked, NULL, 10) : wanted_threads;
    setenv("POCL_MAX_PTHREAD_COUNT", asked ? asked : threads, false);
    setenv("POCL_CPU_MAX_CU_COUNT", asked ? asked : threads, false);
}

void warn_of_few_cores(solver *s, failure *why)
{
    const device_info *const info = &s->device.info;
    const size_t threads = info->is_pocl ? larger(wanted_threads, info->compute_units)
                                         : smaller(info->compute_units, machine_cores());
    const size_t cores = usable_cores();
    if (!info->is_gpu && threads > cores) {
        add_warning(&s->warnings, why,
                    "this process has work for %zu threads, but is bound to %zu core%s; %s",
                    threads, cores, cores == 1 ? "" : "s",
                    find_launcher().variable
                        ? "start it with mpirun --bind-to none, or srun --cpus-per-task"
                        : "give it more, or lower POCL_MAX_PTHREAD_COUNT");
    }
}
