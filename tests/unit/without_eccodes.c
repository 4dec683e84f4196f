#include "testing.h"

CU_TestInfo grib_tests[] = {CU_TEST_INFO_NULL};
