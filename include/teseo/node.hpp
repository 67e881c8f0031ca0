// What the DAG and the typed graphs share. C++20.
#pragma once

#if __cplusplus < 202002L
#error "teseo/node.hpp needs C++20: compile with -std=c++20"
#else

#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "teseo/errors.hpp"

namespace teseo {

// A database never gives a node or an edge an id that another has had.

struct NodeId {
    uint64_t value;
    auto operator<=>(const NodeId&) const = default;
};

struct EdgeId {
    uint64_t value;
    auto operator<=>(const EdgeId&) const = default;
};

// Both print the number. They are templates, so that a program's own go first.

template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out, NodeId node) {
    return out << node.value;
}
template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out, EdgeId edge) {
    return out << edge.value;
}

/// Along the edges, or against them.
enum class Toward { descendants, ancestors };
/// Nearest first, or each branch to its end.
enum class Order { breadth_first, depth_first };

class CycleError : public LogicalError {
public:
    CycleError(std::vector<NodeId> cycle, const std::string& message, Origin origin = {})
        : LogicalError(message, origin), cycle_(std::make_shared<const std::vector<NodeId>>(std::move(cycle))) {}

    /// Each node once. Each is a direct ancestor of the next, and the last of the first.
    const std::vector<NodeId>& cycle() const noexcept { return *cycle_; }

protected:
    const char* class_name() const noexcept override { return "CycleError"; }

private:
    std::shared_ptr<const std::vector<NodeId>> cycle_;  // shared, so that copying the error cannot throw
};

}  // namespace teseo

template <>
struct std::hash<teseo::NodeId> {
    size_t operator()(teseo::NodeId node) const noexcept { return std::hash<uint64_t>()(node.value); }
};

template <>
struct std::hash<teseo::EdgeId> {
    size_t operator()(teseo::EdgeId edge) const noexcept { return std::hash<uint64_t>()(edge.value); }
};

#endif
