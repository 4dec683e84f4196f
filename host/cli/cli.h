/* The command line. Only this folder prints or exits. */
#ifndef RIPA_CLI_H
#define RIPA_CLI_H

#include "solver/solver.h"

#include <stdio.h>

typedef struct {
    const char *name;
    const char *value; /* its name in the help; NULL for a switch */
    const char *help;  /* NULL to keep it out of the help */
} option;

typedef struct arguments arguments;

typedef struct {
    const char *name, *operands, *summary;
    size_t least_operands, most_operands;
    const option *options; /* ends with a NULL name */
    bool uses_team;
    /* Returns the exit status. A recorded failure is printed by the caller, and overrides it. */
    int (*run)(const arguments *given, team *team, failure *why);
} command;

struct arguments {
    const char *program;
    size_t count;
    const option **options; /* NULL for an operand */
    const char **values;
    arena memory;
};

extern const command run_command, check_command, devices_command, plot_command, converge_command,
    bench_command, selftest_command, tune_command, examples_command;

/* clang-format off */
#define OPTION_SET {"--set", "KEY=VALUE", "change the case: a dotted key, and JSON or a bare string; null removes a key"}
#define OPTION_DEVICE {"--device", "N|cpu|gpu", "the device to use; by default the best GPU, else a CPU"}
#define OPTION_SHAPE {"--shape", "cpu|gpu", "force a launch shape; by default it follows the device"}
/* clang-format on */

bool parse_arguments(const command *c, int count, char **words, arguments *given, failure *why);
void print_help(const command *c);

/* The nth value of an option, or with a NULL name the nth operand. NULL if there is none. */
const char *nth_value(const arguments *given, const char *name, size_t n);
const char *last_value(const arguments *given, const char *name);
bool number_value(const char *name, const char *word, double *value, failure *why);

/* These read the options above. */
bool load_case(const arguments *given, const team *team, case_spec *spec, failure *why);
bool load_doubled_case(const arguments *given, const team *team, size_t doublings, case_spec *spec,
                       failure *why);
bool load_coarse_case(const arguments *given, size_t most_cells, case_spec *spec, failure *why);
bool read_solver_options(const arguments *given, solver_options *options, failure *why);

/* The same for a command that stays on one device, whatever the precision. */
bool read_one_device(const arguments *given, solver_options *options, device_info *chosen,
                     failure *why);

/* While the guard is on, a driver that ends the process leaves a status and a message of ours. */
void guard_set_up(bool on);

void print_warnings(solver *s, FILE *to);
void print_readings(const case_spec *spec);
void print_idle_gpus(const catalogue *found, FILE *to);
phrase describe_tiles(tiling tiles);
phrase describe_grid(const grid_spec *grid);
phrase describe_duration(double seconds);

/* Tells PoCL how many threads this process may use, unless the user has. */
void share_cores(const team *team);

/* What the user asked for, or what this process's share of the machine would take. */
size_t threads_wanted(void);

/* trial.c: how many steps the solver's case will take. */
typedef struct {
    double steps;
    bool is_least;     /* it may flood, and no trial could be run */
    phrase trial_grid; /* empty if the first step was enough to tell */
} step_forecast;

step_forecast forecast_steps(const arguments *given, const solver *s, solver_options options);

#endif
