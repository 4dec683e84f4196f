/* The tables of a result. */
#ifndef RIPA_CSV_H
#define RIPA_CSV_H

#include "base/limits.h"
#include "case/case.h"
#include "level/band.h"
#include "output/folder.h"
#include "solver/solver.h"

#include <stdio.h>

/* The first TABLES grow as a run goes, and the rest are written at its end. */
enum {
    DIAGNOSTICS_TABLE,
    GAUGE_TABLE,
    BUDGET_TABLE,
    TOTALS_TABLE,
    FLOWS_TABLE,
    TABLES,
    COMPARISON_TABLE = TABLES,
    TABLE_FORMS
};

/* Columns of gauges.csv, comparison.csv and flows.csv. */
enum {
    GAUGE_TIME,
    GAUGE_NAME,
    GAUGE_DEPTH,
    GAUGE_SURFACE,
    GAUGE_OBSERVED = 3,
    GAUGE_DISCHARGE = 2
};

typedef struct {
    const char *name, *headings;
} table_form;

extern const table_form table_forms[TABLE_FORMS];

bool has_table(const case_spec *spec, int table);

/* Its headings, with the case's own columns. */
void list_headings(text *line, const case_spec *spec, int table);

/* Rows are added whole, or not at all. */
typedef struct {
    file_path path;
    int descriptor;
    bool open;
    size_t bytes;
    text pending;
} csv_file;

/* Keeps the first `kept_bytes` of an earlier file, or with 0 starts one. */
bool open_csv(csv_file *file, int table, const case_spec *spec, const char *folder,
              size_t kept_bytes, failure *why);
void close_csv(csv_file *file);

bool add_diagnostics(csv_file *file, const ripa_diagnostics *found, failure *why);
bool add_budget(csv_file *file, const case_spec *spec, double time, const tally *held,
                const budget_totals *entered, failure *why);
bool add_totals(csv_file *file, const case_spec *spec, double time, const double *totals,
                failure *why);

/* These rows wait for flush_csv. */
bool add_comparison(csv_file *file, double time, const char *name, double surface, double observed,
                    failure *why);
bool flush_csv(csv_file *file, failure *why);

/* `latest` holds the last sample of each gauge that was seen, with a time of -1 at first. With
   gauge_every, rows are interpolated in time between the samples of two steps. */
bool add_gauge_rows(csv_file *file, const case_spec *spec, const double *samples, size_t rows,
                    double *latest, failure *why);

/* At the gauges' times. A row has the discharge of the step that reaches its time. */
bool add_flow_rows(csv_file *file, const case_spec *spec, flow_steps steps, failure *why);

enum { CELL_BYTES = MAX_NAME_LENGTH + 2, COLUMNS = 10 };
typedef char csv_row[COLUMNS][CELL_BYTES];

/* The surface in a row of gauges.csv; NaN if that is only the ground, or a film on it. */
double gauged_level(csv_row cells, double film);

/* A row of one of these tables. False at its end. */
bool read_csv_row(FILE *file, csv_row cells);

#endif
