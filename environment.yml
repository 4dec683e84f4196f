# Builds and runs Ripa without root: see docs/installing.md.
name: ripa
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cmake
  - make
  - pkg-config
  # The loader, and the driver for the CPU.
  - ocl-icd
  - opencl-headers
  - pocl-cpu
  - libnetcdf
  - udunits2
  - zlib
  # GeoTIFF and projections.
  - libgdal-core
  # GRIB.
  - eccodes
  # Figures. cairo's pkg-config file asks for the last five.
  - cairo
  - fonts-conda-ecosystem
  - giflib
  - expat
  - freetype
  - glib
  - xorg-libxrender
  - xorg-xorgproto
