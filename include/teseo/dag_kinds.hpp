// The states and kinds of a DAG's nodes.
#pragma once

#include <array>
#include <cstddef>
#include <iosfwd>

namespace teseo {

/// A node has the first of these that holds for it: `deleted`, `cycled`, `ancestor_fail`, `invalid`, `uptodate`.
enum class NodeState {
    uptodate,
    invalid,        ///< it is invariant_updatable, and its value's inspect_invariant() is false or throws
    ancestor_fail,  ///< a direct ancestor is not uptodate
    cycled,         ///< it lies on a directed cycle
    deleted,        ///< it has been erased, and still has descendants
};

/// The numbers are stored.
enum class Updatability {
    non_updatable = 0,        ///< has no ancestors
    self_updatable = 1,       ///< is treated the same; the two are for the user to tell apart
    ancestor_updatable = 2,   ///< depends on its ancestors
    invariant_updatable = 3,  ///< and on its own invariant
};

enum class OnCycle { refuse, allow };

/// As it is spelled above. It is a template, so that a program's own goes first.
template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out, NodeState state) {
    constexpr std::array names{"uptodate", "invalid", "ancestor_fail", "cycled", "deleted"};
    return out << names.at(static_cast<size_t>(state));
}

}  // namespace teseo
