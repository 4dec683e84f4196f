#!/bin/sh
# Installs what is missing, builds into build/, and then runs an example, the tests, the long
# and real cases or the paper's experiments, or makes the Python wheel or the portable archive.
# `gpu-cost` compiles the kernels for GPUs, `oclgrind` runs them on a simulated one, and `intel` runs
# the unit tests on Intel's OpenCL.
set -eu
cd "$(dirname "$0")"

build_packages="build-essential cmake pkg-config ocl-icd-opencl-dev pocl-opencl-icd libcjson-dev
    libcunit1-dev libnetcdf-dev libudunits2-dev zlib1g-dev libgdal-dev
    libeccodes-dev libcairo2-dev libgif-dev libpng-dev fonts-dejavu-core libopenmpi-dev openmpi-bin"
test_packages="python3-venv gdal-bin libeccodes-tools locales"
# Not every release has these, and the tests that need them are skipped.
optional_packages="oclgrind ferret-datasets clang-19"

install_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu. Install the equivalents of these yourself:" "$@"
        return
    fi
    missing=""
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    as_root=""
    [ "$(id -u)" = 0 ] || as_root=sudo
    $as_root apt-get update -qq
    wanted=$missing
    missing=""
    for package in $wanted; do
        if echo " $optional_packages " | grep -qF -- " $package " &&
            ! LC_ALL=C apt-cache policy "$package" | grep -q 'Candidate: [^(]'; then
            echo "This system has no $package; going on without it."
        else
            missing="$missing $package"
        fi
    done
    [ -n "$missing" ] || return 0
    echo "Installing:$missing"
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        $missing >/dev/null
}

cores=$(getconf _NPROCESSORS_ONLN)

build() {
    cmake -B build
    cmake --build build --parallel "$cores" --target "${1:-all}"
}

build_with_python() {
    if cmp -s tests/requirements.txt build/venv/requirements.txt; then
        build
        return
    fi
    echo "Installing tests/requirements.txt into build/venv"
    python3 -m venv build/venv
    build/venv/bin/python -m pip install -q --disable-pip-version-check -r tests/requirements.txt &
    installing=$!
    build
    wait "$installing"
    cp tests/requirements.txt build/venv/
}

# Into a folder of its own under build/, once. These wheels are built for x86-64 alone.
install_tools() {
    folder=build/$1
    shift
    if [ "$(uname -m)" = x86_64 ] && [ "$(cat "$folder/wanted.txt" 2>/dev/null)" != "$*" ]; then
        echo "Installing into $folder:" "$@"
        python3 -m venv --clear "$folder"
        "$folder/bin/python" -m pip install -q --disable-pip-version-check "$@"
        echo "$*" >"$folder/wanted.txt"
    fi
}

# shellcheck disable=SC2086
case "${1:-}" in
build)
    install_packages $build_packages
    build
    ;;
run)
    install_packages $build_packages ferret-datasets
    build ripa
    # The tsunami on coarse cells, or a made-up flood where its relief cannot be had.
    name=chile2010
    set -- configs/sphere/chile2010.json --set grid.nx=720 --set grid.ny=480
    if [ ! -e /usr/share/ferret-vis/data/etopo5.cdf ]; then
        name=warm_flood
        set -- configs/laboratory/warm_flood.json
    fi
    folder=results/$name
    count=1
    while [ -e "$folder" ]; do
        count=$((count + 1))
        folder=results/${name}_$count
    done
    build/ripa run "$@" -o "$folder"
    [ ! -e "$folder/max_surface.png" ] || echo "Highest water: $folder/max_surface.png"
    ;;
test)
    install_packages $build_packages $test_packages
    build_with_python
    [ -z "${RIPA_DATA:-}" ] || [ ! -d "$RIPA_DATA" ] || RIPA_DATA=$(cd "$RIPA_DATA" && pwd)
    cd build
    ctest --parallel "$cores" --output-on-failure --label-exclude oclgrind
    ;;
oclgrind)
    install_packages $build_packages python3-venv oclgrind clang
    build_with_python
    cd build
    ctest --output-on-failure --label-regex oclgrind
    ;;
validate)
    shift
    install_packages $build_packages python3-venv ferret-datasets
    build_with_python
    PYTHONPATH=python build/venv/bin/python tools/validate.py "$@"
    ;;
gpu-cost)
    shift
    install_packages $build_packages python3-venv ferret-datasets clang-19
    install_tools cuda nvidia-cuda-nvcc-cu12==12.9.86 nvidia-cuda-nvdisasm==13.5.76
    build ripa
    build print_programs
    python3 tools/gpu_cost.py "$@"
    ;;
intel)
    install_packages $build_packages python3-venv
    install_tools intel intel-opencl-rt intel-cmplr-lib-rt
    build unit_tests
    cd build
    ctest --parallel "$cores" --output-on-failure --label-regex intel
    ;;
wheel)
    install_packages $build_packages python3-venv
    build_with_python
    build/venv/bin/python tools/build_wheel.py dist
    ;;
portable)
    install_packages $build_packages python3 patchelf
    python3 tools/build_portable.py dist
    ;;
paper)
    install_packages $build_packages python3-venv
    build_with_python
    build/venv/bin/python tools/rebuild_paper.py results/paper
    ;;
packages)
    shift
    install_packages "$@"
    ;;
*)
    echo "Usage: ./bootstrap.sh run | test | validate | build | wheel | portable | paper |" \
        "gpu-cost | oclgrind | intel" >&2
    exit 2
    ;;
esac
