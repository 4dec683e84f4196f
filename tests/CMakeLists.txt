pkg_check_modules(CUnit IMPORTED_TARGET cunit)
if(NOT CUnit_FOUND)
    message(STATUS "Without CUnit: no tests")
    return()
endif()

# Tests run side by side, on grids too small to gain from threads, and see no idle GPU to warn of.
set(environment POCL_MAX_PTHREAD_COUNT=1 POCL_CPU_MAX_CU_COUNT=1 RIPA_SYSTEM_ROOT=/nonexistent
    LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp:print_suppressions=0)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.c)
if(ECCODES_FOUND)
    list(FILTER unit_sources EXCLUDE REGEX "without_eccodes[.]c$")
    set(grib_suite grib_messages)
else()
    list(FILTER unit_sources EXCLUDE REGEX "test_grib[.]c$")
endif()
add_executable(unit_tests ${unit_sources})
target_link_libraries(unit_tests PRIVATE ripa_core PkgConfig::CUnit)
foreach(suite paper shapes skipping steady dam_break readers pixels burning rupture host api
        ${grib_suite})
    add_test(NAME ${suite} COMMAND unit_tests ${suite})
    set_tests_properties(${suite} PROPERTIES ENVIRONMENT "${environment}" LABELS unit)
endforeach()

# Those that use a device run on a second OpenCL too. `./bootstrap.sh intel` installs it.
find_file(RIPA_INTEL_OPENCL libintelocl.so PATH_SUFFIXES lib
    HINTS ${PROJECT_BINARY_DIR}/intel ENV VIRTUAL_ENV ENV CONDA_PREFIX /opt/intel/oneapi/compiler/latest
    DOC "Intel's OpenCL runtime for CPUs")
if(RIPA_INTEL_OPENCL)
    foreach(suite paper shapes skipping steady dam_break api)
        add_test(NAME ${suite}_on_intel COMMAND unit_tests ${suite})
        set_tests_properties(${suite}_on_intel PROPERTIES LABELS intel
            ENVIRONMENT "${environment};OCL_ICD_VENDORS=${RIPA_INTEL_OPENCL}")
    endforeach()
endif()

file(GLOB fuzz_inputs CONFIGURE_DEPENDS fuzz/inputs/*)
add_executable(fuzz_replay fuzz/fuzz.c fuzz/replay.c)
target_link_libraries(fuzz_replay PRIVATE ripa_core)
add_test(NAME fuzz_inputs COMMAND fuzz_replay ${fuzz_inputs})
set_tests_properties(fuzz_inputs PROPERTIES ENVIRONMENT "${environment}" LABELS unit)
if(RIPA_FUZZ)
    add_executable(fuzz fuzz/fuzz.c)
    target_link_libraries(fuzz PRIVATE ripa_core)
    target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
endif()

add_executable(print_programs helpers/print_programs.c)
target_link_libraries(print_programs PRIVATE ripa_core)
target_link_options(print_programs PRIVATE
    LINKER:--wrap=device_open,--wrap=device_build
    LINKER:--wrap=kernel_group_limit,--wrap=clSetKernelArg,--wrap=run_groups)

foreach(driver small_groups odd_driver rough_arithmetic)
    add_library(${driver} MODULE helpers/${driver}.c)
    target_compile_definitions(${driver} PRIVATE _GNU_SOURCE CL_TARGET_OPENCL_VERSION=120)
    target_link_libraries(${driver} PRIVATE ${CMAKE_DL_LIBS})
endforeach()

add_executable(released_program released/program.c)
target_link_libraries(released_program PRIVATE ripa_library m)
add_test(NAME released_program COMMAND released_program)
set_tests_properties(released_program PROPERTIES ENVIRONMENT "${environment}" LABELS unit)

foreach(program embed whole_run)
    add_executable(${program} ../examples/${program}.c)
    target_include_directories(${program} PRIVATE ../include)
    target_link_libraries(${program} PRIVATE ripa_library m)
endforeach()

# `./bootstrap.sh test` makes this environment.
set(RIPA_PYTHON ${PROJECT_BINARY_DIR}/venv/bin/python
    CACHE FILEPATH "A Python with tests/requirements.txt installed")
if(NOT EXISTS ${RIPA_PYTHON})
    message(STATUS "Without ${RIPA_PYTHON}: only the C tests")
    return()
endif()
set(features $<$<BOOL:${GDAL_FOUND}>:gdal> $<$<BOOL:${MPI_C_FOUND}>:mpi>
    $<$<BOOL:${ECCODES_FOUND}>:eccodes>
    $<$<AND:$<BOOL:${RIPA_WITH_FIGURES}>,$<BOOL:${cairo_FOUND}>,$<BOOL:${GIF_FOUND}>>:figures>)
list(JOIN features " " features)
file(GLOB scripts CONFIGURE_DEPENDS python/*/test_*.py)
foreach(script ${scripts})
    get_filename_component(name ${script} NAME_WE)
    string(REPLACE test_ "" name ${name})
    add_test(NAME ${name} COMMAND ${RIPA_PYTHON} -m pytest -q -rs -p no:cacheprovider ${script})
    set_tests_properties(${name} PROPERTIES LABELS python
        ENVIRONMENT "${environment};RIPA_BUILD=${PROJECT_BINARY_DIR};RIPA_FEATURES=${features}")
endforeach()

# A simulated GPU is slow, and has a command of its own.
set_tests_properties(portability PROPERTIES LABELS oclgrind)

# The longest start first, so that no core is left idle at the end.
set_tests_properties(sphere terms commands shapes skipping mpi floods weather forcing faults
    rough_terrain tutorial devices subgrid nests nested_runs tracers PROPERTIES COST 50)
