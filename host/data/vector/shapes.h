/* Polygons, lines and points, from the files of a GIS or from a table. */
#ifndef RIPA_SHAPES_H
#define RIPA_SHAPES_H

#include "data/files/classes.h"
#include "data/files/report.h"
#include "grid/axis.h"
#include "grid/projection.h"

/* A hole belongs to the outline before it. Neither need repeat its first vertex. */
typedef enum { PART_POINT, PART_LINE, PART_OUTLINE, PART_HOLE } part_kind;

typedef struct {
    part_kind kind;
    size_t first, count; /* of its vertices */
    size_t shape;        /* that it is part of */
} shape_part;

/* Starts as zeros. The texts serve as growing arrays, read through the functions below. */
typedef struct {
    text places[AXES], parts, values;
    text heights;            /* of the vertices, if they were asked for */
    text words, word_starts; /* the attributes' names, and then each shape's values, if asked for */
    size_t attribute_count;
    stated_crs crs;
    double unit;           /* that a table has stated and been converted from, in metres; else 0 */
    bool presumes_degrees; /* the format or the headings say so, and nothing else does */
} shape_set;

/* What the user has said of the file. Each string may be NULL. */
typedef struct {
    const char *path, *layer;
    const char *attribute; /* that gives each shape its value, which is otherwise NaN */
    bool by_heights;       /* without one, the heights of its vertices do */
    bool as_lines;         /* of outlines, only the edge counts, and a table's stays open */
    bool with_attributes;
    const class_table *classes; /* of the attribute, if that is a code */
} shape_request;

/* Free the set even if this fails. The arena of the report's warnings keeps its CRS. */
bool load_shapes(const shape_request *request, shape_set *set, file_report *report, failure *why);
void shapes_free(shape_set *set);

/* For the readers: the vertices of a part come first, and the parts of a shape. */
void add_vertex(shape_set *set, double x, double y);
void add_height(shape_set *set, double height);
void end_part(shape_set *set, part_kind kind);
void end_shape(shape_set *set, double value);
void add_word(shape_set *set, const char *word);
bool shapes_sound(const shape_set *set, failure *why);

/* Ends a shape without a value, whose one part is the last `vertices` that were added. */
void end_outline(const shape_request *request, shape_set *set, size_t vertices);

/* An attribute by its name in any case of letters, with a unit after it, or as a Shapefile cuts it
 * short; else -1. */
int find_attribute(const shape_set *set, const char *name);
const char *attribute_name(const shape_set *set, int attribute);
const char *attribute_value(const shape_set *set, size_t shape, int attribute); /* may be empty */
phrase list_attributes(const shape_set *set);

/* shapes_table.c */
bool load_outlines(const shape_request *request, shape_set *set, file_report *report, failure *why);

/* shapes_blocks.c */
bool holds_blocks(const char *path);
bool load_blocks(const shape_request *request, shape_set *set, file_report *report, failure *why);

/* shapes_gdal.c */
bool load_with_gdal(const shape_request *request, shape_set *set, arena *owner, failure *why);

static inline double *vertices_of(const shape_set *set, int axis)
{
    return (double *)set->places[axis].chars;
}

/* NULL unless the vertices give the values. */
static inline double *heights_of(const shape_set *set)
{
    return (double *)set->heights.chars;
}

static inline size_t vertex_count(const shape_set *set)
{
    return set->places[X].length / sizeof(double);
}

static inline const shape_part *parts_of(const shape_set *set)
{
    return (const shape_part *)set->parts.chars;
}

static inline size_t part_count(const shape_set *set)
{
    return set->parts.length / sizeof(shape_part);
}

static inline size_t shape_count(const shape_set *set)
{
    return set->values.length / sizeof(double);
}

static inline double shape_value(const shape_set *set, size_t shape)
{
    return ((const double *)set->values.chars)[shape];
}

#endif
