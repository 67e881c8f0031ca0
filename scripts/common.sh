# shellcheck shell=bash
# What the other scripts share. All that it prints goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034 # for the scripts that source this one
build_packages=(g++ make autoconf automake pkg-config libnuma-dev libevent-dev libjemalloc-dev zlib1g-dev libcli11-dev
    libarchive-dev libexpat1-dev libutf8proc-dev nlohmann-json3-dev libcgraph6)

# Beside Catch2, these are other programs' readers for the files that teseo writes, and writers of those that it reads.
# shellcheck disable=SC2034
test_packages=(catch2 ccache cmake graphviz metis python3-igraph python3-networkx python3-scipy bzip2 xz-utils zip zstd)

# shellcheck disable=SC2034
bench_packages=(libsqlite3-dev libboost-graph-dev)

# shellcheck disable=SC2034
lint_packages=(catch2 clang-19 clang-format-19 clang-tidy-19 libomp-19-dev shellcheck python3-venv python3-dev)

sanitizer_packages=(clang-19 libclang-rt-19-dev libomp-19-dev llvm-19)

# install_packages PACKAGE...: installs those that are missing. Elsewhere than on Debian or Ubuntu it only names them.
install_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "This needs what Debian calls: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package; do
        # shellcheck disable=SC2016 # the field is dpkg's
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2 </dev/null
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" \
        >&2 </dev/null
}

# The builds share what they compile alike through ccache, if that is installed. It needs leave to take precompiled headers.
export CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime CCACHE_DEPEND=1
cached() { ! command -v ccache >/dev/null || printf 'ccache '; echo "$1"; }

# configure NAME OPTION...: sets up build/NAME, unless it has been with these options.
configure() {
    local directory=$root/build/$1
    shift
    [[ -x $root/configure ]] || "$root/autoreconf" -i >&2
    [[ -f $directory/Makefile && $(cat "$directory/options" 2>/dev/null) == "$*" ]] && return
    rm -rf "$directory"
    mkdir -p "$directory"
    (cd "$directory" && CXX=$(cached "${CXX:-g++}") ../../configure --quiet "$@" >&2 </dev/null && echo "$*" >options)
}

# configure_sanitized address|thread: with Clang, whose OpenMP runtime tells ThreadSanitizer how it synchronises.
configure_sanitized() {
    install_packages "${sanitizer_packages[@]}"
    # Only this build has the code for the newest vector instructions without a choice at run time.
    local processor=
    [[ $1 != address ]] || processor=-march=native
    # The build of scripts/test has the assertions.
    CXX=clang++-19 configure "$1" --enable-sanitizer="$1" --enable-test --disable-debug --enable-werror --enable-unity \
        CXXFLAGS="-gline-tables-only $processor" TEST_CXXFLAGS=-O0
}

# python_environment NAME REQUIREMENT...: sets up the virtual environment build/NAME with these, unless it has them.
python_environment() {
    local directory=$root/build/$1
    shift
    [[ $(cat "$directory/requirements" 2>/dev/null) == "$*" ]] && return
    install_packages python3-venv python3-dev
    "${PYTHON:-python3}" -m venv --clear "$directory" >&2
    "$directory/bin/pip" install --quiet --disable-pip-version-check "$@" >&2 </dev/null
    echo "$*" >"$directory/requirements"
}

# install_python_package NAME REQUIREMENT: builds this package in a folder of that environment's own, and installs it there.
install_python_package() {
    local directory=$root/build/$1
    printf '[build]\nbuild_base = build/%s/setuptools\n' "$1" >"$directory/setup.cfg"
    (cd "$root" && DIST_EXTRA_CONFIG=$directory/setup.cfg \
        "$directory/bin/pip" install --quiet --disable-pip-version-check --no-build-isolation "$2" >&2)
}

# python_header_folders NAME: prints where that environment has Python's headers, and nanobind.
python_header_folders() {
    "$root/build/$1/bin/python" -c 'import nanobind, sysconfig; print(sysconfig.get_path("include"), nanobind.__path__[0])'
}

# What building the Python package needs beside the system's packages, as in pyproject.toml.
# shellcheck disable=SC2034
python_build_requirements=('setuptools>=77' 'nanobind>=2.4,<4')
# shellcheck disable=SC2034
lint_requirements=(ruff mypy numpy "${python_build_requirements[@]}")

# build NAME TARGET...
build() {
    make --silent -C "$root/build/$1" -j"$(nproc)" "${@:2}" >&2 </dev/null
}

# build_with_progress NAME TARGET...: for a unity build. It numbers the units as they start, as in "[3/15] compiling ...".
build_with_progress() {
    local make=(make --silent -C "$root/build/$1") line started=0 total
    # A dry run would take every unit for changed, so they are brought up to date first, and then left out of it.
    build "$1" units
    total=$("${make[@]}" --dry-run --assume-old=always "${@:2}" </dev/null | grep -c -e ' -c -o ' || true)
    "${make[@]}" -j"$(nproc)" "${@:2}" </dev/null | while IFS= read -r line; do
        if [[ $line == "  CXX "* ]]; then line="[$((++started))/$total] compiling ${line##* }"; fi
        echo "$line" >&2
    done
}

# run_suite PROGRAM TAGS SOURCE...: runs the tests of those sources that have these tags, a file on each core. A
# file that hangs is ended, and fails under its own name.
#
# Under `ulimit -f 0`, Clang's OpenMP leaves an empty file that is named after the process. It would crash the next
# process with that id, so it is removed.
run_suite() {
    local program=$1 tags=$2
    shift 2
    # shellcheck disable=SC2016 # for the inner shell
    basename -a -s .cpp "$@" | sort -u | xargs -P"$(nproc)" -I{} sh -c '
        said=$(timeout --verbose 600 "$0" --filenames-as-tags "[#$1]$2~[.]" 2>&1) || { printf "%s\n%s: FAILED\n" "$said" "$1"; exit 1; }
        find /dev/shm -maxdepth 1 -name "__KMP_REGISTERED_LIB_*_$(id -u)" -empty -delete 2>/dev/null
        printf "%s\n" "$said" | sed -n "/^skipped/p; s/^All tests passed/$1: passed/p"' "$program" {} "$tags"
}

# tests_with TAG: prints the sources of the suite that have this text.
tests_with() { (cd "$root" && grep -rlF --include='*_test.cpp' -e "$1" tests); }
