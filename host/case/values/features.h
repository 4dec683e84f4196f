/* A feature is one shape of a file, whose attributes may stand in for keys. */
#ifndef RIPA_CASE_FEATURES_H
#define RIPA_CASE_FEATURES_H

#include "case/keys/units.h"
#include "data/table/headings.h"
#include "data/vector/shapes.h"

/* All zeros where the case gives the thing itself. */
typedef struct {
    const char *file;
    file_report *report;
    const shape_set *set;
    size_t shape;
    const shape_part *parts;
    size_t part_count;
} feature;

#define FEATURE_KEYS "shapes", "member", "layer", "crs", "name_column"

/* Visits each feature of the key `shapes`, on the grid's coordinates. It must be of lines. */
typedef bool feature_visitor(node n, const feature *f, void *context);
bool visit_lines(node n, feature_visitor *visit, void *context);

/* From "name" or from the feature, or else the `kind` and a number. NULL on failure. */
const char *name_feature(node n, const feature *f, const char *kind, size_t number);

/* NULL if the feature has no value there. */
const char *attribute_text(const feature *f, const char *name);

/* As the file has it, perhaps with a unit. */
heading attribute_heading(const feature *f, const char *name);

/* The key may be a number, an attribute's name, or {"attribute": NAME, "units": U}. Without it the
   attribute `usual` serves. Without that too, the value stays as it was. */
bool read_attribute(node n, const feature *f, const char *usual, quantity wanted, double *value);

#endif
