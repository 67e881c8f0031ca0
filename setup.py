"""Builds the extension module. libteseo.a comes from the project's own configure and make, which find its sources."""

import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nanobind
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
CORES = len(os.sched_getaffinity(0))
UNITS = 2
# Each with its Debian package.
PROGRAMS = {"make": "make", "autoconf": "autoconf", "automake": "automake", "pkg-config": "pkg-config"}
LIBRARIES = {
    "numa": "libnuma-dev",
    "libevent_pthreads": "libevent-dev",
    "libevent_core": "libevent-dev",
    "zlib": "zlib1g-dev",
    "libarchive": "libarchive-dev",
    "expat": "libexpat1-dev",
    "libutf8proc": "libutf8proc-dev",
    "nlohmann_json": "nlohmann-json3-dev",
}


def project_version() -> str:
    return re.findall(r"AC_INIT\(\[teseo\], \[(.*?)\]", (ROOT / "configure.ac").read_text())[0]


def require_system_packages(include_dirs: list[str]) -> None:
    """Names all that are missing at once."""
    programs = {os.environ.get("CXX", "g++").split()[0]: "g++", **PROGRAMS}
    missing = [package for program, package in programs.items() if not shutil.which(program)]
    for library, package in LIBRARIES.items():
        if "pkg-config" in missing or subprocess.run(["pkg-config", "--exists", library], check=False).returncode != 0:
            missing.append(package)
    if not any(Path(folder, "Python.h").exists() for folder in include_dirs):
        missing.append("python3-dev")
    if missing:
        packages = " ".join(dict.fromkeys(missing))
        raise SystemExit(f"Building teseo needs more system packages. On Debian or Ubuntu:\n    apt install {packages}")


def build_library(folder: Path) -> Path:
    """For any processor of this architecture, since a wheel may be used elsewhere."""
    configure = ROOT / "configure"
    if not (ROOT / "build-aux").exists() or not configure.exists():
        subprocess.run(["sh", ROOT / "autoreconf", "-i"], check=True)
    if not (folder / "Makefile").exists():
        folder.mkdir(parents=True, exist_ok=True)
        options = ["--enable-optimize=portable", "--disable-debug", "--enable-unity", "--disable-command"]
        # By a relative path, since configure refuses one with blanks.
        subprocess.run(["sh", os.path.relpath(configure, folder), "--quiet", *options], cwd=folder, check=True)
    subprocess.run(["make", "--silent", f"-j{CORES}", "libteseo.a"], cwd=folder, check=True)
    return folder / "libteseo.a"


class BuildWithLibrary(build_ext):
    def write_unit(self, number: int, sources: list[str]) -> str:
        unit = Path(self.build_temp, f"unit{number}.cpp")
        text = "".join(f'#include "{ROOT / source}"\n' for source in sources)
        if not unit.exists() or unit.read_text() != text:
            unit.parent.mkdir(parents=True, exist_ok=True)
            unit.write_text(text)
        return str(unit)

    def build_extension(self, extension: Extension) -> None:
        require_system_packages(self.compiler.include_dirs)
        # scripts/test-python-with gives one that has been built with a sanitizer.
        archive = os.environ.get("TESEO_ARCHIVE") or build_library(ROOT / "build" / "portable")
        libraries = subprocess.run(["pkg-config", "--libs", *LIBRARIES], check=True, capture_output=True, text=True)
        extension.extra_objects = [str(archive)]
        extension.depends.append(str(archive))
        extension.extra_link_args += libraries.stdout.split()
        # Most of the time goes into nanobind's headers, so the sources are compiled as a few units.
        extension.depends += extension.sources
        extension.sources = [self.write_unit(number, extension.sources[number::UNITS]) for number in range(UNITS)]
        extension.sources.append("python/native/nanobind.cpp")
        # setuptools compiles one source after the other.
        compile_some = self.compiler.compile

        def compile_all(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(CORES) as pool:
                return [made[0] for made in pool.map(lambda source: compile_some([source], **options), sources)]

        self.compiler.compile = compile_all
        super().build_extension(extension)


nanobind_root = Path(nanobind.include_dir()).parent
native = Extension(
    "teseo._core",
    sources=sorted(str(path) for path in Path("python/native").glob("*.cpp") if path.stem != "nanobind"),
    depends=sorted(map(str, Path("python/native").glob("*.hpp"))),
    include_dirs=["include", "src", str(nanobind_root / "src")],
    define_macros=[("NDEBUG", None), ("NB_COMPACT_ASSERTIONS", None)],
    extra_compile_args=[
        *("-std=c++20", "-O2", "-g0", "-fopenmp", "-fvisibility=hidden", "-fno-strict-aliasing", "-ffunction-sections"),
        *("-isystem", str(nanobind_root / "include"), "-isystem", str(nanobind_root / "ext/robin_map/include")),
    ],
    extra_link_args=[
        "-fopenmp",
        *([] if "TESEO_ARCHIVE" in os.environ else ["-s"]),
        "-Wl,--gc-sections",
        "-Wl,--exclude-libs,ALL",
    ],
    language="c++",
)

setup(version=project_version(), ext_modules=[native], cmdclass={"build_ext": BuildWithLibrary})
