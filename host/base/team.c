#include "base/team.h"

#include <stdlib.h>

int launched_processes(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    for (size_t n = 0; n < COUNT_OF(names); n++) {
        const char *value = getenv(names[n]);
        if (value) {
            return (int)strtol(value, NULL, 10);
        }
    }
    return 1;
}

bool team_agree(const team *crew, failure *why)
{
    double seniority = all_well(why) ? 0 : crew->size - crew->rank;
    team_maximum(crew, &seniority, 1);
    if (seniority > 0) {
        team_broadcast(crew, crew->size - (int)seniority, why, sizeof *why);
    }
    return all_well(why);
}
