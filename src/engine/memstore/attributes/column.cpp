#include "engine/memstore/attributes/column.hpp"

#include <algorithm>
#include <bit>

#include "engine/base/pipeline.hpp"
#include "engine/memstore/graph/key_scan.hpp"

namespace teseo::detail {
namespace {

/// Swaps the small integers with the bits of the doubles that are equal to them, and leaves all else. So it is its own
/// inverse.
uint64_t swap_small(uint64_t word) noexcept {
    constexpr int64_t bound = int64_t{1} << 24U;  // a float holds these
    if (const auto integer = static_cast<int64_t>(word); -bound < integer && integer < bound)
        return std::bit_cast<uint64_t>(static_cast<double>(integer));
    if (!fits<float>(word) || word << 1U == 0) return word;
    const auto real = std::bit_cast<double>(word);
    if (real <= -bound || real >= bound) return word;
    const auto integer = static_cast<int64_t>(real);
    return static_cast<double>(integer) == real ? static_cast<uint64_t>(integer) : word;
}

}  // namespace

Column::Column(uint64_t number, Bearer bearer, Attribute attribute, const GraphStore& graph, Heap& heap)
    : number(number),
      bearer(bearer),
      attribute(std::move(attribute)),
      table_(graph.table()),
      rows_({&table_.slots()}, heap.arenas(), heap, {&table_}) {}

uint64_t Column::payload_of(uint64_t word) const noexcept {
    return attribute.type == AttributeType::real ? word : swap_small(word);
}

uint64_t Column::word_in(uint64_t payload) const noexcept { return payload_of(payload); }

uint64_t Column::Reader::word_of_text(uint64_t code) {
    if (code < known_.size() && known_[code] != 0) [[likely]]
        return known_[code] - 1;
    const uint64_t word = words_.word_of(column_.texts_.text_of(code));
    if (code >= 64 + 8 * words_.size()) return word;  // so that a short list costs little
    known_.resize(std::max<size_t>(known_.size(), code + 1));
    known_bound_ = static_cast<double>(known_.size());
    known_[code] = word + 1;
    return word;
}

RowState Column::read(Key key, Viewpoint viewpoint) const noexcept {
    const Vertex* vertex = table_.find(key.second);
    return vertex != nullptr ? rows_.read(rows_.aim(key, vertex->slot(), Hint::none), viewpoint).state : std::nullopt;
}

AttributeColumn Column::read(std::span<const Key> keys, Viewpoint viewpoint, uint64_t bearers) const {
    AttributeColumn values(attribute);
    Words& words = ColumnAccess::words(values);
    words.resize(keys.size());
    Reader reader(*this, words);
    if (is_worth_a_pass(keys.size(), bearers) && std::ranges::is_sorted(keys, {}, &Key::number)) {
        pass_over_keys(
            rows_, viewpoint, keys.size(), [&](size_t at) { return keys[at]; },
            [&](size_t at, uint64_t payload) { words.set(at, reader.word_of(payload)); });
        return values;
    }
    in_groups<EdgeTree::Target>(keys.size(), [&](size_t begin, std::span<EdgeTree::Target> group) {
        const EpochGuard guard;
        for (size_t at = 0; at < group.size(); ++at) {
            group[at] = {keys[begin + at], {}, {}};
            table_.begin_find(group[at].key.second);
        }
        rows_.directory().guess_each(group);
        for (const EdgeTree::Target& target : group) EdgeTree::segment_at(target.place).prefetch_keys();
        for (size_t at = 0; at < group.size(); ++at) {
            const Vertex* vertex = table_.find(group[at].key.second);
            if (vertex == nullptr) continue;
            group[at].code = vertex->slot();
            if (const RowState payload = rows_.read(group[at], viewpoint).state)
                words.set(begin + at, reader.word_of(*payload));
        }
    });
    return values;
}

void Column::read_on(ScanPosition& position, Viewpoint viewpoint, KeyedValues& values) const {
    constexpr size_t few = geometry::tiny ? 50 : 8192;
    Reader reader(*this, values.words());
    for (const size_t enough = values.keys.size() + few; !position.done && values.keys.size() < enough;) {
        const EpochGuard guard;
        const Slots::Ids id_of = table_.slots().ids();
        rows_.scan_rows(position, viewpoint, [&](uint64_t first, Slot second, uint64_t payload) {
            values.keys.push_back({first, id_of(second)});
            values.words().push_back(reader.word_of(payload));
        });
    }
}

Leftover Column::tend(const Round& round) {
    const Leftover leftover = TreeCare<EdgeLayout>::tend(rows_, round);
    if (attribute.type == AttributeType::text && is_sweep_due(leftover, round.worker.horizon().oldest_writer))
        free_texts(round.worker);
    return leftover;
}

/// A sweep takes a step for each row. So it waits until many texts are new, or until many writes have left no versions.
bool Column::is_sweep_due(const Leftover& leftover, Timestamp oldest_writer) const noexcept {
    if (texts_.size() > texts_until_sweep_) return true;
    const bool is_settled = !leftover.again && leftover.newest_kept == Timestamp::origin;
    return is_settled && texts_.size() > rows_at_sweep_ / 256 &&
           (writes_since_sweep_ > rows_at_sweep_ / 4 || oldest_writer > swept_until_);
}

/// A code that no version has gets into one only through TextCodes::codes_of().
void Column::free_texts(Worker& worker) {
    worker.refresh_horizon();
    const Timestamp oldest_writer = worker.horizon().oldest_writer;
    std::vector<bool> kept(texts_.bound());
    const auto keep = [&](RowState payload) {
        if (payload && word_in(*payload) < kept.size()) kept[word_in(*payload)] = true;
    };
    size_t rows = 0;
    bool has_versions = false;
    const size_t writes = writes_since_sweep_;
    TreeCare<EdgeLayout>::prune_all(rows_, worker, [&](const Segment<Slot>& segment) {
        const RowSet gaps = segment.gaps();
        for (size_t row = 0; row < segment.rows(); ++row) {
            if (!gaps.contains(row)) keep(segment.payload(row));
        }
        rows += segment.rows();
        const UndoSet* set = segment.versions().undo_set();
        has_versions |= !segment.versions().empty();
        for (const Undo& undo : set != nullptr ? set->elements() : std::span<const Undo>()) {
            keep(undo.before());
            if (undo.chain() == nullptr) continue;
            for (const OlderWrite& write : undo.chain()->elements()) keep(write.before());
        }
    });
    const size_t spared = texts_.free_others(kept, oldest_writer);
    swept_until_ = spared > rows / 16 ? oldest_writer : Timestamp::never;
    rows_at_sweep_ = rows;
    if (!has_versions) writes_since_sweep_ -= writes;
    texts_until_sweep_ = texts_.size() + std::max({texts_.size() / 2, rows / 16, geometry::prune_batch});
}

}  // namespace teseo::detail
