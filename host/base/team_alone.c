/* The team of a build without MPI. */
#include "base/team.h"

bool team_join(team *crew, failure *why)
{
    *crew = TEAM_OF_ONE;
    return find_launcher().processes <= 1 ||
           refuse(why, "this ripa was built without MPI; run it alone, or build it with this "
                       "machine's MPI (docs/installing.md)");
}

/* NOLINTBEGIN(readability-non-const-parameter): the signatures are those of team.h. */

void team_leave(team *crew)
{
    (void)crew;
}

bool team_shrink(team *crew, int members)
{
    (void)crew, (void)members;
    return true;
}

void team_maximum(const team *crew, double *values, size_t count)
{
    (void)crew, (void)values, (void)count;
}

void team_sum(const team *crew, double *values, size_t count)
{
    (void)crew, (void)values, (void)count;
}

void team_broadcast(const team *crew, int from, void *data, size_t bytes)
{
    (void)crew, (void)from, (void)data, (void)bytes;
}

void team_send(const team *crew, int to, const void *data, size_t bytes)
{
    (void)crew, (void)to, (void)data, (void)bytes;
}

void team_receive(const team *crew, int from, void *data, size_t bytes)
{
    (void)crew, (void)from, (void)data, (void)bytes;
}

void team_exchange(const team *crew, const team_swap *swaps, size_t count)
{
    (void)crew, (void)swaps, (void)count;
}
/* NOLINTEND(readability-non-const-parameter) */
