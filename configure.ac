AC_PREREQ([2.69])
AC_INIT([teseo], [1.1.0])
AC_CONFIG_SRCDIR([include/teseo.hpp])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([1.15 foreign no-define no-dependencies tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

: "${CXXFLAGS=}" # the options below choose the flags; what the user gives comes after them
AC_LANG([C++])
AC_PROG_CXX
AM_PROG_AR
AC_PROG_RANLIB
AC_SUBST([ARFLAGS], [cr])

dnl For scripts/write-archive.
AC_CHECK_TOOL([OBJCOPY], [objcopy])
AC_CHECK_TOOL([OBJDUMP], [objdump])
AS_IF([test -z "$OBJCOPY" || test -z "$OBJDUMP"], [AC_MSG_ERROR([cannot find objcopy and objdump (Debian: binutils)])])
AC_SUBST([LIBSTDCXX], [`$CXX $CXXFLAGS -print-file-name=libstdc++.so.6`])

dnl TESEO_OPTION(name, default, help as it is typed, help text)
AC_DEFUN([TESEO_OPTION], [AC_ARG_ENABLE([$1], [AS_HELP_STRING([$3], [$4])], [], [enable_$1=$2])])
TESEO_OPTION([debug], [yes], [--disable-debug], [leave out assertions and debug symbols])
TESEO_OPTION([optimize], [no], [--enable-optimize@<:@=portable@:>@], [compile with -O3, for this processor or for any])
TESEO_OPTION([test], [no], [--enable-test], [tiny segments and leaves, for the test suite])
TESEO_OPTION([sanitizer], [no], [--enable-sanitizer=address|thread], [ASan with UBSan, or TSan])
TESEO_OPTION([werror], [no], [--enable-werror], [make warnings errors])
TESEO_OPTION([unity], [no], [--enable-unity], [compile whole folders as one unit, for a quick build from scratch])
TESEO_OPTION([command], [yes], [--disable-command], [build only the library, which needs neither CLI11 nor jemalloc])
AM_CONDITIONAL([COMMAND], [test "$enable_command" = yes])
AM_CONDITIONAL([UNITY], [test "$enable_unity" = yes])

flags="-std=c++20 -pthread -fPIC -fno-semantic-interposition -Wall -Wextra -Wconversion"
defines=""
sanitize=""
AS_IF([test "$enable_debug" = yes],
      [flags="$flags -g"; defines="-D_GLIBCXX_ASSERTIONS"],
      [defines="-DNDEBUG"])
AS_CASE([$enable_optimize],
        [yes], [flags="$flags -O3 -march=native -fno-stack-protector"],
        [portable], [flags="$flags -O3"],
        [no], [AS_IF([test "$enable_test" = yes], [flags="$flags -O1"])],
        [AC_MSG_ERROR([--enable-optimize takes no value, or portable])])
AS_IF([test "$enable_test" = yes], [defines="$defines -DTESEO_TINY"])
AC_ARG_VAR([TEST_CXXFLAGS], [more compiler flags for the sources of the test suite alone])
AS_IF([test "$enable_werror" = yes], [flags="$flags -Werror"])
AS_CASE([$enable_sanitizer],
        [address], [sanitize="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"],
        [thread], [sanitize="-fsanitize=thread"],
        [no], [],
        [AC_MSG_ERROR([--enable-sanitizer takes address or thread])])
dnl A sanitizer's checks keep a loop from becoming vector code, and Clang would warn of that.
AS_IF([test "$enable_sanitizer" != no], [flags="$flags -Wno-pass-failed"])
AC_SUBST([TESEO_CPPFLAGS], [$defines])
AC_SUBST([TESEO_CXXFLAGS], ["$flags $sanitize"])
AC_SUBST([SANITIZER_FLAGS], [$sanitize])

user_cxxflags=$CXXFLAGS
CXXFLAGS="-std=c++20 $CXXFLAGS"
AC_MSG_CHECKING([whether $CXX supports C++20])
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <atomic>
#include <ranges>]], [[int value = 0; std::atomic_ref<int>(value).store(1);]])],
                  [AC_MSG_RESULT([yes])],
                  [AC_MSG_RESULT([no]); AC_MSG_ERROR([teseo needs GCC 12, Clang 16 or later])])
AC_OPENMP
AS_IF([test -z "$OPENMP_CXXFLAGS"], [AC_MSG_ERROR([the kernels need OpenMP (Debian, with Clang: libomp-dev)])])
CXXFLAGS=$user_cxxflags
dnl The kernels call the OpenMP runtime of this compiler. LLVM's can stand in for GCC's, but not the other way round.
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#ifndef __clang__
#error
#endif]])], [
    OPENMP_LIBS=`$CXX -print-file-name=libomp.so`
    AS_IF([test ! -f "$OPENMP_LIBS"], [OPENMP_LIBS=`$CXX -print-resource-dir`/../../libomp.so])
    AS_IF([test -f "$OPENMP_LIBS"], [OPENMP_LIBS=`readlink -f "$OPENMP_LIBS"`], [OPENMP_LIBS=-lomp])
    PKG_CONFIG_OPENMP=$OPENMP_LIBS
    PCH_CXXFLAGS="-fpch-instantiate-templates -Xclang -fno-pch-timestamp"
], [
    OPENMP_LIBS=-l:libgomp.so.1
    PKG_CONFIG_OPENMP=$OPENMP_CXXFLAGS # so that the program's compiler picks, and no program gets two
])
AC_SUBST([PCH_CXXFLAGS])
AC_SUBST([OPENMP_LIBS])
AC_SUBST([PKG_CONFIG_OPENMP])

m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([install pkg-config first])])
PKG_PROG_PKG_CONFIG
dnl TESEO_REQUIRE(variable prefix, pkg-config modules, Debian package)
AC_DEFUN([TESEO_REQUIRE], [PKG_CHECK_MODULES([$1], [$2], [], [AC_MSG_ERROR([cannot find $2 (Debian: $3)])])])
TESEO_REQUIRE([NUMA], [numa], [libnuma-dev])
TESEO_REQUIRE([EVENT], [libevent_pthreads libevent_core], [libevent-dev])
TESEO_REQUIRE([ZLIB], [zlib], [zlib1g-dev])
TESEO_REQUIRE([READ_ANY], [libarchive expat >= 2.4 libutf8proc nlohmann_json],
    [libarchive-dev libexpat1-dev libutf8proc-dev nlohmann-json3-dev])
AS_IF([test "$enable_command" = yes], [TESEO_REQUIRE([CLI11], [CLI11], [libcli11-dev])])
dnl The sanitizers bring their own allocators.
AS_IF([test "$enable_sanitizer$enable_command" = noyes], [TESEO_REQUIRE([JEMALLOC], [jemalloc], [libjemalloc-dev])])
PKG_CHECK_MODULES([SQLITE], [sqlite3], [], [AC_MSG_NOTICE([the benchmarks need SQLite (Debian: libsqlite3-dev)])])
dnl Catch2 3 has main() in a library. So has Debian's Catch2 2; elsewhere the tests compile their own.
PKG_CHECK_MODULES([CATCH], [catch2-with-main], [], [
    PKG_CHECK_MODULES([CATCH], [catch2], [], [AC_MSG_WARN([the tests need Catch2 (Debian: catch2)])])
    AC_CHECK_LIB([Catch2WithMain], [main], [CATCH_LIBS=-lCatch2WithMain],
                 [CATCH_CFLAGS="$CATCH_CFLAGS -DTESEO_OWN_CATCH_MAIN"])])

AC_CONFIG_FILES([Makefile teseo.pc:packaging/teseo.pc.in
                 teseo-config-version.cmake:packaging/teseo-config-version.cmake.in])
AC_OUTPUT
