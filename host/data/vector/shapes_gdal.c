/* The vector formats of GDAL that hold their own data. Like its rasters, they are read confined. */
#include "data/vector/shapes.h"

#include "data/files/confined_gdal.h"
#include "data/files/sidecars.h"
#include "grid/drivers.h"

#include <cpl_conv.h>
#include <gdal.h>
#include <math.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

typedef struct {
    const shape_request *request;
    shape_set *set;
    arena *owner;
    const char *const *own; /* its files */
} reading;

static void add_part(const reading *r, OGRGeometryH line, part_kind kind)
{
    shape_set *const set = r->set;
    for (int n = 0; n < OGR_G_GetPointCount(line); n++) {
        add_vertex(set, OGR_G_GetX(line, n), OGR_G_GetY(line, n));
        if (r->request->by_heights) {
            add_height(set, OGR_G_Is3D(line) ? OGR_G_GetZ(line, n) : NAN);
        }
    }
    end_part(set, kind);
}

/* Collections may nest, so those still to be opened wait in a list. */
static bool add_geometry(const reading *r, OGRGeometryH whole, failure *why)
{
    text waiting = {0};
    text_append(&waiting, (const char *)&whole, sizeof whole);
    for (size_t at = 0; !waiting.failed && at < waiting.length; at += sizeof whole) {
        OGRGeometryH g = NULL;
        memcpy(&g, waiting.chars + at, sizeof g);
        const OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(g));
        if (type == wkbPoint || type == wkbLineString) {
            add_part(r, g, type == wkbPoint ? PART_POINT : PART_LINE);
        }
        for (int n = 0; n < OGR_G_GetGeometryCount(g); n++) {
            OGRGeometryH member = OGR_G_GetGeometryRef(g, n);
            const part_kind ring = n == 0 ? PART_OUTLINE : PART_HOLE;
            if (type == wkbPolygon || type == wkbTriangle) {
                add_part(r, member, r->request->as_lines ? PART_LINE : ring);
            } else {
                text_append(&waiting, (const char *)&member, sizeof member);
            }
        }
    }
    const bool ok = !waiting.failed || out_of_memory(why);
    text_free(&waiting);
    return ok;
}

/* Many files keep their numbers as text. */
static bool read_attribute(const reading *r, OGRFeatureH feature, int index, double *value,
                           failure *why)
{
    const char *const words = OGR_F_GetFieldAsString(feature, index);
    if (r->request->classes) {
        return classify(r->request->classes, make_class(words, 0), value, why) ||
               fail_within(why, "shape %zu", shape_count(r->set) + 1);
    }
    char *end = NULL;
    *value = CPLStrtod(words, &end);
    if (end == words || end[strspn(end, " ")] || !isfinite(*value)) {
        return refuse(why,
                      "shape %zu has \"%.60s\" for \"%.60s\", which is no number; give each "
                      "shape one",
                      shape_count(r->set) + 1, words, r->request->attribute);
    }
    if (OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, index)) == OFTReal) {
        *value = OGR_F_GetFieldAsDouble(feature, index);
    }
    return true;
}

static void add_feature(const reading *r, OGRFeatureH feature, int attribute, failure *why)
{
    double value = NAN;
    OGRGeometryH given = OGR_F_GetGeometryRef(feature);
    OGRGeometryH straight = given && OGR_G_HasCurveGeometry(given, FALSE)
                                ? OGR_G_GetLinearGeometry(given, 0, NULL)
                                : NULL;
    if (given && (attribute < 0 || read_attribute(r, feature, attribute, &value, why))) {
        add_geometry(r, straight ? straight : given, why);
    }
    for (int n = 0; n < (int)r->set->attribute_count; n++) {
        add_word(r->set, OGR_F_GetFieldAsString(feature, n));
    }
    end_shape(r->set, value);
    OGR_G_DestroyGeometry(straight);
}

static bool find_column(const char *name, OGRLayerH layer, int *index, failure *why)
{
    OGRFeatureDefnH columns = OGR_L_GetLayerDefn(layer);
    *index = name ? OGR_FD_GetFieldIndex(columns, name) : -1;
    if (!name || *index >= 0) {
        return true;
    }
    text names = {0};
    for (int n = 0; n < OGR_FD_GetFieldCount(columns); n++) {
        text_format(&names, " \"%s\"", OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(columns, n)));
    }
    (void)refuse(why, "has no attribute \"%.100s\"; choose among:%s", name,
                 names.chars ? names.chars : " none, so give \"value\"");
    text_free(&names);
    return false;
}

static OGRLayerH find_layer(const char *name, GDALDatasetH file, failure *why)
{
    text names = {0};
    OGRLayerH found = NULL;
    size_t count = 0;
    for (int n = 0; n < GDALDatasetGetLayerCount(file); n++) {
        OGRLayerH layer = GDALDatasetGetLayer(file, n);
        if (OGR_L_GetGeomType(layer) != wkbNone) {
            const bool matches = !name || strcmp(name, OGR_L_GetName(layer)) == 0;
            text_format(&names, " \"%s\"", OGR_L_GetName(layer));
            found = matches ? layer : found;
            count += matches;
        }
    }
    if (count != 1) {
        (void)refuse(why, "does not hold exactly one such layer; set \"layer\" to one of:%s",
                     names.chars ? names.chars : " none");
    }
    text_free(&names);
    return count == 1 ? found : NULL;
}

/* GDAL gives degrees to any GeoJSON that states no CRS, and a GeoPackage has a name for none. */
static bool read_layer_crs(const reading *r, GDALDatasetH file, OGRLayerH layer, failure *why)
{
    OGRSpatialReferenceH crs = OGR_L_GetSpatialRef(layer);
    char *wkt = NULL;
    if (crs && OSRGetName(crs) && !strstr(OSRGetName(crs), "Undefined") &&
        OSRExportToWkt(crs, &wkt) == OGRERR_NONE && parse_crs(wkt, &r->set->crs, r->owner, why) &&
        strstr(GDALGetDriverShortName(GDALGetDatasetDriver(file)), "GeoJSON") &&
        OSRIsGeographic(crs) && strcmp(OSRGetName(crs), "WGS 84") == 0) {
        r->set->presumes_degrees = true;
        r->set->crs = (stated_crs){0};
    }
    CPLFree(wkt);
    return all_well(why);
}

static bool read_layer(const reading *r, GDALDatasetH file, failure *why)
{
    OGRLayerH layer = find_layer(r->request->layer, file, why);
    int attribute = -1;
    if (!layer || !read_layer_crs(r, file, layer, why) ||
        !find_column(r->request->attribute, layer, &attribute, why)) {
        return false;
    }
    OGRFeatureDefnH columns = OGR_L_GetLayerDefn(layer);
    for (int n = 0; r->request->with_attributes && n < OGR_FD_GetFieldCount(columns); n++) {
        add_word(r->set, OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(columns, n)));
        r->set->attribute_count++;
    }
    CPLErrorReset();
    for (OGRFeatureH feature = NULL; all_well(why) && (feature = OGR_L_GetNextFeature(layer));) {
        add_feature(r, feature, attribute, why);
        OGR_F_Destroy(feature);
    }
    return all_well(why) &&
           (CPLGetLastErrorType() < CE_Failure ||
            refuse(why, "GDAL cannot read all of it (%s); check that the file is whole",
                   CPLGetLastErrorMsg()));
}

static bool read_confined(void *context, failure *why)
{
    const reading *const r = context;
    GDALDatasetH file = open_among(*r->own, GDAL_OF_VECTOR,
                                   WORDS("GeoJSON", "GeoJSONSeq", "ESRIJSON", "ESRI Shapefile",
                                         "GPKG", "FlatGeobuf", "OpenFileGDB", "KML"),
                                   r->own);
    const bool ok = file ? read_layer(r, file, why)
                         : refuse(why,
                                  "GDAL finds no shapes in it (%s); give GeoJSON, a GeoPackage, or "
                                  "a Shapefile with its .shx beside it",
                                  CPLGetLastErrorMsg());
    if (file) {
        GDALClose(file);
    }
    return ok;
}

bool load_with_gdal(const shape_request *request, shape_set *set, arena *owner, failure *why)
{
    arena scratch = {0};
    const char *const path = gdal_path(request->path, &scratch, why);
    const char *const *const own =
        path ? probe_own_files(path, WORDS("shp", "shx", "dbf", "prj", "cpg"), &scratch, why)
             : NULL;
    const bool ok = own && run_gdal(own, read_confined, &(reading){request, set, owner, own}, why);
    arena_free(&scratch);
    return ok;
}
