/* A grid of values in a file. It is first described, and then each process reads only the window
   that it needs. Whatever the file's order, columns run east and rows north. */
#ifndef RIPA_RASTER_H
#define RIPA_RASTER_H

#include "base/warnings.h"
#include "data/files/classes.h"
#include "data/files/report.h"
#include "data/raster/array.h"
#include "grid/axis.h"
#include "grid/mesh.h"
#include "grid/projection.h"
#include "grid/time_axis.h"
#include "grid/units.h"

#include <stdint.h>

/* The default of output.wet_depth, and that of a result which states none. */
#define USUAL_WET_DEPTH 1e-4

typedef enum { IN_UNKNOWN_UNITS, IN_DEGREES, IN_LENGTHS } coordinate_kind;

/* The key "pointing": whether a vector's component is eastward or northward, or along an axis. */
typedef enum { POINTS_UNSTATED, POINTS_BY_COMPASS, POINTS_ALONG_AXIS } pointing;

/* What a variable of one of Ripa's own results holds on dry land. */
typedef enum {
    LAND_AS_WATER, /* a true value, or the file is no result */
    LAND_IS_GROUND,
    LAND_IS_STILL,
    LAND_IS_VOID
} land_value;

/* The cells of such a variable that are read. The others are gaps. */
typedef enum { ALL_CELLS, WET_CELLS, DRY_CELLS } cell_choice;

typedef struct raster {
    /* From the user, as listed again in undescribed(). All but the name may be empty, and a CRS
       here overrules the file's. */
    const char *name; /* the path as given */
    file_image image; /* in place of that file */
    const char *member, *variable, *time_units;
    const selection *selections;
    size_t selection_count;
    stated_crs crs;
    value_request asked;         /* for the notes of a text file */
    mesh_list *meshes;           /* to which it may add; NULL if it may not be curvilinear */
    const struct raster *before; /* in a list of files; it serves only to describe this one */
    size_t companions;           /* other rasters that share the pixels allowed for fingerprints */
    size_t record;               /* the one that is read */
    cell_choice choice;
    bool may_have_times; /* else time is a dimension like any other */
    bool on_globe;       /* the grid lies in degrees, so plain metres would not place it */

    /* All that follows is from the file. First, how it is read. */
    const char *path;            /* once unpacked */
    const char *const *sidecars; /* other files that its values depend on, up to a NULL; or NULL */
    struct change_check *check;  /* see data/raster/change_check.h; NULL if it is in memory */
    const struct raster_format *format;
    const void *details;      /* the format's own */
    const char *taken;        /* the variable, band or column, for the user */
    size_t block_rows;        /* that the file stores together */
    uint32_t header_checksum; /* of what a viewer's sidecar, which is not listed, may set */
    bool is_dtopo;            /* GeoClaw's, which states no CRS and is mostly in degrees */
    bool is_array;            /* from the caller's memory, or the copy of one */
    bool precedes_variable;   /* on failure: it is step 0 of a forecast, and lacks the variable */

    /* Where it lies. */
    grid_axis axes[AXES];        /* to the outer edges of the pixels */
    double *nodes[AXES];         /* the pixels' centres, if they are not evenly spaced */
    const mesh *mesh;            /* if it is curvilinear; the axes then count pixels */
    double axis_units[AXES];     /* in metres; 0 if not stated */
    double turn;                 /* after which x repeats round the globe; 0 if it does not */
    size_t period;               /* the columns in a turn, if it has them all */
    size_t shift;                /* the file's column that lies furthest west */
    coordinate_kind coordinates; /* as the axes' names and units have it */
    bool is_profile;             /* of x and value, the same at every y */
    bool lacks_coordinates;      /* an array, whose axes only count until the case places it */
    bool on_grid;                /* the case has found that its pixels are the grid's cells */

    /* What its values are. */
    conversion packing;
    double (*mapping)(double);  /* applied to each unpacked pixel, if the user has set one */
    const class_table *classes; /* likewise, if its pixels are codes */
    char units[64];             /* empty if it states none */
    pointing points;
    land_value on_land;
    bool positive_down, positive_up;
    bool scales_from_celsius; /* GDAL gives this GRIB in Celsius, and a "scale" may assume so */

    time_axis time;
} raster;

typedef struct {
    size_t first[AXES], size[AXES];
} raster_window;

/* `read` fills a window whose rows are `pitch` apart. It comes full of NaN, which is also the value
   of declared NODATA. `state` starts as NULL, and is the format's until `close`. */
typedef struct raster_format {
    bool (*read)(const raster *r, void **state, raster_window window, double *values, size_t pitch,
                 failure *why);
    void (*close)(void *state);
    bool reads_all;      /* of the file for any window */
    size_t details_size; /* if not 0, like files may share their details, nodes and CRS */
} raster_format;

/* Values in memory, row after row, in `details`. */
extern const raster_format memory_format;

/* Reads a raster's header. It comes with what the user gave, and the warnings' arena keeps the
   rest. */
bool describe_raster(raster *r, warnings *notes, failure *why);

/* Once its CRS is settled: converts lengths to metres, and sees if it goes round the globe. */
void settle_axes(raster *r);

bool is_text_file(const char *path, failure *why);

/* What follows is for the formats. Those with `found` leave it false if the file is not theirs. */

/* Describes the file at `path`, without checking it for changes. */
bool describe_by_format(raster *r, warnings *notes, failure *why);

bool describe_netcdf(raster *r, bool *found, warnings *notes, failure *why);
bool describe_grib(raster *r, bool *found, warnings *notes, failure *why);
bool describe_with_gdal(raster *r, bool is_text, bool *found, warnings *notes, failure *why);
bool describe_ascii_grid(raster *r, bool *found, arena *owner, failure *why);
bool read_grid_notes(raster *r, file_report *report, failure *why); /* of such a grid */
bool describe_points(raster *r, file_report *report, failure *why);

/* The times between which the frames of a dtopo file change. Its frames are only read if the last
   comes after `brief`. */
bool find_dtopo_motion(const raster *r, double brief, double *from, double *until, failure *why);

/* The CRS that the CF attributes of a NetCDF variable describe. */
bool read_cf_crs(raster *r, const char *variable, arena *owner, failure *why);

/* From at least two rising centres, which it keeps if any is further than `tolerance` from its even
   place. */
void set_axis(raster *r, int axis, double *centres, size_t count, double tolerance);

/* Takes the units of an axis, if they are a length. */
void set_axis_units(raster *r, int axis, const char *units, failure *why);

#endif
