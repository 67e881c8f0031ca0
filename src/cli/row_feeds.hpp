#pragma once

#include <cstdint>
#include <memory>

#include "cli/arguments.hpp"
#include "cli/outputs.hpp"
#include "engine/base/scope.hpp"

namespace teseo::cli {

/// A multigraph that may go on growing.
class RowFeed : detail::Immovable {
public:
    /// A file is read whole, so that its rows may be in any order. Of a pipe, this waits for the first.
    static std::unique_ptr<RowFeed> of(const Watch& watch, const Outputs& outputs);
    virtual ~RowFeed() = default;

    /// In a snapshot.
    virtual Multigraph rows() = 0;
    /// Waits for more. Returns false if none will come.
    virtual bool fetch() { return false; }
    /// No window will need the rows before this time again.
    virtual void pass(const AttributeValue& /*time*/) {}
    /// Whether its first rows are history, which is passed over unless --from asks for it.
    virtual bool has_history() const noexcept { return false; }
};

}  // namespace teseo::cli
