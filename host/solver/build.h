#ifndef RIPA_SOLVER_BUILD_H
#define RIPA_SOLVER_BUILD_H

#include "solver/solver.h"

/* Compile a level's kernels: all but the step, and then the step. */
void build_support(solver *s, level *lv);
void build_step(solver *s, level *lv);

/* A kernel of kernels/probes/peak_rates.cl. */
cl_kernel build_probe(solver *s, const char *name, bool single, size_t lanes);

/* The base's statistics, but with the ranges of the bottom and of theta over all levels. */
initial_statistics initial_ranges(const solver *s);

/* The two switches of the step that follow the state. Water passes between levels, so all have
   the same. */
bool has_flat_bottom(const solver *s);
bool theta_varies(const solver *s);

/* The step, or kernels/formulas/evaluate.cl. */
typedef enum { STEP_PROGRAM, EVALUATING_PROGRAM } program_kind;

/* Appends the macros that join the terms to the step, and lists the terms' files, up to a NULL. */
void describe_terms(const case_spec *spec, program_kind kind, text *source,
                    const char *files[MAX_SLOTS], arena *owner, failure *why);

/* Append the macros that list a case's formulas, and their functions. */
void describe_formulas(const case_spec *spec, program_kind kind, text *source);
void print_formulas(const case_spec *spec, program_kind kind, text *source);

/* Appends those of kernels/links/formula.cl. */
void describe_link_formulas(const flow_set *set, text *source);

#endif
