#include "cli/cli.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const option *find_option(const command *c, const char *word, failure *why)
{
    const char *names[16] = {NULL};
    const char *const name = strcmp(word, "--output") == 0 ? "-o" : word;
    const size_t length = strcspn(name, "=");
    for (size_t n = 0; c->options[n].name; n++) {
        names[n] = c->options[n].name;
        if (strlen(names[n]) == length && strncmp(names[n], name, length) == 0) {
            return &c->options[n];
        }
    }
    (void)refuse(why, "unknown option %s; did you mean %s? See `ripa %s --help`", word,
                 names[0] ? nearest_word(word, names) : "--help", c->name);
    return NULL;
}

bool parse_arguments(const command *c, int count, char **words, arguments *given, failure *why)
{
    given->options = arena_allocate(&given->memory, (size_t)count, sizeof(const option *), why);
    given->values = arena_allocate(&given->memory, (size_t)count, sizeof *given->values, why);
    size_t operands = 0;
    for (int n = 0; given->options && given->values && n < count; n++, given->count++) {
        const char *value = words[n];
        const option *const o = *value == '-' ? find_option(c, value, why) : NULL;
        const char *const equals = o ? strchr(value, '=') : NULL;
        if (o && o->value) {
            value = equals ? equals + 1 : words[++n];
        }
        if (!all_well(why) || !value || !*value || (equals && !o->value)) {
            return refuse(why, "%s: a value is missing or not wanted; see `ripa %s --help`",
                          o ? o->name : c->name, c->name);
        }
        operands += !o;
        given->options[given->count] = o;
        given->values[given->count] = value;
    }
    return all_well(why) && ((operands >= c->least_operands && operands <= c->most_operands) ||
                             refuse(why, "usage: ripa %s %s[options]; see `ripa %s --help`",
                                    c->name, c->operands, c->name));
}

void print_help(const command *c)
{
    printf("Usage: ripa %s %s%s\n\n%s\n%s", c->name, c->operands,
           c->options->name ? "[options]" : "", c->summary, c->options->name ? "\n" : "");
    for (const option *o = c->options; o->name; o++) {
        if (o->help) {
            printf("  %s %-*s %s\n", o->name, 20 - (int)strlen(o->name), o->value ? o->value : "",
                   o->help);
        }
    }
}

const char *nth_value(const arguments *given, const char *name, size_t n)
{
    for (size_t k = 0; k < given->count; k++) {
        const option *const o = given->options[k];
        if ((o && name ? strcmp(o->name, name) == 0 : !o && !name) && n-- == 0) {
            return given->values[k];
        }
    }
    return NULL;
}

const char *last_value(const arguments *given, const char *name)
{
    size_t n = 0;
    while (nth_value(given, name, n + 1)) {
        n++;
    }
    return nth_value(given, name, n);
}

bool number_value(const char *name, const char *word, double *value, failure *why)
{
    char *end = NULL;
    *value = word ? strtod(word, &end) : *value;
    return !word || (end != word && !*end && isfinite(*value)) ||
           refuse(why, "%s: \"%s\" is not a number; write it like 0.5", name, word);
}

static bool read_given_case(const arguments *given, case_source source, case_spec *spec,
                            failure *why)
{
    *spec = (case_spec){0};
    const char **const settings = calloc(given->count + 1, sizeof *settings);
    size_t count = 0;
    while (settings && (settings[count] = nth_value(given, "--set", count))) {
        count++;
    }
    source.path = nth_value(given, NULL, 0);
    source.settings = settings;
    source.setting_count = count;
    const bool ok = settings ? case_read(spec, &source, why) : out_of_memory(why);
    free(settings);
    return ok;
}

bool load_coarse_case(const arguments *given, size_t most_cells, case_spec *spec, failure *why)
{
    return read_given_case(given, (case_source){.most_cells = most_cells}, spec, why);
}

bool load_doubled_case(const arguments *given, const team *team, size_t doublings, case_spec *spec,
                       failure *why)
{
    const solver_placement placement = {team, last_value(given, "--device")};
    return read_given_case(
        given, (case_source){.doublings = doublings, .size_check = size_check_for(&placement)},
        spec, why);
}

bool load_case(const arguments *given, const team *team, case_spec *spec, failure *why)
{
    return load_doubled_case(given, team, 0, spec, why);
}

bool read_solver_options(const arguments *given, solver_options *options, failure *why)
{
    const char *const shape = last_value(given, "--shape");
    const int choice = shape ? find_word(shape, (const char *const[]){"cpu", "gpu", NULL}) : -1;
    *options = (solver_options){.device = last_value(given, "--device"),
                                .tiles.shape = (shape_kind)(SHAPE_CPU + choice),
                                .threads = threads_wanted()};
    return !shape || choice >= 0 ||
           refuse(why, "--shape: \"%s\" is no shape; give cpu or gpu", shape);
}

void print_warnings(solver *s, FILE *to)
{
    for (const warning *w = solver_warnings(s)->first; w; w = w->next) {
        fprintf(to, "warning: %s\n", w->message);
    }
}

phrase describe_grid(const grid_spec *grid)
{
    phrase size;
    if (grid->dimensions == 1) {
        snprintf(size.chars, sizeof size.chars, "%zu cells", grid->axes[X].cells);
    } else {
        snprintf(size.chars, sizeof size.chars, "%zu x %zu cells", grid->axes[X].cells,
                 grid->axes[Y].cells);
    }
    return size;
}

phrase describe_duration(double seconds)
{
    phrase duration;
    if (seconds < 100) {
        snprintf(duration.chars, sizeof duration.chars, "%.*f s", seconds < 10 ? 2 : 0, seconds);
    } else if (seconds < 6000) {
        snprintf(duration.chars, sizeof duration.chars, "%.0f min", seconds / 60);
    } else {
        snprintf(duration.chars, sizeof duration.chars, "%.3g h", seconds / 3600);
    }
    return duration;
}

bool read_one_device(const arguments *given, solver_options *options, device_info *chosen,
                     failure *why)
{
    static catalogue found;
    static char number[12];
    const bool ok = read_solver_options(given, options, why) && list_devices(&found, why) &&
                    choose_device(&found, options->device, false, 0, chosen, why);
    if (ok && !options->device) {
        print_idle_gpus(&found, stderr);
    }
    snprintf(number, sizeof number, "%d", ok ? chosen->number : 0);
    options->device = number;
    return ok;
}
