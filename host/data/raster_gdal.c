/* GeoTIFF and NetCDF, through GDAL. Only those drivers may open a file: others can name URLs. */
#include "data/raster.h"

#include "base/limits.h"
#include "base/text.h"
#include "data/projection.h"

#include <cpl_string.h>
#include <gdal.h>
#include <gdal_frmts.h>
#include <math.h>
#include <stdlib.h>

static GDALDatasetH open_named(const char *name)
{
    static const char *const drivers[] = {"GTiff", "netCDF", NULL};
    return GDALOpenEx(name, GDAL_OF_RASTER | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR, drivers,
                      NULL, NULL);
}

static void refuse_variable(const raster *r, GDALDatasetH file, failure *why)
{
    text names = {0};
    text_append(&names, "", 0);
    for (char **entry = GDALGetMetadata(file, "SUBDATASETS"); entry && *entry; entry++) {
        if (strstr(*entry, "_NAME=") && strrchr(*entry, ':')) {
            text_format(&names, " %s", strrchr(*entry, ':') + 1);
        }
    }
    const char *const only =
        GDALGetRasterCount(file)
            ? GDALGetMetadataItem(GDALGetRasterBand(file, 1), "NETCDF_VARNAME", NULL)
            : NULL;
    (void)refuse(why, "%s%s; set \"variable\" to one of:%s %s",
                 r->variable ? "has no grid named " : "does not hold exactly one grid",
                 r->variable ? r->variable : "", names.failed ? "" : names.chars, only ? only : "");
    text_free(&names);
}

/* In a GeoTIFF the variable is a band's number or description. */
static int find_band(GDALDatasetH data, const char *variable)
{
    for (int band = 1; band <= GDALGetRasterCount(data); band++) {
        char *end = NULL;
        if (!variable || (strtol(variable, &end, 10) == band && !*end) ||
            strcmp(GDALGetDescription(GDALGetRasterBand(data, band)), variable) == 0) {
            return band;
        }
    }
    return 0;
}

/* The caller closes the band's dataset. */
static GDALRasterBandH open_band(const raster *r, failure *why)
{
    GDALRegister_GTiff();
    GDALRegister_netCDF();
    text name = {0};
    /* The dot keeps a path from reading as a driver's prefix. */
    const char *const anchor = *r->path == '/' ? "" : "./";
    text_format(&name, "%s%s", anchor, r->path);
    GDALDatasetH data = name.failed ? NULL : open_named(name.chars);
    int band = data ? find_band(data, r->variable) : 0;
    if (!data) {
        (void)refuse(why, "GDAL cannot read it (%s); check that the file is whole",
                     CPLGetLastErrorMsg());
    } else if (r->variable &&
               strcmp(GDALGetDriverShortName(GDALGetDatasetDriver(data)), "netCDF") == 0) {
        name.length = 0;
        text_format(&name, "NETCDF:\"%s%s\":%s", anchor, r->path, r->variable);
        GDALDatasetH part = name.failed || strpbrk(r->variable, "\":") || strchr(r->path, '"')
                                ? NULL
                                : open_named(name.chars);
        band = part ? find_band(part, NULL) : 0;
        if (part) {
            GDALClose(data);
            data = part;
        }
    }
    text_free(&name);
    if (data && band == 0) {
        refuse_variable(r, data, why);
        GDALClose(data);
    }
    return band ? GDALGetRasterBand(data, band) : NULL;
}

/* NetCDF files often say no more than that their axes are in degrees. */
static bool has_degree_axes(GDALDatasetH data)
{
    for (char **entry = GDALGetMetadata(data, NULL); entry && *entry; entry++) {
        if (strstr(*entry, "#units=degrees_east") || strstr(*entry, "#units=degree_east") ||
            strstr(*entry, "#units=degrees_E")) {
            return true;
        }
    }
    return false;
}

static bool describe_dataset(raster *r, GDALDatasetH data, arena *owner, failure *why)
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
    }
    const char *const wkt = GDALGetProjectionRef(data);
    if (!r->crs && wkt && *wkt) {
        r->crs = parse_crs(wkt, owner, why);
    } else if (!r->crs && has_degree_axes(data)) {
        r->crs = DEGREES_CRS;
    }
    return all_well(why);
}

bool describe_binary_raster(raster *r, arena *owner, failure *why)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    r->format = RASTER_BINARY;
    GDALRasterBandH band = open_band(r, why);
    const bool ok = band && describe_dataset(r, GDALGetBandDataset(band), owner, why);
    if (band) {
        GDALClose(GDALGetBandDataset(band));
    }
    CPLPopErrorHandler();
    return ok;
}

static bool read_window(const raster *r, GDALRasterBandH band, raster_window *w, failure *why)
{
    double place[6];
    if (GDALGetGeoTransform(GDALGetBandDataset(band), place) != CE_None) {
        return refuse(why, "changed while it was read; try again");
    }
    /* An axis that the file holds backwards is written into the window from its far end. */
    const bool backwards[AXES] = {place[1] < 0, place[5] < 0};
    GSpacing stride[AXES] = {sizeof(double), (GSpacing)(w->size[X] * sizeof(double))};
    int first[AXES];
    char *start = (char *)w->values;
    for (int axis = 0; axis < AXES; axis++) {
        first[axis] = (int)(backwards[axis] ? r->axes[axis].cells - w->first[axis] - w->size[axis]
                                            : w->first[axis]);
        if (backwards[axis]) {
            start += (GSpacing)(w->size[axis] - 1) * stride[axis];
            stride[axis] = -stride[axis];
        }
    }
    if (GDALRasterIOEx(band, GF_Read, first[X], first[Y], (int)w->size[X], (int)w->size[Y], start,
                       (int)w->size[X], (int)w->size[Y], GDT_Float64, stride[X], stride[Y],
                       NULL) != CE_None) {
        return refuse(why, "GDAL cannot read it (%s); check that the file is whole",
                      CPLGetLastErrorMsg());
    }
    int has_nodata = 0;
    double nodata = GDALGetRasterNoDataValue(band, &has_nodata);
    nodata = GDALGetRasterDataType(band) == GDT_Float32 ? (float)nodata : nodata;
    const double scale = GDALGetRasterScale(band, NULL);
    const double offset = GDALGetRasterOffset(band, NULL);
    for (size_t n = 0; n < w->size[X] * w->size[Y]; n++) {
        w->values[n] = has_nodata && w->values[n] == nodata ? NAN : w->values[n] * scale + offset;
    }
    return true;
}

bool load_binary_raster(const raster *r, raster_window *window, failure *why)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALRasterBandH band = open_band(r, why);
    const bool ok = band && read_window(r, band, window, why);
    if (band) {
        GDALClose(GDALGetBandDataset(band));
    }
    CPLPopErrorHandler();
    return ok;
}
