#include "data/projection.h"

#include <cpl_conv.h>
#include <math.h>
#include <ogr_srs_api.h>
#include <stdlib.h>
#include <strings.h>

/* Every use of GDAL here lies between these two, which keep it silent. */
static OGRSpatialReferenceH open_crs(const char *wkt)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRSpatialReferenceH crs = OSRNewSpatialReference(wkt);
    if (crs) {
        OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    }
    return crs;
}

static void close_crs(OGRSpatialReferenceH crs)
{
    if (crs) {
        OSRRelease(crs);
    }
    CPLPopErrorHandler();
}

static const char *keep_wkt(OGRSpatialReferenceH crs, arena *owner, failure *why)
{
    char *wkt = NULL;
    const char *kept = NULL;
    if (OSRExportToWkt(crs, &wkt) == OGRERR_NONE) {
        kept = arena_format(owner, why, "%s", wkt);
    } else {
        (void)refuse(why, "GDAL cannot describe this CRS: %s", CPLGetLastErrorMsg());
    }
    CPLFree(wkt);
    return kept;
}

/* Not OSRSetFromUserInput, which also opens files and URLs. */
static bool import_crs(OGRSpatialReferenceH crs, const char *given)
{
    if (strncasecmp(given, "EPSG:", 5) == 0) {
        char *end = NULL;
        const long code = strtol(given + 5, &end, 10);
        return !*end && code > 0 && code < 10000000 &&
               OSRImportFromEPSG(crs, (int)code) == OGRERR_NONE;
    }
    char *wkt = (char *)given;
    return (*given == '+' ? OSRImportFromProj4(crs, given) : OSRImportFromWkt(crs, &wkt)) ==
           OGRERR_NONE;
}

const char *parse_crs(const char *given, arena *owner, failure *why)
{
    OGRSpatialReferenceH crs = open_crs(NULL);
    const char *wkt = NULL;
    if (!crs || !import_crs(crs, given)) {
        (void)refuse(why,
                     "\"%.100s\" is no known CRS; give \"EPSG:4326\" for degrees, another EPSG "
                     "code, a PROJ string, WKT, or \"local\" for plain coordinates",
                     given);
    } else if (!OSRIsGeographic(crs) && fabs(OSRGetLinearUnits(crs, NULL) - 1) > 1e-9) {
        (void)refuse(why, "the CRS is not in metres; reproject the file with gdalwarp");
    } else if (OSRIsLocal(crs)) {
        wkt = LOCAL_CRS;
    } else {
        OSRDemoteTo2D(crs, NULL);
        wkt = keep_wkt(crs, owner, why);
    }
    close_crs(crs);
    return wkt;
}

const char *local_mercator(const double origin[2], arena *owner, failure *why)
{
    OGRSpatialReferenceH crs = open_crs(DEGREES_CRS);
    const bool made = crs && OSRSetProjCS(crs, "Local transverse Mercator") == OGRERR_NONE &&
                      OSRSetTM(crs, origin[1], origin[0], 1, 0, 0) == OGRERR_NONE;
    const char *const wkt = made ? keep_wkt(crs, owner, why) : NULL;
    if (!made) {
        (void)refuse(why, "cannot project around lon %g, lat %g; check the region", origin[0],
                     origin[1]);
    }
    close_crs(crs);
    return wkt;
}

void describe_mapping(grid_spec *grid)
{
    static const char *const names[][2] = {
        {"latitude_of_projection_origin", SRS_PP_LATITUDE_OF_ORIGIN},
        {"longitude_of_central_meridian", SRS_PP_CENTRAL_MERIDIAN},
        {"scale_factor_at_central_meridian", SRS_PP_SCALE_FACTOR},
        {"false_easting", SRS_PP_FALSE_EASTING},
        {"false_northing", SRS_PP_FALSE_NORTHING}};
    OGRSpatialReferenceH crs = open_crs(grid->crs);
    const char *const method = crs ? OSRGetAttrValue(crs, "PROJECTION", 0) : NULL;
    if (method && strcmp(method, SRS_PT_TRANSVERSE_MERCATOR) == 0) {
        mapping_parameter *next = grid->mapping;
        grid->mapping_name = "transverse_mercator";
        for (size_t n = 0; n < COUNT_OF(names); n++) {
            *next++ =
                (mapping_parameter){names[n][0], OSRGetNormProjParm(crs, names[n][1], 0, NULL)};
        }
        *next++ = (mapping_parameter){"semi_major_axis", OSRGetSemiMajor(crs, NULL)};
        *next = (mapping_parameter){"inverse_flattening", OSRGetInvFlattening(crs, NULL)};
    }
    close_crs(crs);
}

bool is_in_degrees(const char *crs)
{
    return strncmp(crs, "GEOGC", 5) == 0 ||
           (strncmp(crs, "COMPD_CS", 8) == 0 && !strstr(crs, "PROJCS"));
}

bool same_crs(const char *a, const char *b)
{
    OGRSpatialReferenceH first = open_crs(a);
    OGRSpatialReferenceH second = open_crs(b);
    const bool same = first && second && OSRIsSame(first, second);
    close_crs(second);
    close_crs(first);
    return same;
}

transform *transform_open(const char *from, const char *to, failure *why)
{
    OSRSetPROJEnableNetwork(0);
    OGRSpatialReferenceH source = open_crs(from);
    OGRSpatialReferenceH target = open_crs(to);
    transform *t = source && target ? OCTNewCoordinateTransformation(source, target) : NULL;
    if (!t) {
        (void)refuse(
            why,
            "cannot convert between its CRS and the grid's (%s); reproject the file with gdalwarp",
            CPLGetLastErrorMsg());
    }
    close_crs(target);
    close_crs(source);
    return t;
}

void transform_points(transform *t, size_t count, double *x, double *y)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OCTTransform(t, (int)count, x, y, NULL);
    CPLPopErrorHandler();
}

void transform_close(transform *t)
{
    if (t) {
        OCTDestroyCoordinateTransformation(t);
    }
}
