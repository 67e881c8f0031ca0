#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "session.hpp"

namespace teseo::python {

/// The base of teseo.Graph. A vertex is an int or a str there, and an id here.
class GraphRef {
public:
    GraphRef(const std::shared_ptr<Session>& session, const std::string& name);

    Session& session() const noexcept { return *session_; }
    /// Enters the session.
    OpenGraph& open() const {
        session_->enter();
        return *graph_;
    }

    // These enter it too. An object of the user's may run any code when it is taken for a number, so a caller finds all
    // its vertices first, and calls open() last.

    /// The id that a vertex has or had; nothing for an unknown name, or an object of another type.
    std::optional<uint64_t> find(nb::handle vertex) const;
    /// Throws unless the graph has it.
    uint64_t require(nb::handle vertex) const;
    /// The id for a vertex that is about to be added.
    uint64_t id_for_adding(nb::handle vertex) const;
    nb::object vertex_of(uint64_t id) const;

    /// All ids, ascending, as a read-only array.
    nb::object ids() const;

    /// Throws `error`, with the names of its edge's ends.
    [[noreturn]] void refuse(const EdgeError& error) const;

private:
    std::shared_ptr<Session> session_;
    OpenGraph* graph_;
};

/// The sources, targets and weights, as arrays.
nb::tuple to_arrays(const std::vector<WeightedEdge>& edges);

void bind_batches(nb::class_<GraphRef>& graph);

}  // namespace teseo::python
