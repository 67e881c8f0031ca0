// The live answers, by ids.
#include "teseo/live.hpp"

#include "graph.hpp"
#include "kernel_threads.hpp"
#include "teseo/detail/graph/live_control.hpp"

namespace teseo::python {
namespace {

/// Returns `work(snapshot)`, which runs without the GIL.
template <class Work>
auto on_snapshot(const GraphRef& graph, Work work) try {
    const Graph snapshot = graph.open().graph;
    if (!graph.session().is_read_only())
        throw Refusal("StateError", "a live answer follows snapshots, and this is a transaction");
    Unlocked released;
    const KernelThreads threads;
    const kernels::Control signals{.progress = released.progress(nb::handle(Py_None))};
    const detail::LiveControl control(signals);
    return work(snapshot);
} catch (const EdgeError& error) {
    graph.refuse(error);
}

template <class Answer>
class Guarded {
public:
    template <class... Arguments>
    explicit Guarded(const GraphRef& graph, Arguments... arguments)
        : answer_(on_snapshot(graph, [&](const Graph& snapshot) { return Answer(snapshot, arguments...); })) {}

    void advance(const GraphRef& graph) {
        const Busy::Hold hold(busy_);
        on_snapshot(graph, [&](const Graph& snapshot) { answer_.advance(snapshot); });
        ++advances_;
    }

    /// Those that have succeeded. A KeyboardInterrupt does not tell whether one has.
    uint64_t advances() const noexcept { return advances_; }

    const Answer* operator->() const {
        busy_.await();
        return &answer_;
    }

private:
    Answer answer_;
    Busy busy_;
    uint64_t advances_ = 0;
};

template <class Answer, class... Arguments>
nb::class_<Guarded<Answer>> define_live(nb::module_& module, const char* name) {
    using Self = Guarded<Answer>;
    nb::class_<Self> bound(module, name);
    bound.def(nb::init<const GraphRef&, Arguments...>())
        .def("advance", &Self::advance)
        .def_prop_ro("advances", &Self::advances)
        .def("value", [](const Self& self, uint64_t id) { return self->value(id); })
        .def("values", [](const Self& self) { return to_array(self->values()); });
    if constexpr (requires(const Answer& answer) { answer.changed(); })
        bound.def("changed", [](const Self& self) { return to_array(self->changed()); });
    return bound;
}

}  // namespace

void bind_live(nb::module_& module) {
    define_live<live::Bfs, uint64_t>(module, "Bfs");
    define_live<live::Sssp, uint64_t>(module, "Sssp");
    define_live<live::Wcc>(module, "Wcc").def("count", [](const Guarded<live::Wcc>& self) { return self->count(); });
    define_live<live::Lcc>(module, "Lcc").def("triangles", [](const Guarded<live::Lcc>& self) {
        return self->triangles();
    });
    define_live<live::PageRank, double, double>(module, "PageRank");
}

}  // namespace teseo::python
