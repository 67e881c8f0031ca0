#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "teseo/vertex_names.hpp"

namespace teseo::cli {

/// What the command calls the vertices of a graph: the names of a file, those in a database, or else their ids.
class Names {
public:
    Names() = default;
    explicit Names(std::vector<std::string> by_id) noexcept : listed_(std::move(by_id)) {}
    /// They are looked up one by one.
    explicit Names(const VertexNames& stored) {
        if (stored.kind() == VertexNames::Kind::names) stored_ = stored;
    }

    /// The same for a caller that wants most of them. Listing them is quicker, unless most ids have gone.
    static Names all_of(const VertexNames& stored) {
        const Graph graph = stored.graph();
        const uint64_t vertices = graph.num_vertices();
        return vertices != 0 && graph.vertex_id(vertices - 1) / 2 < vertices ? Names(stored.all()) : Names(stored);
    }

    /// For printing: these labels, which must last as long, stand for the vertices that have one.
    Names labelled(const std::unordered_map<uint64_t, std::string>& labels) const {
        if (labels.empty()) return {};
        Names names = *this;
        names.labels_ = &labels;
        return names;
    }

    bool are_numbers() const noexcept { return listed_.empty() && !stored_ && labels_ == nullptr; }

    // Unless they are numbers.

    std::string operator[](uint64_t vertex) const {
        if (labels_ != nullptr && labels_->contains(vertex)) return labels_->at(vertex);
        if (stored_) return stored_->name_of(vertex);
        return listed_.empty() ? std::to_string(vertex) : listed_[vertex];
    }
    std::optional<uint64_t> find(const std::string& name) const {
        if (stored_) return stored_->find(name);
        const auto found = std::ranges::find(listed_, name);
        return found != listed_.end() ? std::optional(static_cast<uint64_t>(found - listed_.begin())) : std::nullopt;
    }

    // For the writers of files. At most one of the two has them.

    std::span<const std::string> listed() const noexcept { return listed_; }
    const VertexNames* stored() const noexcept { return stored_ ? &*stored_ : nullptr; }

private:
    std::vector<std::string> listed_;
    std::optional<VertexNames> stored_;
    const std::unordered_map<uint64_t, std::string>* labels_ = nullptr;
};

}  // namespace teseo::cli
