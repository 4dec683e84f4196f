#include "output/csv.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool flush_csv(csv_file *file, failure *why)
{
    if (file->pending.failed) {
        return out_of_memory(why);
    }
    for (size_t done = 0; done < file->pending.length;) {
        const ssize_t count = pwrite(file->descriptor, file->pending.chars + done,
                                     file->pending.length - done, (off_t)(file->bytes + done));
        if (count <= 0) {
            record_write_failure(why, file->path.chars, strerror(errno));
            return ftruncate(file->descriptor, (off_t)file->bytes) == 0 && all_well(why);
        }
        done += (size_t)count;
    }
    file->bytes += file->pending.length;
    file->pending.length = 0;
    return true;
}

const table_form table_forms[TABLE_FORMS] = {
    [DIAGNOSTICS_TABLE] = {"diagnostics.csv",
                           "step,time,dt,mass,heat,energy,h_min,theta_min,theta_max,speed_max"},
    [GAUGE_TABLE] = {"gauges.csv", "time,name,h,surface,u,v,theta"},
    [BUDGET_TABLE] = {"budget.csv", "time,mass,mass_in,heat,heat_in"},
    [TOTALS_TABLE] = {"totals.csv", "time"},
    [FLOWS_TABLE] = {"flows.csv", "time,name,discharge,volume"},
    [COMPARISON_TABLE] = {"comparison.csv", "time,name,surface,observed"},
};

bool has_table(const case_spec *spec, int table)
{
    return table == GAUGE_TABLE    ? spec->output.gauge_count > 0
           : table == FLOWS_TABLE  ? count_flows(&spec->flows) > 0
           : table == TOTALS_TABLE ? spec->output.total_count > 0
                                   : true;
}

/* The names are of letters, digits and _ alone, and start with a letter. */
void list_headings(text *line, const case_spec *spec, int table)
{
    const bool in_degrees = table == GAUGE_TABLE && spec->output.derived[TEMPERATURE];
    text_format(line, "%s%s", table_forms[table].headings, in_degrees ? ",temperature" : "");
    for (size_t n = 0; (table == GAUGE_TABLE || table == BUDGET_TABLE) && n < spec->tracer_count;
         n++) {
        text_format(line, ",%s", spec->tracers[n].name);
        if (table == BUDGET_TABLE) {
            text_format(line, ",%s_in", spec->tracers[n].name);
        }
    }
    for (size_t n = 0; table == TOTALS_TABLE && n < spec->output.total_count; n++) {
        text_format(line, ",%s", spec->output.totals[n]);
    }
}

bool open_csv(csv_file *file, int table, const case_spec *spec, const char *folder,
              size_t kept_bytes, failure *why)
{
    const file_path path = path_in(folder, table_forms[table].name);
    *file = (csv_file){.path = path,
                       .bytes = kept_bytes,
                       .descriptor = open(path.chars, O_RDWR | O_CREAT | O_CLOEXEC, 0666)};
    file->open = file->descriptor >= 0;
    if (!file->open || ftruncate(file->descriptor, (off_t)kept_bytes) != 0) {
        return cannot_write(why, path.chars, strerror(errno));
    }
    if (kept_bytes == 0) {
        list_headings(&file->pending, spec, table);
        text_format(&file->pending, "\n");
    }
    return flush_csv(file, why);
}

void close_csv(csv_file *file)
{
    if (file->open) {
        close(file->descriptor);
    }
    file->open = false;
    text_free(&file->pending);
}

bool add_diagnostics(csv_file *file, const ripa_diagnostics *found, failure *why)
{
    text_format(&file->pending, "%lld,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g\n",
                found->step, found->time, found->dt, found->mass, found->heat, found->energy,
                found->h_min, found->theta_min, found->theta_max, found->speed_max);
    return flush_csv(file, why);
}

static void add_values(text *row, const double *values, size_t count)
{
    for (size_t n = 0; n < count; n++) {
        text_format(row, ",%.17g", values[n]);
    }
}

bool add_budget(csv_file *file, const case_spec *spec, double time, const tally *held,
                const budget_totals *entered, failure *why)
{
    text_format(&file->pending, "%.17g,%.17g,%.17g,%.17g,%.17g", time, total_of(held->mass),
                entered->mass, total_of(held->heat), entered->heat);
    for (size_t n = 0; n < spec->tracer_count; n++) {
        text_format(&file->pending, ",%.17g,%.17g", total_of(held->tracers[n]),
                    entered->tracers[n]);
    }
    text_format(&file->pending, "\n");
    return flush_csv(file, why);
}

bool add_totals(csv_file *file, const case_spec *spec, double time, const double *totals,
                failure *why)
{
    text_format(&file->pending, "%.17g", time);
    add_values(&file->pending, totals, spec->output.total_count);
    text_format(&file->pending, "\n");
    return flush_csv(file, why);
}

/* Quoted if need be, and with an apostrophe before what a spreadsheet would run as a formula. */
static void add_name(text *row, const char *name)
{
    const bool quoted = strpbrk(name, ",\"\r\n") != NULL;
    text_append(row, "\"", quoted);
    text_append(row, "'", strchr("=+-@\t\r", *name) != NULL);
    for (const char *c = name; *c; c++) {
        text_append(row, "\"", *c == '"');
        text_append(row, c, 1);
    }
    text_append(row, "\"", quoted);
}

bool add_comparison(csv_file *file, double time, const char *name, double surface, double observed,
                    failure *why)
{
    text_format(&file->pending, "%s,", exact_number(time).chars);
    add_name(&file->pending, name);
    text_format(&file->pending, ",%.17g,%s\n", isnan(surface) ? NAN : surface,
                exact_number(observed).chars);
    return file->pending.length < 1 << 20 || flush_csv(file, why);
}

static void add_rows_at(text *rows, const case_spec *spec, double time, const double *before,
                        const double *after)
{
    const output_spec *const output = &spec->output;
    const double back = (after[SAMPLE_TIME] - time) / (after[SAMPLE_TIME] - before[SAMPLE_TIME]);
    for (size_t n = 0; n < output->gauge_count;
         n++, before += sample_slots(spec), after += sample_slots(spec)) {
        text_format(rows, "%s,", exact_number(time).chars);
        add_name(rows, output->gauges[n].name);
        double values[SAMPLE_SLOTS_WITH(MAX_TRACERS)] = {0};
        for (size_t slot = SAMPLE_H; slot < sample_slots(spec); slot++) {
            values[slot] = after[slot] + back * (before[slot] - after[slot]);
        }
        add_values(rows, values + SAMPLE_H, SAMPLE_TRACER - SAMPLE_H);
        if (output->derived[TEMPERATURE]) {
            text_format(rows, ",%.17g",
                        unconverted(spec->temperature,
                                    values[SAMPLE_THETA] -
                                        weight_of_tracers(spec, values + SAMPLE_TRACER)));
        }
        add_values(rows, values + SAMPLE_TRACER, spec->tracer_count);
        text_format(rows, "\n");
    }
}

bool add_gauge_rows(csv_file *file, const case_spec *spec, const double *samples, size_t rows,
                    double *latest, failure *why)
{
    const output_spec *const output = &spec->output;
    const size_t row_values = output->gauge_count * sample_slots(spec);
    for (const double *sample = samples; sample < samples + rows * row_values;
         sample += row_values) {
        /* The state on which a step lands is seen again when the next one starts. */
        if (sample[SAMPLE_TIME] <= latest[SAMPLE_TIME] * (1 + 1e-13)) {
            continue;
        }
        const bool each_step = output->gauge_every == 0 || latest[SAMPLE_TIME] < 0;
        double time = each_step ? sample[SAMPLE_TIME]
                                : next_multiple(output->gauge_every, latest[SAMPLE_TIME]);
        while (time <= sample[SAMPLE_TIME]) {
            add_rows_at(&file->pending, spec, time, latest, sample);
            if (file->pending.length > 1 << 20 && !flush_csv(file, why)) {
                return false;
            }
            time = each_step ? INFINITY : next_multiple(output->gauge_every, time);
        }
        memcpy(latest, sample, row_values * sizeof *latest);
    }
    return flush_csv(file, why);
}

static bool add_flows_at(csv_file *file, const case_spec *spec, double time, const double *step,
                         failure *why)
{
    const size_t count = count_flows(&spec->flows);
    const phrase when = exact_number(time);
    for (size_t n = 0; n < count; n++) {
        const double *const own = step + FLOW_VALUES + n;
        const double volume = own[count] - own[0] * (step[FLOW_END] - time);
        text_format(&file->pending, "%s,", when.chars);
        add_name(&file->pending, name_of_flow(&spec->flows, n));
        text_format(&file->pending, ",%.17g,%.17g\n", own[2 * count] + 0,
                    time > 0 ? volume + 0 : 0);
    }
    return file->pending.length < 1 << 20 || flush_csv(file, why);
}

bool add_flow_rows(csv_file *file, const case_spec *spec, flow_steps steps, failure *why)
{
    const double every = spec->output.gauge_every;
    bool ok = true;
    for (size_t n = 0; ok && n < steps.count; n++) {
        const double *const step = steps.values + n * flow_step_length(spec);
        ok = step[FLOW_START] > 0 || add_flows_at(file, spec, 0, step, why);
        double time = every > 0 ? next_multiple(every, step[FLOW_START]) : step[FLOW_END];
        while (ok && time <= step[FLOW_END]) {
            ok = add_flows_at(file, spec, time, step, why);
            time = every > 0 ? next_multiple(every, time) : INFINITY;
        }
    }
    return ok && flush_csv(file, why);
}

double gauged_level(csv_row cells, double film)
{
    return strtod(cells[GAUGE_DEPTH], NULL) > film ? strtod(cells[GAUGE_SURFACE], NULL) : NAN;
}

bool read_csv_row(FILE *file, csv_row cells)
{
    for (size_t n = 0; n < COLUMNS; n++) {
        *cells[n] = '\0';
    }
    bool quoted = false;
    size_t column = 0;
    size_t length = 0;
    for (int c = 0; (c = getc_unlocked(file)) != EOF;) {
        if (c == '"') {
            quoted = !quoted;
        } else if (c == '\n' && !quoted) {
            return true;
        } else if (c == ',' && !quoted) {
            column++;
            length = 0;
        } else if (column < COLUMNS && length + 1 < CELL_BYTES) {
            cells[column][length++] = (char)c;
            cells[column][length] = '\0';
        }
    }
    return false;
}
