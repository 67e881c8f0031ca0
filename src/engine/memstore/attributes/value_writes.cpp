// The writer of a value writes it, and then looks at its vertex or edge. The remover of that removes it, and then looks
// for its values. At least one of the two sees the other.
#include "engine/memstore/attributes/value_writes.hpp"

#include <algorithm>

#include "engine/base/item_conflict.hpp"
#include "engine/base/pipeline.hpp"
#include "engine/memstore/batch/bulk_rows.hpp"
#include "engine/memstore/batch/bulk_write.hpp"
#include "engine/memstore/batch/edge_batch.hpp"
#include "engine/memstore/graph/key_scan.hpp"
#include "engine/memstore/refusals.hpp"

namespace teseo::detail {
namespace {

/// So many keys share an EpochGuard.
constexpr size_t keys_per_guard = geometry::tiny ? 16 : 512;
/// So many are handed to a merge at once, and are still in the cache there.
constexpr size_t keys_per_group = 32 * keys_per_guard;

[[noreturn]] void refuse_value(const Column& column, Key key) {
    const Item item = column.bearer == Bearer::vertex ? Item{Item::Kind::vertex, key.second}
                                                      : Item{Item::Kind::edge, key.first, key.second};
    throw ItemConflict(
        "another transaction has written the attribute '" + column.attribute.name + "' of " + item.spell(), item,
        std::nullopt);
}

struct ValueWrite : EdgeTree::Target {
    RowState payload;
};

/// Makes the writes `write_at(index)`, with their cache misses overlapped, and calls `done(write)` for those that have
/// changed a row.
template <class WriteAt, class Done>
void write_each(Writer& writer, Column& column, size_t count, WriteAt write_at, Done done) {
    Column::Rows& rows = column.rows();
    in_groups<ValueWrite>(count, [&](size_t begin, std::span<ValueWrite> group) {
        if (begin % keys_per_guard == 0 && begin != 0) writer.worker.heap().reclaim();
        const EpochGuard guard;
        for (size_t at = 0; at < group.size(); ++at) group[at] = write_at(begin + at);
        rows.directory().guess_each(group);
        for (const ValueWrite& write : group) EdgeTree::segment_at(write.place).prefetch_pages<Intent::write>();
        for (const ValueWrite& write : group) EdgeTree::segment_at(write.place).prefetch_head<Intent::write>();
        for (const ValueWrite& write : group) {
            const Outcome outcome =
                write.payload ? rows.put(writer, write, Expect::anything, [&] { return *write.payload; }).outcome
                              : rows.erase(writer, write, [] {}).outcome;
            if (outcome == Outcome::conflict) refuse_value(column, write.key);
            if (outcome == Outcome::written) done(write);
        }
    });
}

}  // namespace

Bearers::Bearers(const BatchTarget& target, Bearer bearer, BatchOrder& order,
                 const std::function<bool(size_t)>& is_wanted)
    : target_(target), bearer_(bearer), order_(order), all_(order.entries()) {
    size_t size = 0;
    for (size_t at = 0; at < all_.size(); ++at) {
        const bool is_last = at + 1 == all_.size() || all_[at + 1].key != all_[at].key;
        if (is_last && is_wanted(row_of(all_[at]))) all_[size++] = all_[at];
    }
    all_ = all_.first(size);
    require_present();
    find_slots();
}

Bearers::Bearers(const BatchTarget& target, FoldedBatch& batch)
    : target_(target), bearer_(Bearer::edge), order_(batch.order()), all_(order_.entries()) {
    size_t size = 0;
    for (size_t at = 0; const FoldedBatch::Fate fate : batch.fates()) {
        const Entry entry = all_[at++];
        if (fate != FoldedBatch::Fate::nothing)
            all_[size++] = {entry.key, entry.payload | (fate == FoldedBatch::Fate::added ? new_bit : 0)};
    }
    all_ = all_.first(size);
    find_slots();
}

/// Calls `visit(entries)` for some at a time, on the batch's threads.
template <class Visit>
void Bearers::for_each_group(Visit visit) const {
    const size_t groups = (all_.size() + keys_per_group - 1) / keys_per_group;
    for_each_task(groups, bulk_threads(all_.size(), target_.threads), [&](size_t group) {
        target_.meter.check();
        visit(share_of(all_, group, groups));
    });
}

void Bearers::require_present() const {
    const Viewpoint viewpoint = target_.writer.viewpoint;
    for_each_group([&](std::span<const Entry> group) {
        const auto key_at = [&](size_t at) { return order_.key_of(group[at]); };
        size_t found = 0;
        if (bearer_ == Bearer::edge) {
            find_weights(target_.store, viewpoint, is_worth_a_pass(all_.size(), target_.size), group.size(), key_at,
                         [&](size_t at, uint64_t) { found += at == found ? 1 : 0; });
            if (found != group.size()) refuse::missing_edge(key_at(found).first, key_at(found).second);
            return;
        }
        const EpochGuard guard;
        for (; found < group.size(); ++found) target_.store.require_vertex(viewpoint, key_at(found).second);
    });
}

void Bearers::find_slots() {
    reserve_large(slots_, order_.ids().size());
    const EpochGuard guard;
    target_.store.table().find_each(order_.ids(), [&](uint64_t, const Vertex* vertex) {
        slots_.push_back(vertex != nullptr ? vertex->slot() : Slot{});
    });
}

void Bearers::require_uncontested() const {
    const GraphStore& store = target_.store;
    const Viewpoint viewpoint = target_.writer.viewpoint;
    for_each_group([&](std::span<const Entry> group) {
        const EpochGuard guard;
        for (const Entry& entry : group) {
            if (is_new(entry)) continue;
            const Key key = order_.key_of(entry);
            if (bearer_ == Bearer::vertex) {
                store.require_uncontested(viewpoint, store.table().find(key.second), key.second);
            } else if (store.is_removed_by_another(viewpoint, key, slots_[order_.second_of(entry)])) {
                refuse::contested_edge(key.first, key.second);
            }
        }
    });
}

/// Merges the rows that are new into the segments, and returns the entries that are left for ordinary writes.
template <class PayloadOf>
std::vector<Bearers::Entry> Bearers::merge_in_bulk(Column& column, const Words::Gather& words,
                                                   PayloadOf payload_of) const {
    constexpr size_t ahead = 24;
    BulkWrite<EdgeLayout>& bulk = BulkWrite<EdgeLayout>::begin(column.rows(), target_.writer);
    const size_t threads = bulk_threads(all_.size(), target_.threads);
    std::vector<std::vector<Entry>> left(bulk_parts(threads));
    target_.for_each_part(left.size(), threads, [&](size_t part, Worker& worker) {
        Arrivals<Slot> arrivals = bulk.new_arrivals();
        std::vector<const Entry*> waiting;  // in step with the arrivals, and null once merged
        for (std::span<const Entry> rest = share_of(all_, part, left.size()); !rest.empty();) {
            target_.meter.check();
            const std::span<const Entry> group = rest.first(std::min(rest.size(), keys_per_group));
            rest = rest.subspan(group.size());
            arrivals.resize(group.size());
            waiting.clear();
            for (size_t at = 0; at < group.size(); ++at) {
                words.prefetch(row_of(group[std::min(at + ahead, group.size() - 1)]));
                const RowState payload = payload_of(group[at]);
                if (!payload) {
                    if (!is_new(group[at])) left[part].push_back(group[at]);
                    continue;
                }
                arrivals.firsts[waiting.size()] = order_.ids()[order_.first_of(group[at])];
                arrivals.codes[waiting.size()] = slots_[order_.second_of(group[at])];
                arrivals.payloads[waiting.size()] = *payload;
                waiting.push_back(&group[at]);
            }
            arrivals.resize(waiting.size());
            const auto contested =
                bulk.merge(arrivals, worker, [&](size_t index) { waiting[index] = nullptr; }).contested;
            if (contested) refuse_value(column, order_.key_of(*waiting[*contested]));
            for (const Entry* entry : waiting) {
                if (entry != nullptr) left[part].push_back(*entry);
            }
        }
    });
    for (const std::vector<Entry>& more : std::span(left).subspan(1))
        left[0].insert(left[0].end(), more.begin(), more.end());
    return std::move(left[0]);
}

std::vector<Key> Bearers::write(Column& column, const Words& words) const {
    const bool is_text = column.attribute.type == AttributeType::text;
    std::vector<uint64_t> texts = column.texts().codes_of(words.texts(), target_.timeline.now());
    column.count_writes(all_.size());
    for (uint64_t& text : texts) text = column.payload_of(text);
    const Words::Gather values(words);
    const auto payload_of = [&](const Entry& entry) -> RowState {
        const std::optional<uint64_t> word = values[row_of(entry)];
        if (!word) return std::nullopt;
        return is_text ? texts[*word] : column.payload_of(*word);
    };
    std::vector<Entry> left;
    const bool is_bulk = is_bulk_load(target_, all_.size());
    if (is_bulk) left = merge_in_bulk(column, values, payload_of);
    const std::span<const Entry> single = is_bulk ? left : all_;
    const auto write_at = [&](size_t at) {
        if (at % keys_per_group == 0) target_.meter.check();
        return ValueWrite{{order_.key_of(single[at]), slots_[order_.second_of(single[at])], {}},
                          payload_of(single[at])};
    };
    std::vector<Key> erased;
    write_each(target_.writer, column, single.size(), write_at, [&](const ValueWrite& write) {
        if (!write.payload) erased.push_back(write.key);
    });
    return erased;
}

std::vector<Key> take_values_away(Writer& writer, const GraphStore& store, Column& column, std::span<const Key> keys,
                                  bool are_known) {
    // The slot of a vertex that the transaction has never seen may go to another at any time.
    std::vector<std::pair<Key, Slot>> found;
    for (const Key key : keys) {
        const EpochGuard guard;
        const Vertex* vertex = store.table().find(key.second);
        if (vertex != nullptr && (are_known || store.if_seen(writer.viewpoint, vertex) != nullptr))
            found.emplace_back(key, vertex->slot());
    }
    std::vector<Key> taken;
    write_each(
        writer, column, found.size(),
        [&](size_t at) { return ValueWrite{{found[at].first, found[at].second, {}}, {}}; },
        [&](const ValueWrite& write) { taken.push_back(write.key); });
    column.count_writes(taken.size());
    return taken;
}

void require_no_orphans(const Writer& writer, const GraphStore& store, const Column& column) {
    const EpochGuard guard;
    std::vector<Key> keys;
    column.rows().for_each_locked(KeyRange::all(), Hint::none, [&](const Segment<Slot>& segment) {
        segment.versions().for_each_unseen(writer.viewpoint, [&](size_t row) {
            keys.push_back({segment.first_of(row), store.table().slots().id_of(*segment.code_at(row))});
        });
    });
    const auto has = [&](Viewpoint viewpoint, Key key) {
        return column.bearer == Bearer::vertex ? store.find_vertex(viewpoint, key.second) != nullptr
                                               : store.has_edge(viewpoint, key.first, key.second);
    };
    for (const Key key : keys) {
        if (has({writer.viewpoint.time}, key) && !has(writer.viewpoint, key)) refuse_value(column, key);
    }
}

}  // namespace teseo::detail
