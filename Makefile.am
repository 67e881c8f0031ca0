# No source is listed here. A *unit* is a few folders or files, whose sources are found when make runs. With
# --enable-unity they are compiled as one, and otherwise each by itself.

# The slowest to compile come first, so that no core is left waiting for the last.
library_units = memstore io api storage transaction models replica any live views multigraph kernels1 kernels2 kernels3 foundations names
unit_foundations = src/engine/base src/engine/index src/engine/mvcc
unit_memstore = src/engine/memstore
unit_storage = src/engine/runtime src/engine/persist src/engine/restore
unit_transaction = src/engine/retry src/engine/database src/engine/serializable src/engine/opened src/engine/transaction
unit_api = src/engine/scan src/engine/changes src/engine/api
unit_names = src/data/names src/data/attributes
unit_views = src/data/views
unit_multigraph = src/data/multigraph src/data/windows src/data/versions
# In parts, so that an edit to one kernel is tested soon.
unit_kernels1 = src/analysis/kernels/[a-c]*
unit_kernels2 = src/analysis/kernels/[d-q]*
unit_kernels3 = src/analysis/kernels/[r-z]*
unit_live = src/analysis/live
unit_models = src/models/dag src/models/typed src/models/walks
unit_replica = src/models/replica
# A program that calls none of these links without their libraries.
unit_any = src/io/any
unit_io = src/io ! -path 'src/io/any/*'

# CLI11's parser runs once, and optimising it would take longer than any folder of the engine.
unit_arguments = src/cli/arguments.cpp
unit_command = src/cli ! -name arguments.cpp

test_units = api_tests models_tests files_tests storage_tests parts_tests memstore_tests kernels_tests data_tests answers_tests
unit_parts_tests = $(addprefix tests/engine/,base index mvcc runtime)
unit_memstore_tests = tests/engine/memstore
unit_storage_tests = $(addprefix tests/engine/,persist database restore)
unit_api_tests = $(addprefix tests/engine/,retry serializable transaction scan changes api)
unit_kernels_tests = tests/analysis/kernels
unit_answers_tests = tests/analysis/live
unit_data_tests = tests/data
unit_models_tests = tests/models
unit_files_tests = tests/io tests/cli tests/programs_test.cpp
unit_support_tests = tests/support ! -name simulated_disk.cpp
unit_disk_tests = tests/support/simulated_disk.cpp
unit_stress_tests = tests/stress
unit_bench = bench

all_units = $(library_units) arguments command $(test_units) support_tests disk_tests stress_tests bench

root := $(abspath $(srcdir))

# Names with a leading dot are editors' lock files.
sources_of = $(sort $(foreach unit,$1,$(shell cd $(srcdir) && find $(unit_$(unit)) -name '[!.]*.cpp')))
if UNITY
objects_of = $(1:%=units/%.o)
else
objects_of = $(patsubst %.cpp,objects/%.o,$(call sources_of,$1))
endif

# Compiling

AM_CPPFLAGS = -I$(root)/include -I$(root)/src -DPACKAGE_VERSION='"$(VERSION)"' $(TESEO_CPPFLAGS) $(NUMA_CFLAGS) \
    $(EVENT_CFLAGS) $(ZLIB_CFLAGS) $(READ_ANY_CFLAGS) $(CLI11_CFLAGS)
AM_CXXFLAGS = $(TESEO_CXXFLAGS) $(OPENMP_CXXFLAGS)
test_flags = -I$(root)/tests $(CATCH_CFLAGS) -DTESEO_SOURCE_DIR='"$(root)"' \
    -DTESEO_BUILD_DIR='"$(abs_builddir)"' $(TEST_CXXFLAGS)
compiler = $(CXX) $(AM_CPPFLAGS) $(CPPFLAGS) $(AM_CXXFLAGS) $(CXXFLAGS)
compile = @mkdir -p $(@D) && $(if $(AM_V_at),echo "  CXX      $@",set -x) && \
    $(compiler) $(own_flags) -MMD -MP -MF $@.d -c -o $@ $<

objects/%.o: $(root)/%.cpp
	$(compile)
%.o: %.cpp
	$(compile)
# A unit that is right already keeps its date.
units/%.cpp: always
	@mkdir -p units && printf '#include "$(root)/%s"\n' $(call sources_of,$*) >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@
units: $(all_units:%=units/%.cpp)
-include $(shell find . -name '*.d')

# A precompiled header is found beside its text, which a compiler falls back on if it does not fit.
precompiled/%.hpp: $(root)/%.hpp
	@mkdir -p $(@D) && echo '#include "$<"' >$@
precompiled/%.hpp.gch: precompiled/%.hpp
	$(compile)
precompiled/src/precompiled.hpp.gch: own_flags = $(PCH_CXXFLAGS) -x c++-header
precompiled/tests/support/precompiled.hpp.gch: own_flags = $(test_flags) $(PCH_CXXFLAGS) -x c++-header

library_objects := $(call objects_of,$(library_units))
command_objects := $(call objects_of,command)
arguments_object := $(call objects_of,arguments)
support_objects := $(call objects_of,support_tests disk_tests)
test_objects := $(call objects_of,$(test_units))
stress_objects := $(call objects_of,stress_tests disk_tests)
bench_objects := $(call objects_of,bench)

$(library_objects) $(command_objects): precompiled/src/precompiled.hpp.gch
$(library_objects) $(command_objects): private own_flags = -include precompiled/src/precompiled.hpp
$(test_objects): precompiled/tests/support/precompiled.hpp.gch
$(test_objects): private own_flags = $(test_flags) -include precompiled/tests/support/precompiled.hpp
# Most of the suite's time goes into these, so they are optimised even where the tests are not.
$(support_objects) $(stress_objects): private own_flags = $(test_flags) -O1
$(arguments_object): own_flags = -O0
objects/examples/%.o objects/tests/hosts/%.o readme.o guide.o: own_flags = $(TEST_CXXFLAGS)
objects/tests/fuzz/%.o: own_flags = $(test_flags)

# For editors, with each source by itself.
compile_commands.json: always
	@cd $(srcdir) && find bench examples src tests -name '*.cpp' | sort | awk -v here='$(abs_builddir)' \
	    -v root='$(root)' -v command="$$(echo $(filter-out ccache,$(compiler)) $(test_flags) | sed 's/"/\\\\\\\\\\\\"/g')" '{ \
	    printf "%s{\"directory\": \"%s\", \"file\": \"%s/%s\", \"command\": \"%s -c %s/%s\"}\n", \
	        NR == 1 ? "[" : ",", here, root, $$0, command, root, $$0 } END { print "]" }' >$(abs_builddir)/$@

.PHONY: always units
.SECONDARY:
always:

# The library

lib_LIBRARIES = libteseo.a
libteseo_a_SOURCES =
libteseo_a_LIBADD = $(library_objects)
libteseo_a_DEPENDENCIES = $(library_objects) scripts/write-archive
libteseo_a_AR = AR='$(AR)' OBJCOPY='$(OBJCOPY)' OBJDUMP='$(OBJDUMP)' LIBSTDCXX='$(LIBSTDCXX)' \
    $(SHELL) $(srcdir)/scripts/write-archive

headers = $(shell cd $(srcdir)/include && find . -name '[!.]*.hpp')
install-data-local:
	for header in $(headers); do \
	    $(MKDIR_P) "$(DESTDIR)$(includedir)/$${header%/*}" && \
	    $(INSTALL_DATA) "$(srcdir)/include/$$header" "$(DESTDIR)$(includedir)/$$header" || exit; done
uninstall-local:
	cd "$(DESTDIR)$(includedir)" && rm -f $(headers)

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = teseo.pc

cmakedir = $(libdir)/cmake/teseo
cmake_DATA = teseo-config.cmake teseo-config-version.cmake
teseo-config.cmake: packaging/teseo-config.cmake.in Makefile
	$(AM_V_GEN)sed -e 's|@libdir[@]|$(libdir)|' -e 's|@includedir[@]|$(includedir)|' \
	    -e 's|@libraries[@]|$(dependencies) -lpthread $(SANITIZER_FLAGS)|' \
	    -e 's|@openmp[@]|$(OPENMP_LIBS)|' $(srcdir)/packaging/teseo-config.cmake.in >$@

# The command

dependencies = $(NUMA_LIBS) $(EVENT_LIBS) $(ZLIB_LIBS) $(READ_ANY_LIBS)
linker = $(CXX) $(AM_CXXFLAGS) $(CXXFLAGS) $(LDFLAGS)
link = $(AM_V_GEN)mkdir -p $(@D) && $(linker) -o $@ $(filter %.o,$^) libteseo.a $(dependencies)

if COMMAND
bin_PROGRAMS = teseo
endif
dist_man_MANS = docs/reference/teseo.1
teseo_SOURCES =
teseo_LINK = $(linker) -o $@
# The parser comes after the library, because of the inline functions that both have, the linker keeps the first.
teseo_LDADD = $(command_objects) libteseo.a $(arguments_object) libteseo.a $(dependencies) $(JEMALLOC_LIBS)
teseo_DEPENDENCIES = $(arguments_object) libteseo.a $(command_objects)

# The tests, which run the command, the examples, the programs of the README and the guide, and the stress program too

examples := $(patsubst $(srcdir)/%.cpp,%,$(wildcard $(srcdir)/examples/*.cpp))
test_programs = teseo stress readme guide $(examples) tests/hosts/host tests/hosts/loader tests/hosts/plugin.so
link_tests = $(link) -Wl,--wrap=_Znwm,--wrap=_ZnwmSt11align_val_t,--wrap=_ZnwmRKSt9nothrow_t $(CATCH_LIBS)

# Of an inline function that several objects have, the linker keeps the first. So the optimised ones come first.
testsuite: $(library_objects) $(support_objects) $(test_objects) libteseo.a | $(test_programs)
	$(link_tests)

# For scripts/test: only the units with the sources in PART, and the other programs only if those run any.
part_units = $(foreach unit,$(test_units),$(if $(filter $(PART),$(call sources_of,$(unit))),$(unit)))
part-of-testsuite: libteseo.a $(support_objects) $(if $(PART),$(call objects_of,$(part_units))) always \
    | $(if $(PART),$(if $(shell cd $(srcdir) && grep -l 'shell.Scratch\|shell.[a-z]*,' $(PART)),$(test_programs)))
	$(link_tests)

stress: $(stress_objects) libteseo.a
	$(link)
$(examples) tests/hosts/host: %: objects/%.o libteseo.a
	$(link)
tests/hosts/loader: objects/tests/hosts/loader.o
	$(AM_V_GEN)mkdir -p $(@D) && $(linker) -o $@ $< $(EVENT_LIBS) -ldl
objects/tests/hosts/plugin.o: own_flags = -fvisibility=hidden
tests/hosts/plugin.so: objects/tests/hosts/plugin.o libteseo.a
	$(link) -shared -Wl,--version-script=$(srcdir)/tests/hosts/plugin.map

readme guide: %: %.o libteseo.a
	$(link)
cpp_blocks = $(AM_V_GEN)sed -n '/^```cpp/,/^```$$/{/^```/!p;}' $< >$@
readme.cpp: $(srcdir)/README.md
	$(cpp_blocks)
guide.cpp: $(srcdir)/docs/using/guide.md
	$(cpp_blocks)

check-local: testsuite check-clients
	./testsuite

# Users' programs, built against a trial installation

.PHONY: check-clients
check-clients: all
	@rm -rf staged
	@$(MAKE) $(AM_MAKEFLAGS) install DESTDIR="$(abs_builddir)/staged" >/dev/null
	CXX='$(filter-out ccache,$(CXX)) $(CXXFLAGS) $(SANITIZER_FLAGS) $(LDFLAGS)' \
	    $(srcdir)/tests/clients/check "staged$(includedir)" "staged$(libdir)"
	@rm -rf staged

# The targets of scripts/fuzz

tests/fuzz/%: objects/tests/fuzz/%.o objects/tests/support/files.o objects/tests/support/simulated_disk.o libteseo.a
	$(link) -fsanitize=fuzzer
objects/tests/support/%.o: own_flags = $(test_flags)

# The benchmarks

.PHONY: benchmarks bench
bench/benchmarks: $(bench_objects) libteseo.a
	$(link) $(JEMALLOC_LIBS) $(SQLITE_LIBS)
benchmarks: bench/benchmarks
bench: bench/benchmarks
	bench/benchmarks

CLEANFILES = $(test_programs) testsuite part-of-testsuite bench/benchmarks readme.* guide.* teseo-config.cmake \
    compile_commands.json
clean-local:
	rm -rf members objects precompiled staged units

# The source archive

EXTRA_DIST = .clang-format .clang-tidy LICENSE MANIFEST.in NEWS.md README.md autoreconf docs examples include packaging \
    pyproject.toml python scripts setup.py src tests
# As a prerequisite, `bench` would be the target that runs the benchmarks.
dist-hook:
	cp -R $(srcdir)/bench $(distdir)
	chmod -R u+w $(distdir) && find $(distdir) \( -name __pycache__ -o -name '*.egg-info' \) -prune -exec rm -rf {} +
AM_DISTCHECK_CONFIGURE_FLAGS = --enable-test --enable-unity
