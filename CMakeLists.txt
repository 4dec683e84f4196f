cmake_minimum_required(VERSION 3.18)
project(ripa VERSION 0.2.0 LANGUAGES C
    DESCRIPTION "Solver for the thermal shallow water (Ripa) equations on GPUs and CPUs")

option(RIPA_WITH_CJSON "Read JSON with cJSON, if it is found" ON)
option(RIPA_WITH_GDAL "Read GeoTIFF and other rasters, and project, if GDAL is found" ON)
option(RIPA_WITH_ECCODES "Read GRIB, if ecCodes is found" ON)
option(RIPA_WITH_FIGURES "Draw figures, if cairo and giflib are found" ON)
option(RIPA_WITH_MPI "Run on several processes, if MPI is found" ON)
option(RIPA_WERROR "Treat warnings as errors" OFF)
option(RIPA_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(RIPA_FUZZ "Build the fuzzers; needs clang" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)
# Under the prefix. The program looks for it there, and so it is in the build folder too.
file(RELATIVE_PATH share ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_DATADIR}/ripa)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${share})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/configs ${PROJECT_BINARY_DIR}/${share}/configs SYMBOLIC)

# Without contraction the host's arithmetic is the same on every processor.
add_compile_options(-Wall -Wextra -Wconversion -ffp-contract=off -fno-math-errno
    -fno-semantic-interposition $<$<BOOL:${RIPA_WERROR}>:-Werror>)
if(RIPA_SANITIZE OR RIPA_FUZZ)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    add_compile_options(${sanitizers} -g -O1 $<$<BOOL:${RIPA_FUZZ}>:-fsanitize=fuzzer-no-link>)
    add_link_options(${sanitizers})
endif()

include(cmake/dependencies.cmake)

file(GLOB_RECURSE kernels CONFIGURE_DEPENDS kernels/*.cl kernels/*.h)
add_custom_command(OUTPUT kernel_sources.c
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_SOURCE_DIR}/kernels -DOUTPUT=kernel_sources.c
        -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
    DEPENDS ${kernels} cmake/embed.cmake VERBATIM)

# Every file of the folders given, but for those that an optional library rules out.
function(sources_in result)
    list(TRANSFORM ARGN REPLACE "(.+)" "host/\\1/*.c" OUTPUT_VARIABLE patterns)
    file(GLOB_RECURSE files RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS ${patterns})
    list(FILTER files EXCLUDE REGEX "${unused_sources}")
    set(${result} ${files} PARENT_SCOPE)
endfunction()

sources_in(core_sources base grid data field case subgrid device forcing level solver output
    figures run api without_cjson)
add_library(ripa_core OBJECT ${core_sources} kernel_sources.c)
target_include_directories(ripa_core PUBLIC include host kernels)
target_compile_definitions(ripa_core PUBLIC _GNU_SOURCE CL_TARGET_OPENCL_VERSION=120
    RIPA_VERSION="${PROJECT_VERSION}" RIPA_SHARE="${share}"
    RIPA_WITH_MPI=$<BOOL:${MPI_C_FOUND}>)
target_link_libraries(ripa_core PUBLIC ${core_libraries} ${CMAKE_DL_LIBS})

add_library(ripa_library SHARED)
target_link_libraries(ripa_library PRIVATE ripa_core)
target_link_options(ripa_library PRIVATE
    -Wl,--version-script=${PROJECT_SOURCE_DIR}/host/api/exports.map)
set_target_properties(ripa_library PROPERTIES OUTPUT_NAME ripa EXPORT_NAME ripa
    VERSION ${PROJECT_VERSION} SOVERSION 0)

# The command and the tests reach past the public header, so they link all of it statically.
sources_in(cli_sources cli)
add_executable(ripa ${cli_sources})
target_link_libraries(ripa PRIVATE ripa_core)

# Not the data that a user has fetched into their folders.
function(install_examples folder)
    file(GLOB files RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
        configs/*/*.json configs/*/*.csv configs/*/*.asc configs/*/*.txt)
    foreach(file ${files})
        get_filename_component(group ${file} DIRECTORY)
        install(FILES ${file} DESTINATION ${folder}/${group})
    endforeach()
    install(DIRECTORY examples DESTINATION ${folder})
    install(FILES docs/case.schema.json DESTINATION ${folder})
endfunction()

if(SKBUILD)
    include(cmake/wheel.cmake)
else()
    include(cmake/install.cmake)
endif()
include(CTest)
if(BUILD_TESTING)
    add_subdirectory(tests)
endif()
