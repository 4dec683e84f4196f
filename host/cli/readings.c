/* What was read from each file, as `ripa check` prints it. */
#include "cli/cli.h"
#include "data/dates.h"

static void print_line(const char *label, const char *words)
{
    if (words) {
        printf("  %-11s%s\n", label, words);
    }
}

static phrase describe_end(const reading *r, int end)
{
    return r->dated ? iso_date(r->span[end]) : describe_span(r->span[end]);
}

static void print_reading(const reading *r)
{
    printf("\n%s: %s\n", r->key, r->file);
    print_line("taken:", r->taken);
    if (r->units_from) {
        printf("  %-11s%s%s%s%s\n", "units:", r->units ? r->units : "", r->units ? ", " : "",
               strcmp(r->units_from, "assumed") == 0 ? "" : "from ", r->units_from);
    }
    print_line("CRS:", r->crs);
    print_line("time zone:", r->time_zone);
    if (!isnan(r->span[0])) {
        printf("  %-11s%s to %s\n", "span:", describe_end(r, 0).chars, describe_end(r, 1).chars);
    }
    if (r->counted) {
        printf("  %-11s%s %zu, gaps %zu\n", "holds:", r->counted, r->count, r->gaps);
    }
    if (r->least <= r->greatest) {
        printf("  %-11s%.6g to %.6g%s%s\n", "values:", r->least, r->greatest,
               r->si_units ? " " : "", r->si_units ? r->si_units : "");
    }
    print_line("heeded:", r->remarks);
}

void print_readings(const case_spec *spec)
{
    for (const reading *r = spec->readings.first; r; r = r->next) {
        print_reading(r);
    }
    if (spec->readings.first) {
        putchar('\n');
    }
}
