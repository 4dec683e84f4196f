#include "cli/cli.h"
#include "figures/figures.h"
#include "grid/dates.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void print_path(const char *path)
{
    puts(path);
}

static void print_warning(const char *message)
{
    fprintf(stderr, "warning: %s\n", message);
}

static bool read_time(const char *word, figure_request *request, failure *why)
{
    request->time_is_date =
        word && strpbrk(word, "-:") && parse_date(word, PLAIN_DATES, &request->time);
    return request->time_is_date || number_value("--time", word, &request->time, &(failure){0}) ||
           parse_duration(word, &request->time, why) || fail_within(why, "--time");
}

static bool read_currents(const char *word, figure_request *request, failure *why)
{
    const int style = word ? find_word(word, WORDS("none", "arrows", "streamlines")) : NO_CURRENTS;
    request->currents = (current_style)style;
    return style >= 0 || refuse(why, "--currents: write arrows or streamlines, not \"%s\"", word);
}

static bool read_section(const char *word, figure_request *request, failure *why)
{
    static const char *const starts[] = {"x=", "y=", "lon=", "lat="};
    for (size_t n = 0; word && n < COUNT_OF(starts); n++) {
        if (strncmp(word, starts[n], strlen(starts[n])) == 0) {
            request->section_axis = (int)n % AXES;
            request->section_in_degrees = n >= AXES;
            return number_value("--section", word + strlen(starts[n]), &request->section_at, why);
        }
    }
    return !word ||
           refuse(why,
                  "--section: write x=VALUE or y=VALUE, or on a sphere lon= or lat=, not \"%s\"",
                  word);
}

static bool read_limits(const char *word, double limits[2], figure_request *request, failure *why)
{
    if (!word) {
        return true;
    }
    char *end = NULL;
    limits[0] = strtod(word, &end);
    request->limits = limits;
    if (end == word || *end != ':' ||
        !number_value("--range", end + 1, &limits[1], &(failure){0}) || !(limits[1] > limits[0]) ||
        !isfinite(limits[1] - limits[0])) {
        return refuse(why, "--range: write LOW:HIGH, as in 0:0.5, not \"%s\"", word);
    }
    return request->field || refuse(why, "--range: is of one field; name it with --field");
}

static int plot(const arguments *given, team *team, failure *why)
{
    (void)team;
    figure_request request = {.field = last_value(given, "--field"),
                              .flow = last_value(given, "--flow"),
                              .time = INFINITY,
                              .section_axis = -1,
                              .animate = last_value(given, "--animate") != NULL,
                              .output = last_value(given, "-o"),
                              .announce = print_path,
                              .warn = print_warning};
    for (; nth_value(given, NULL, request.count); request.count++) {
        request.folders[request.count] = nth_value(given, NULL, request.count);
        request.labels[request.count] = nth_value(given, "--label", request.count);
    }
    double limits[2];
    (void)(read_section(last_value(given, "--section"), &request, why) &&
           read_limits(last_value(given, "--range"), limits, &request, why) &&
           read_currents(last_value(given, "--currents"), &request, why) &&
           read_time(last_value(given, "--time"), &request, why) && draw_figures(&request, why));
    return 0;
}

const command plot_command = {
    .name = "plot",
    .operands = "DIR... ",
    .summary = "Draw a result as PNG figures, or as an animation.\nUp to eight results are "
               "overlaid, in 1D or along a section.",
    .least_operands = 1,
    .most_operands = MAX_OVERLAID,
    .options =
        (const option[]){
            {"--flow", "NAME", "the hydrograph of one section or link, as hydrograph.png"},
            {"--field", "NAME",
             "surface, speed, theta, temperature, pressure, vorticity, potential_vorticity, "
             "divergence, h, u, v, b, wet_share, h_change, max_surface, max_depth, max_speed, "
             "arrival_time, or one of the case's tracers and maps"},
            {"--currents", "STYLE", "draw the flow over each map, as arrows or streamlines"},
            {"--time", "T",
             "draw the record nearest to T: seconds, \"6 h\" or a date; by default the last"},
            {"--section", "x=X|y=Y", "draw a 2D result along a line; on a sphere lon=X or lat=Y"},
            {"--range", "LOW:HIGH",
             "the ends of the field's scale; by default they fit its values"},
            {"--animate", NULL, "write all records as a GIF"},
            {"--label", "TEXT", "the name of a result in the legend; one for each, in order"},
            {"-o", "PATH", "a .png or .gif file, or a folder; by default the first result's"},
            {NULL, NULL, NULL}},
    .run = plot,
};
