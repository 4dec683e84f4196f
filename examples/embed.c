/* Sets a standing wave in a basin, and watches it swing once.

       cc embed.c $(pkg-config --cflags --libs ripa) -lm */
#include <math.h>
#include <ripa/ripa.h>
#include <stdio.h>

enum { CELLS = 100 };

static const char basin[] = "{\"grid\": {\"x\": [0, 1], \"nx\": 100}, \"gravity\": 1,"
                            " \"initial\": {\"h\": 1}, \"time\": {\"end\": 2}}";

static ripa_status swing(ripa_solver *solver)
{
    double x[CELLS];
    double h[CELLS];
    ripa_status status = ripa_get_centres(solver, x, NULL);
    for (int i = 0; !status && i < CELLS; i++) {
        h[i] = 1 + 0.001 * cos(acos(-1) * x[i]);
    }
    status = status ? status : ripa_set_field(solver, RIPA_DEPTH, h, CELLS);
    for (int quarter = 0; !status && quarter <= 4; quarter++) {
        ripa_diagnostics now;
        status = ripa_advance(solver, 0.5 * quarter);
        status = status ? status : ripa_get_field(solver, RIPA_DEPTH, h, CELLS);
        status = status ? status : ripa_get_diagnostics(solver, &now);
        if (!status) {
            printf("t = %.1f  h(west) = %.4f  mass = %.12f\n", now.time, h[0], now.mass);
        }
    }
    return status;
}

int main(void)
{
    ripa_solver *solver = NULL;
    ripa_status status = ripa_create_from_string(basin, NULL, &solver);
    status = status ? status : swing(solver);
    if (status) {
        fprintf(stderr, "%s\n", ripa_last_error(solver));
    }
    ripa_destroy(solver);
    return (int)status;
}
