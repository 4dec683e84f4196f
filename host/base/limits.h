/* The limits on input that docs/cases.md states. Each is checked before anything is allocated. */
#ifndef RIPA_LIMITS_H
#define RIPA_LIMITS_H

enum {
    MAX_CASE_BYTES = 16 << 20,
    MAX_JSON_VALUES = 1 << 20,
    MAX_NESTING = 32,
    MAX_KEYS = 1000, /* of one object, and so of constants */
    MAX_FORMULA_LENGTH = 10000,
    MAX_OPERATIONS = 4096, /* of all the formulas that a device evaluates */
    MAX_NAMED_FIELDS = 64,
    MAX_TOTALS = 32,
    MAX_OWN_NAME = 60, /* of a tracer, a field, a map or a total */
    MAX_AXIS_CELLS = 1 << 24,
    MAX_SUBGRID = 64,          /* pixels along a cell */
    MAX_GIGAPIXELS = 10,       /* of subgrid terrain */
    MAX_MESH_PIXELS = 1 << 25, /* of a curvilinear grid */
    MAX_LATITUDE = 85,
    MAX_FAULTS = 100000,
    MAX_RECORDS = 1 << 24,    /* of a field in time */
    MAX_REPEATS = 1000000000, /* of its "every" or "cycle" */
    MAX_JOINED_FILES = 20000,
    MAX_GRIB_MESSAGES = 1000000,
    MAX_GRIB_POINTS = 1 << 27,
    MAX_GRIB_BYTES = 1 << 30, /* of one message */
    MAX_GRIB_HEADER_BYTES = 1 << 20,
    MAX_GAUSSIAN_NUMBER = 4000,
    MAX_FINGERPRINT_PIXELS = 1 << 22, /* by which a file that has grown is known again */
    MAX_LAYERS = 1000,
    MAX_NESTS = 32,
    MAX_LEVELS = 64, /* the case's own grid, its nests, and those in between */
    MAX_DEPTH = 10,  /* of levels one within another */
    MAX_REFINEMENT = 1 << 16,
    MAX_RELAXATIONS = 8,
    MAX_SOURCE_GROUPS = 8, /* of sources that overlap */
    MAX_LINKS = 100000,
    MAX_MOUTH_CELLS = 1 << 20, /* at the ends of all links */
    MAX_SECTIONS = 10000,
    MAX_SECTION_FACES = 1 << 21,
    MAX_CLASSES = 100000,
    MAX_RATING_POINTS = 10000,
    MAX_OUTPUTS = 1000000,
    MAX_GAUGES = 10000,
    MAX_NAME_LENGTH = 200,
    MAX_GAUGE_SAMPLES = 100000000,
    MAX_SERIES_BYTES = 256 << 20,
    MAX_LINE_BYTES = 64 << 20,
    MAX_COLUMNS = 256,
    MAX_NOTES = 20000, /* sentences around a table that are read */
    MAX_ARCHIVE_MEMBERS = 1000,
    MAX_UNPACKED_GIB = 16,
    MAX_UNPACKED_RATIO = 200,
    FREELY_UNPACKED_BYTES = 256 << 20 /* up to this, the ratio does not count */
};

#endif
