// The live answers.
#include "teseo/live.hpp"

#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "data/names/named_answer.hpp"
#include "graph.hpp"
#include "kernel_threads.hpp"
#include "teseo/kernel_control.hpp"

namespace teseo::python {
namespace {

/// Returns `work(snapshot)`, which runs without the GIL.
template <class Work>
auto on_snapshot(const GraphRef& graph, Work work) {
    if (!graph.session().is_read_only())
        throw Refusal("StateError", "a live answer follows snapshots, and this is a transaction");
    const NamedGraph snapshot = graph.open().snapshot();
    try {
        Unlocked released;
        const KernelThreads threads;
        const kernels::Control signals{.progress = released.progress(nb::handle(Py_None))};
        const detail::ControlScope control(signals);
        return work(snapshot);
    } catch (const EdgeError& error) {
        refuse_edge(snapshot, error);
    }
}

/// An answer that threads take turns at. Each call reads it in one piece, so what is by id comes with its snapshot.
template <class Answer>
class Shared {
public:
    using Named = detail::NamedAnswer<Answer>;

    Shared(const GraphRef& graph, const Named::Make& make, const std::vector<detail::LiveSource>& sources = {})
        : answer_(on_snapshot(graph, [&](const NamedGraph& snapshot) { return Named(snapshot, make, sources); })) {}

    void advance(const GraphRef& graph) {
        const Turns::Turn turn(turns_);
        if (!on_snapshot(graph, [&](const NamedGraph& snapshot) { return answer_.advance(snapshot); }))
            detail::Returns::refuse();
        session_.reset();
    }

    /// For a call that keeps the GIL.
    const Named& read() {
        turns_.await();
        return answer_;
    }

    std::shared_ptr<Session> session() {
        turns_.await();
        return current_session();
    }

    /// Returns `ask(answer, id)`.
    template <class Ask>
    auto about(nb::handle vertex, Ask ask) {
        const std::optional<detail::NumberOrName> given = vertex_in(vertex);
        const Named& answer = read();
        return ask(answer, require_vertex(answer.graph(), given, vertex));
    }

    nb::object value(nb::handle vertex) {
        return about(vertex, [](const Named& answer, uint64_t id) {
            if constexpr (std::is_same_v<Answer, live::Wcc>) return vertex_of(answer.graph(), answer->value(id));
            return nb::cast(answer->value(id));
        });
    }

    /// Returns the session, and the array that `list(answer)` gives.
    template <class List>
    nb::tuple listing(List list) {
        return with_session(list(read()));
    }
    /// The same for a list that has just been read.
    template <class T>
    nb::tuple with_session(std::vector<T> listed) {
        const std::shared_ptr<Session> session = current_session();
        return nb::make_tuple(session, to_array(std::move(listed)));
    }

private:
    const std::shared_ptr<Session>& current_session() {
        if (!session_) session_ = Session::of(answer_.graph());
        return session_;
    }

    Named answer_;
    Turns turns_;
    std::shared_ptr<Session> session_;  // on the answer's snapshot, once it has been asked for
};

template <class Answer>
nb::class_<Shared<Answer>> define_live(nb::module_& module, const char* name) {
    using Self = Shared<Answer>;
    nb::class_<Self> bound(module, name);
    bound.def("advance", &Self::advance)
        .def("session", &Self::session)
        .def("value", &Self::value, nb::arg().none())
        .def("values", [](Self& self) { return self.listing([](const auto& answer) { return answer->values(); }); });
    if constexpr (requires(const Answer& answer) { answer.changed(); })
        bound.def("changed",
                  [](Self& self) { return self.listing([](const auto& answer) { return answer.changed(); }); });
    return bound;
}

/// Throws unless the graph has it.
detail::LiveSource source_in(const GraphRef& graph, nb::handle vertex) {
    const std::optional<detail::NumberOrName> given = vertex_in(vertex);
    const uint64_t id = require_vertex(graph.open(), given, vertex);
    const auto* name = std::get_if<std::string_view>(&given.value());
    return name != nullptr ? detail::LiveSource(std::string(*name)) : id;
}

template <class Answer>
void make_from_source(Shared<Answer>* self, const GraphRef& graph, nb::handle vertex) {
    new (self) Shared<Answer>(graph, detail::from_source<Answer>, {source_in(graph, vertex)});
}

template <class Answer>
void make_whole(Shared<Answer>* self, const GraphRef& graph) {
    new (self) Shared<Answer>(graph, detail::of_whole<Answer>);
}

void make_ranks(Shared<live::PageRank>* self, const GraphRef& graph, double tolerance, double damping, bool weighted,
                const std::vector<std::pair<nb::object, double>>& restarts) {
    kernels::PageRankOptions options{damping, tolerance, weighted};
    std::vector<detail::LiveSource> sources;
    for (const auto& [vertex, weight] : restarts) {
        sources.push_back(source_in(graph, vertex));
        options.personalization.emplace_back(0, weight);
    }
    new (self) Shared<live::PageRank>(graph, detail::with_restarts<live::PageRank>(options), sources);
}

/// Plain values, since making Python's objects may let another thread advance the answer.
using Vertices = std::vector<detail::LiveSource>;

template <auto list>
std::vector<Vertices> lists_of_labels(Shared<live::Wcc>& self) {
    const auto& answer = self.read();
    std::vector<Vertices> lists;
    for (const std::vector<uint64_t>& labels : (answer.*list)()) {
        Vertices& vertices = lists.emplace_back();
        for (const uint64_t label : labels)
            vertices.push_back(answer.graph().has_names() ? detail::LiveSource(answer.name_of_label(label)) : label);
    }
    return lists;
}

void define_components(nb::module_& module) {
    using Self = Shared<live::Wcc>;
    const auto size = [](Self& self, nb::handle vertex) {
        return self.about(vertex, [](const Self::Named& answer, uint64_t id) { return answer->size(id); });
    };
    const auto members = [](Self& self, nb::handle vertex) {
        return self.with_session(
            self.about(vertex, [](const Self::Named& answer, uint64_t id) { return answer->members(id); }));
    };
    define_live<live::Wcc>(module, "Wcc")
        .def("__init__", make_whole<live::Wcc>)
        .def("count", [](Self& self) { return self.read()->count(); })
        .def("size", size, nb::arg().none())
        .def("members", members, nb::arg().none())
        .def("merges", lists_of_labels<&Self::Named::merges>)
        .def("splits", lists_of_labels<&Self::Named::splits>);
}

/// Returns the session with the ids, and the ranks.
nb::tuple top_ranks(Shared<live::PageRank>& self, size_t count) {
    std::vector<uint64_t> ids;
    std::vector<double> ranks;
    for (const auto& [id, rank] : self.read()->top(count)) {
        ids.push_back(id);
        ranks.push_back(rank);
    }
    const nb::tuple listed = self.with_session(std::move(ids));
    return nb::make_tuple(listed, ranks);
}

}  // namespace

void bind_live(nb::module_& module) {
    using namespace live;
    define_live<Bfs>(module, "Bfs").def("__init__", make_from_source<Bfs>, nb::arg(), nb::arg().none());
    define_live<Sssp>(module, "Sssp").def("__init__", make_from_source<Sssp>, nb::arg(), nb::arg().none());
    define_components(module);
    define_live<Lcc>(module, "Lcc").def("__init__", make_whole<Lcc>).def("triangles", [](Shared<Lcc>& self) {
        return self.read()->triangles();
    });
    define_live<PageRank>(module, "PageRank").def("__init__", make_ranks).def("top", top_ranks);
}

}  // namespace teseo::python
