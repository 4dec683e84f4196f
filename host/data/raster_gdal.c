/* The raster formats of GDAL. Those made to name other sources are refused by name. Others can
   still name one in a header or a sidecar, so GDAL only ever runs offline. */
#include "data/raster.h"

#include "base/limits.h"
#include "base/offline.h"
#include "data/drivers.h"

#include <cpl_string.h>
#include <gdal.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    const char *dataset, *driver;
    int band;
    bool backwards[AXES];
} gdal_band;

static bool names_sources(const char *driver)
{
    return is_among(driver,
                    WORDS("VRT", "DERIVED", "GTI", "GDALG", "WMS", "WMTS", "WCS", "OGCAPI", "HTTP",
                          "STACTA", "STACIT", "DAAS", "EEDAI", "NGW", "PLMOSAIC", "PLSCENES",
                          "PostGISRaster", "GeoRaster", "KMLSUPEROVERLAY", "TileDB", "MEM"));
}

/* A text file is never raw numbers, whatever header lies beside it. */
static bool may_open(const char *driver, bool is_text)
{
    return is_text
               ? names_sources(driver) ||
                     is_among(driver, WORDS("GSAG", "GRASSASCIIGrid", "ZMap", "USGSDEM", "GXF",
                                            "ISG", "ERS", "RRASTER", "PDS", "PDS4", "ISIS2",
                                            "ISIS3", "ILWIS", "MFF", "MRF", "JDEM", "DTED", "R"))
               : !is_among(driver, WORDS("AAIGrid", "XYZ", "GRIB"));
}

/* The driver's name, or NULL. */
static const char *identify(const char *path, bool is_text)
{
    register_drivers();
    char **allowed = NULL;
    for (int n = 0; n < GDALGetDriverCount(); n++) {
        const char *const name = GDALGetDriverShortName(GDALGetDriver(n));
        allowed = may_open(name, is_text) ? CSLAddString(allowed, name) : allowed;
    }
    GDALDriverH driver =
        allowed ? GDALIdentifyDriverEx(path, GDAL_OF_RASTER, (const char *const *)allowed, NULL)
                : NULL;
    CSLDestroy(allowed);
    return driver ? GDALGetDriverShortName(driver) : NULL;
}

static GDALDatasetH open_dataset(const char *name, const char *driver, failure *why)
{
    /* HDF5 opens its parts under another name. */
    GDALDatasetH data = GDALOpenEx(name, GDAL_OF_RASTER | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR,
                                   WORDS(driver, "HDF5Image", "HDF4Image"), NULL, NULL);
    if (!data) {
        (void)refuse(why, "GDAL cannot read it as %s (%s); check that the file is whole", driver,
                     CPLGetLastErrorMsg());
    }
    return data;
}

/* The full name of the part that `variable` names, or of the only one. */
static const char *find_subdataset(const raster *r, GDALDatasetH file, arena *owner, failure *why)
{
    text names = {0};
    const char *found = NULL;
    size_t count = 0;
    text_append(&names, "", 0);
    for (char **entry = GDALGetMetadata(file, "SUBDATASETS"); entry && *entry; entry++) {
        if (strstr(*entry, "_NAME=") && strrchr(*entry, ':')) {
            const char *name = strrchr(*entry, ':') + 1;
            name += strspn(name, "/");
            text_format(&names, " %s", name);
            const bool matches = !r->variable || strcmp(name, r->variable) == 0;
            found = matches ? strchr(*entry, '=') + 1 : found;
            count += matches;
        }
    }
    if (count != 1) {
        (void)refuse(why, "does not hold exactly one such grid; set \"variable\" to one of:%s",
                     names.failed ? "" : names.chars);
    }
    text_free(&names);
    return count == 1 ? arena_format(owner, why, "%s", found) : NULL;
}

/* `variable` is a band's number or description. */
static bool find_band(const raster *r, const char *variable, GDALDatasetH data, gdal_band *b,
                      warnings *notes, failure *why)
{
    const int count = GDALGetRasterCount(data);
    if (r->selection_count > 0) {
        b->band = r->selections[0].index < (size_t)count ? (int)r->selections[0].index + 1 : 0;
        return (r->selection_count == 1 && strcmp(r->selections[0].dimension, "band") == 0 &&
                b->band > 0) ||
               refuse(why, "\"select\" can only choose its \"band\", from 0 to %d", count - 1);
    }
    for (b->band = 1; variable && b->band <= count; b->band++) {
        char *end = NULL;
        if ((strtol(variable, &end, 10) == b->band && !*end) ||
            strcmp(GDALGetDescription(GDALGetRasterBand(data, b->band)), variable) == 0) {
            return true;
        }
    }
    /* A survey keeps its uncertainty in later bands, but a forecast its times. */
    if (variable || (count != 1 && !is_among(b->driver, WORDS("GTiff", "BAG")))) {
        return refuse(why,
                      "has %d bands%s%.100s; set \"variable\" to a band's number from 1, or "
                      "\"select\" to {\"band\": INDEX}",
                      count, variable ? ", none named " : "", variable ? variable : "");
    }
    return count == 1 || add_warning(notes, why,
                                     "%s has %d bands, and the first is read; \"variable\" "
                                     "chooses one",
                                     r->name, count);
}

static bool describe_band(raster *r, GDALDatasetH data, gdal_band *b, arena *owner, failure *why)
{
    double place[6];
    const int size[AXES] = {GDALGetRasterXSize(data), GDALGetRasterYSize(data)};
    if (GDALGetGeoTransform(data, place) != CE_None || place[2] != 0 || place[4] != 0) {
        return refuse(
            why, "its grid is rotated, uneven or not placed at all; make it regular with gdalwarp");
    }
    if (size[X] > MAX_AXIS_CELLS || size[Y] > MAX_AXIS_CELLS) {
        return refuse(why, "it is wider than the limit of %d pixels; cut it with gdal_translate",
                      MAX_AXIS_CELLS);
    }
    for (int axis = 0; axis < AXES; axis++) {
        const double start = place[axis == X ? 0 : 3];
        const double end = start + size[axis] * place[axis == X ? 1 : 5];
        r->axes[axis] = (grid_axis){(size_t)size[axis], fmin(start, end), fmax(start, end), NULL};
        b->backwards[axis] = end < start;
    }
    GDALRasterBandH band = GDALGetRasterBand(data, b->band);
    int block[AXES] = {0};
    GDALGetBlockSize(band, &block[X], &block[Y]);
    r->block_rows = (size_t)block[Y];
    r->packing = (conversion){GDALGetRasterScale(band, NULL), GDALGetRasterOffset(band, NULL)};
    const char *const units = GDALGetRasterUnitType(band);
    const char *const noted = GDALGetMetadataItem(band, "units", NULL);
    snprintf(r->units, sizeof r->units, "%s", *units || !noted ? units : noted);
    const char *const positive = GDALGetMetadataItem(band, "positive", NULL);
    r->positive_down = positive && is_among(positive, WORDS("down"));
    const char *const wkt = GDALGetProjectionRef(data);
    return r->crs.wkt || !wkt || !*wkt || parse_crs(wkt, &r->crs, owner, why);
}

typedef struct {
    const raster *raster;
    GDALDatasetH *data;
    raster_window window;
    double *values;
    size_t pitch;
} read_job;

/* An axis that the file holds backwards is written into the window from its far end. */
static bool copy_window(const read_job *job, GDALRasterBandH band, GDALDataType type, void *to,
                        size_t pitch, failure *why)
{
    const gdal_band *const b = job->raster->details;
    const raster_window *const w = &job->window;
    const GSpacing bytes = GDALGetDataTypeSizeBytes(type);
    GSpacing stride[AXES] = {bytes, (GSpacing)pitch * bytes};
    int first[AXES];
    char *start = to;
    for (int axis = 0; axis < AXES; axis++) {
        const size_t cells = job->raster->axes[axis].cells;
        first[axis] =
            (int)(b->backwards[axis] ? cells - w->first[axis] - w->size[axis] : w->first[axis]);
        if (b->backwards[axis]) {
            start += (GSpacing)(w->size[axis] - 1) * stride[axis];
            stride[axis] = -stride[axis];
        }
    }
    return GDALRasterIOEx(band, GF_Read, first[X], first[Y], (int)w->size[X], (int)w->size[Y],
                          start, (int)w->size[X], (int)w->size[Y], type, stride[X], stride[Y],
                          NULL) == CE_None ||
           refuse(why, "GDAL cannot read it (%s); check that the file is whole",
                  CPLGetLastErrorMsg());
}

static bool read_band(const read_job *job, GDALRasterBandH band, failure *why)
{
    const size_t width = job->window.size[X];
    const bool masked = (GDALGetMaskFlags(band) & GMF_PER_DATASET) != 0;
    unsigned char *const mask = masked ? malloc(width * job->window.size[Y]) : NULL;
    const bool ok =
        copy_window(job, band, GDT_Float64, job->values, job->pitch, why) &&
        (!masked || (mask ? copy_window(job, GDALGetMaskBand(band), GDT_Byte, mask, width, why)
                          : out_of_memory(why)));
    int has_nodata = 0;
    double nodata = GDALGetRasterNoDataValue(band, &has_nodata);
    nodata =
        GDALGetRasterDataType(band) == GDT_Float32 && fabs(nodata) < 1e38 ? (float)nodata : nodata;
    for (size_t j = 0; ok && (has_nodata || mask) && j < job->window.size[Y]; j++) {
        double *const row = job->values + j * job->pitch;
        for (size_t i = 0; i < width; i++) {
            row[i] =
                (has_nodata && row[i] == nodata) || (mask && !mask[j * width + i]) ? NAN : row[i];
        }
    }
    free(mask);
    return ok;
}

static bool read_offline(void *context, failure *why)
{
    const read_job *const job = context;
    const gdal_band *const b = job->raster->details;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    *job->data = *job->data ? *job->data : open_dataset(b->dataset, b->driver, why);
    GDALRasterBandH band = *job->data ? GDALGetRasterBand(*job->data, b->band) : NULL;
    const bool ok =
        band ? read_band(job, band, why) : refuse(why, "changed while it was read; try again");
    if (band) {
        GDALFlushCache(*job->data); /* or it keeps every block, up to 5 % of memory */
    }
    CPLPopErrorHandler();
    return ok;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the job writes to `values`. */
static bool read_window(const raster *r, void **state, raster_window window, double *values,
                        size_t pitch, failure *why)
{
    return run_offline(read_offline, &(read_job){r, state, window, values, pitch}, why);
}

static void close_dataset(void *data)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    if (data) {
        GDALClose(data);
    }
    CPLPopErrorHandler();
}

typedef struct {
    raster *raster;
    bool is_text;
    const char *variable;
    warnings *notes;
} describe_job;

static bool describe_file(const describe_job *job, gdal_band *b, failure *why)
{
    static const raster_format format = {.read = read_window, .close = close_dataset};
    raster *const r = job->raster;
    b->driver = identify(b->dataset, job->is_text);
    if (!b->driver) {
        return job->is_text ||
               refuse(why, "is neither text nor a format that GDAL knows; check that it is whole, "
                           "and that its header file, if it has one, lies beside it");
    }
    if (names_sources(b->driver)) {
        return refuse(why,
                      "the format %s can name other machines, and a case reads local files only; "
                      "convert it with gdal_translate FILE FILE.tif",
                      b->driver);
    }
    GDALDatasetH data = open_dataset(b->dataset, b->driver, why);
    const bool in_parts = data && GDALGetRasterCount(data) == 0;
    if (in_parts) {
        b->dataset = find_subdataset(r, data, job->notes->owner, why);
        close_dataset(data);
        data = b->dataset ? open_dataset(b->dataset, b->driver, why) : NULL;
    }
    const bool is_band = !in_parts && strcmp(b->driver, "netCDF") != 0;
    const bool ok = data && find_band(r, is_band ? r->variable : NULL, data, b, job->notes, why) &&
                    describe_band(r, data, b, job->notes->owner, why);
    close_dataset(data);
    r->format = &format;
    r->details = b;
    return ok;
}

static bool describe_offline(void *context, failure *why)
{
    const describe_job *const job = context;
    const char *const path = job->raster->path;
    gdal_band *const b = arena_allocate(job->notes->owner, 1, sizeof *b, why);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const bool ok =
        b && (b->dataset = gdal_path(path, job->notes->owner, why)) && describe_file(job, b, why);
    CPLPopErrorHandler();
    return ok;
}

bool describe_with_gdal(raster *r, bool is_text, bool *found, warnings *notes, failure *why)
{
    const bool ok = run_offline(describe_offline, &(describe_job){r, is_text, NULL, notes}, why);
    *found = r->format != NULL;
    return ok;
}

static bool read_crs_offline(void *context, failure *why)
{
    const describe_job *const job = context;
    raster *const r = job->raster;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const char *const path = gdal_path(r->path, job->notes->owner, why);
    const char *const name =
        path ? arena_format(job->notes->owner, why, "NETCDF:\"%s\":%s", path, job->variable) : NULL;
    GDALDatasetH data =
        name && !strchr(r->path, '"') && !strpbrk(job->variable, "\":") && identify(name, false)
            ? open_dataset(name, "netCDF", why)
            : NULL;
    const char *const wkt = data ? GDALGetProjectionRef(data) : NULL;
    const bool ok = wkt && *wkt ? parse_crs(wkt, &r->crs, job->notes->owner, why)
                                : refuse(why, "its grid mapping is not understood; give \"crs\"");
    close_dataset(data);
    CPLPopErrorHandler();
    return ok;
}

bool read_cf_crs(raster *r, const char *variable, arena *owner, failure *why)
{
    return run_offline(read_crs_offline,
                       &(describe_job){r, false, variable, &(warnings){owner, NULL}}, why);
}
