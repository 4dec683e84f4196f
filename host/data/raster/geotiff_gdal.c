/* Writes a GeoTIFF through GDAL. */
#include "data/raster/geotiff.h"

#include "base/numbers.h"
#include "base/text.h"
#include "grid/drivers.h"

#include <cpl_conv.h>
#include <gdal.h>
#include <math.h>

static bool fill_file(GDALDatasetH file, const map_image *map, double *row)
{
    const grid_axis *const x = &map->axes[X];
    const grid_axis *const y = &map->axes[Y];
    double place[] = {x->low, axis_width(x, 0), 0, y->high, 0, -axis_width(y, 0)};
    GDALRasterBandH band = GDALGetRasterBand(file, 1);
    GDALSetDescription(band, map->name);
    bool ok = GDALSetMetadataItem(file, "TIFFTAG_IMAGEDESCRIPTION", map->remark, NULL) == CE_None &&
              GDALSetGeoTransform(file, place) == CE_None &&
              (!map->crs || GDALSetProjection(file, map->crs) == CE_None) &&
              GDALSetRasterUnitType(band, map->units) == CE_None &&
              GDALSetRasterNoDataValue(band, NAN) == CE_None;
    /* GDAL would keep the rows until they filled a twentieth of the machine's memory. */
    const size_t rows_held = divide_up(1 << 22, x->cells);
    for (size_t j = 0; ok && j < y->cells; j++) {
        map->get_row(map->context, y->cells - 1 - j, row);
        ok = GDALRasterIO(band, GF_Write, 0, (int)j, (int)x->cells, 1, row, (int)x->cells, 1,
                          GDT_Float64, 0, 0) == CE_None &&
             ((j + 1) % rows_held != 0 || GDALFlushRasterCache(band) == CE_None);
    }
    return ok;
}

bool write_geotiff(const char *path, const map_image *map, failure *why)
{
    arena scratch = {0};
    const char *const name = gdal_path(path, &scratch, why);
    double *const row = arena_allocate(&scratch, map->axes[X].cells, sizeof *row, why);
    register_drivers();
    CPLPushErrorHandler(CPLQuietErrorHandler);
    CPLErrorReset();
    /* No second file may appear beside it. */
    CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", "NO");
    GDALDriverH driver = name && row ? GDALGetDriverByName("GTiff") : NULL;
    GDALDatasetH file =
        driver ? GDALCreate(driver, name, (int)map->axes[X].cells, (int)map->axes[Y].cells, 1,
                            map->single ? GDT_Float32 : GDT_Float64,
                            (char **)WORDS("COMPRESS=DEFLATE", "BIGTIFF=IF_SAFER"))
               : NULL;
    const bool filled = file && fill_file(file, map, row);
    if (file) {
        GDALClose(file);
    }
    const bool ok = (filled && CPLGetLastErrorType() < CE_Failure) ||
                    fail(why, RIPA_WRITE_FAILED, "%s", CPLGetLastErrorMsg());
    CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", NULL);
    CPLPopErrorHandler();
    arena_free(&scratch);
    return ok;
}
