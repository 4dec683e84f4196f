/* Written against the released header beside it, and linked with today's library. Water that is set
   moving round a ring keeps its speed and its mass. */
#include "include/ripa/ripa.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

int main(void)
{
    enum { CELLS = 8 };
    const char *const json = "{\"grid\": {\"x\": [0, 4], \"nx\": 8}, \"initial\": {\"h\": 2},"
                             " \"boundary\": \"periodic\", \"time\": {\"end\": 1}}";
    double speeds[CELLS + 1] = {3, 3, 3, 3, 3, 3, 3, 3, 3};
    double x[CELLS] = {0};
    size_t nx = 0;
    size_t ny = 0;
    ripa_diagnostics found = {0};
    ripa_solver *solver = NULL;
    const int failed = ripa_create_from_file("no such case", NULL, &solver) != RIPA_BAD_INPUT ||
                       !strstr(ripa_last_error(NULL), "no such case") ||
                       ripa_create_from_string(json, "cpu", &solver) ||
                       ripa_grid_size(solver, &nx, &ny) || ripa_get_centres(solver, x, NULL) ||
                       ripa_set_field(solver, RIPA_U_FACE, speeds, CELLS + 1) ||
                       ripa_advance(solver, 0.5) || ripa_get_field(solver, RIPA_U, speeds, CELLS) ||
                       ripa_get_diagnostics(solver, &found);
    printf("ripa %s: %s\n", ripa_version(), ripa_last_error(solver));
    ripa_destroy(solver);
    return failed || nx != CELLS || ny != 1 || x[1] != 0.75 || found.time != 0.5 ||
           fabs(found.mass - 8) + fabs(speeds[2] - 3) + fabs(found.speed_max - 3) > 1e-12;
}
