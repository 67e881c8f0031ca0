// teseo._core: the native half of the package. python/teseo/_core.pyi lists what it has.
#include "binding.hpp"

NB_MODULE(_core, module) {  // NOLINT: the macro's own code
    using namespace teseo::python;
    nb::set_leak_warnings(false);  // a daemon thread or a cycle may keep a handle until the process ends
    bind_errors();
    bind_values(module);
    bind_database(module);
    bind_edge_list(module);
    bind_graph(module);
    bind_arrow_output(module);
    bind_kernels(module);
    bind_live(module);
    bind_files(module);
}
