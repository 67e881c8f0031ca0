#pragma once

#include <cstddef>
#include <functional>
#include <ranges>
#include <span>

#include "engine/base/pipeline.hpp"
#include "engine/memstore/tree/tree.hpp"
#include "engine/mvcc/write_list.hpp"

namespace teseo::detail {

/// A tree whose rows stand for themselves, as those of a table do. Its writes enter themselves in the writer's list of
/// writes. `CodeOf` gives the code for the second half of the key of a row that has been written.
template <class Layout, class CodeOf = std::identity>
class ListingTree final : public Tree<Layout>, public Versioned {
    using Rows = Tree<Layout>;

public:
    using Target = Rows::Target;

    ListingTree(Layout layout, Arenas& arenas, Heap& heap, CodeOf code_of = {})
        : Rows(layout, arenas, heap), code_of_(code_of) {}

    template <class Make>
    Written put(Writer& writer, const Target& target, Expect expect, Make&& make) {
        writer.writes.reserve(writer.worker.heap());
        return listed(writer, target, Rows::put(writer, target, expect, make));
    }

    template <class Ahead>
    Written erase(Writer& writer, const Target& target, Ahead&& ahead) {
        writer.writes.reserve(writer.worker.heap());
        return listed(writer, target, Rows::erase(writer, target, ahead));
    }

    bool follows_versions() const noexcept override { return Layout::follows_versions; }
    Journal& journal() const noexcept override { return Rows::journal(); }

    void undo(std::span<const Write> writes, Heap& heap) noexcept override {
        for (const Write& write : writes | std::views::reverse) {
            const Target target = this->aim(write.key(), code_of_(write.key().second), write.hint(Write::forward));
            Rows::undo(target, write.is_first(), write.own_before(), heap);
        }
    }

    void prune(std::span<const Write> writes, Pruning& pruning) noexcept override {
        const Directory& directory = this->directory();
        in_groups<Place>(writes.size(), [&](size_t begin, std::span<Place> places) {
            const std::span<const Write> group = writes.subspan(begin, places.size());
            for (size_t at = 0; at < group.size(); ++at) {
                if (group[at].is_first()) places[at] = directory.guess(group[at].key(), group[at].hint(Write::forward));
            }
            for (size_t at = 0; at < group.size(); ++at) {
                if (group[at].is_first()) places[at].segment->prefetch_versions();
            }
            for (size_t at = 0; at < group.size(); ++at) {
                const Key key = group[at].key();
                if (!group[at].is_first()) {
                    Disposal{pruning.heap, this->layout().boxed}(group[at].own_before());
                } else {
                    Rows::prune(key, places[at], pruning);
                }
            }
        });
    }

private:
    Written listed(Writer& writer, const Target& target, Written written) noexcept {
        if (written.outcome == Outcome::written) writer.writes.push({*this, target.key, Write::forward, written});
        return written;
    }

    [[no_unique_address]] CodeOf code_of_;
};

}  // namespace teseo::detail
