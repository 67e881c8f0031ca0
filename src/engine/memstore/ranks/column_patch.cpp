// Makes the groups of a column from those of another snapshot's. A group that no change touches is shared. Any other is
// copied, with the changes put in on the way, which takes a tenth of the time of translating it. If vertices have come
// or gone below others, all ranks above them shift, and then every group is copied.
#include <algorithm>
#include <bit>
#include <cassert>
#include <optional>
#include <tuple>

#include "engine/base/crew.hpp"
#include "engine/base/search.hpp"
#include "engine/memstore/ranks/rank_column.hpp"
#include "engine/memstore/ranks/rank_map.hpp"

namespace teseo::detail {

class ColumnPatch {
public:
    /// Takes shares of all that it needs of `basis`.
    ColumnPatch(RankColumn& column, const RankColumn& basis, std::span<const NetChange> changes,
                const RankColumn::Source& source)
        : column_(column), map_(basis.ranks().ids(), column.ranks().ids()) {
        column.weights_unread_for_ = basis.weights_read_.load() ? 0 : basis.weights_unread_for_ + 1;
        keeps_weights_ = column.weights_unread_for_ <= most_unread_weights &&
                         std::ranges::any_of(basis.weights_, [](const auto& group) { return bool{group.load()}; });
        list_edits(basis.ranks(), changes, source);
        std::span<const Edit> edits = edits_;
        std::span<const RankMap::Stretch> stretches = map_.stretches();
        for (size_t group = 0; group < column.groups_.size(); ++group) {
            const size_t count =
                count_while(edits, [&](const Edit& edit) { return edit.vertex / group_size == group; });
            plan(group, edits.first(count), stretches, basis);
            edits = edits.subspan(count);
        }
    }

    /// Each job lets go of its old groups when it is done, and so makes room for the next.
    void run(size_t threads) {
        const size_t rows = jobs_.size() * column_.rows_ / std::max<size_t>(1, column_.groups_.size());
        for_each_task(jobs_.size(), std::min(threads, 1 + rows / rows_per_thread), [&](size_t task) {
            const Job job = std::move(jobs_[task]);
            copy(job);
        });
    }

private:
    using Block = RankColumn::Block;

    static constexpr size_t group_size = RankGroup::size;
    static constexpr size_t rows_per_thread = geometry::tiny ? 64 : 250'000;
    /// Weights take up to twice the memory and time of the ranks, so they go once this many columns in a row have not
    /// read them.
    static constexpr size_t most_unread_weights = 4;

    /// A change to one run.
    struct Edit {
        Rank vertex;
        Rank old_place;  // the old rank of the neighbour, or of the next vertex if it had none
        Rank neighbour;
        bool was_present;
        bool is_present;
        uint64_t weight;
    };

    /// Vertices of a new group that follow each other in an old one.
    struct Piece {
        size_t begin;  // in the new group
        size_t size;
        size_t old_begin;
        Block ranks;
        Block weights;
        Width width;

        WeightFormat format() const noexcept {
            return {width, width == Width::none ? *reinterpret_cast<const uint64_t*>(weights.get()) : 0};
        }
        const RankGroup& group() const noexcept { return *reinterpret_cast<const RankGroup*>(ranks.get()); }
    };

    struct Job {
        size_t group;
        std::span<const Edit> edits;
        std::vector<Piece> pieces;
    };

    /// Copies the rows of old groups to a new one, as many at once as it can.
    struct Copier {
        const RankMap& map;
        Rank* ranks;
        std::byte* weights;  // or null
        WeightFormat format;
        size_t size = 0;  // with the rows that wait
        const Piece* piece = nullptr;
        Interval waiting{};  // in the old group of that piece

        void keep_until(size_t row) noexcept { size += row - std::exchange(waiting.end, row); }

        void flush() noexcept {
            if (waiting.size() == 0) return;
            const size_t at = size - waiting.size();
            map.apply({piece->group().ranks() + waiting.begin, waiting.size()}, ranks + at);
            if (weights != nullptr) copy_weights(weights + at * bytes_of(format.width));
            waiting.begin = waiting.end;
        }

        void copy_weights(std::byte* to) const noexcept {
            PackedWeights from = PackedWeights{piece->weights.get(), piece->width}.after(waiting.begin);
            if (from.width == format.width) {
                std::copy_n(from.at, waiting.size() * bytes_of(from.width), to);
                return;
            }
            for (size_t row = 0; row < waiting.size(); ++row, to += bytes_of(format.width)) {
                const auto bits = std::bit_cast<uint64_t>(from.next());
                format.pack({&bits, 1}, to);
            }
        }

        void put(const Edit& edit) noexcept {
            flush();
            if (edit.was_present) waiting.begin = ++waiting.end;
            if (!edit.is_present) return;
            if (weights != nullptr) format.pack({&edit.weight, 1}, weights + size * bytes_of(format.width));
            ranks[size++] = edit.neighbour;
        }
    };

    void list_edits(const VertexRanks& old, std::span<const NetChange> changes, const RankColumn::Source& source) {
        std::vector<Key> edges;
        for (const NetChange& change : changes) {
            if (keeps_weights_ && change.is_present) edges.push_back(change.key);
        }
        const std::vector<RowState> weights = source.store.weights(source.viewpoint, edges);
        auto next_weight = weights.begin();

        const VertexRanks& ranks = column_.ranks();
        for (const auto [edge, was_present, is_present] : changes) {
            if (was_present && is_present && !keeps_weights_) continue;
            const uint64_t weight = keeps_weights_ && is_present ? **next_weight++ : 0;
            const BySide<uint64_t> ids{edge.first, edge.second};
            const BySide<Rank> ends{ranks.count_below(ids.out), ranks.count_below(ids.in)};
            for (const Side side : {Side::out, Side::in}) {
                if (source.store.is_directed() && side != source.side) continue;
                if (ends[side] == ranks.ids().size() || ranks.ids()[ends[side]] != ids[side]) continue;  // it has gone
                const Side other = side == Side::out ? Side::in : Side::out;
                const Rank old_place = &old == &ranks ? ends[other] : old.count_below(ids[other]);
                edits_.push_back({ends[side], old_place, ends[other], was_present, is_present, weight});
            }
        }
        // A new vertex comes before the old one whose place it shares.
        std::ranges::sort(edits_, {}, [](const Edit& edit) {
            return std::tuple(edit.vertex, edit.old_place, edit.was_present, edit.neighbour);
        });
    }

    /// Leaves the group untranslated if `basis` lacks a part of it. Passes over the stretches that end in the group.
    void plan(size_t group, std::span<const Edit> edits, std::span<const RankMap::Stretch>& stretches,
              const RankColumn& basis) {
        const size_t first = group * group_size;
        pieces_.clear();
        bool is_whole = true;
        for (size_t rank = first;
             !stretches.empty() && (rank = std::max<size_t>(rank, stretches[0].to)) < first + group_size;) {
            const auto [from, to, length] = stretches[0];
            const size_t old = from + (rank - to);
            const size_t size =
                std::min({to + length - rank, first + group_size - rank, group_size - old % group_size});
            const size_t old_group = old / group_size;
            is_whole &= basis.groups_[old_group].load() != nullptr;
            if (is_whole) {
                const RankColumn::Holding& holding = basis.holdings_[old_group];
                const GroupWeights weights = keeps_weights_ ? basis.weights_[old_group].load() : GroupWeights();
                pieces_.push_back({rank - first, size, old % group_size, holding.ranks,
                                   weights ? holding.weights : nullptr, weights.start().width});
            }
            rank += size;
            if (rank == to + length) stretches = stretches.subspan(1);
        }
        if (!is_whole) return;
        if (!edits.empty() || !map_.is_identity() || pieces_.size() != 1 || pieces_[0].size != group_size) {
            jobs_.push_back({group, edits, std::move(pieces_)});
            return;
        }
        column_.set_group(group, std::move(pieces_[0].ranks));
        if (pieces_[0].weights) column_.set_weights(group, std::move(pieces_[0].weights), pieces_[0].width);
    }

    static WeightFormat format_for(const Job& job) noexcept {
        std::optional<WeightFormat> format;
        const auto add = [&](WeightFormat more) { format = format ? format->with(more) : more; };
        for (const Piece& piece : job.pieces) add(piece.format());
        for (const Edit& edit : job.edits) {
            if (edit.is_present) add(WeightFormat::of(edit.weight));
        }
        return format.value_or(WeightFormat::of(0));
    }

    void copy(const Job& job) const {
        size_t rows = 0;
        for (const Piece& piece : job.pieces)
            rows += piece.group().starts[piece.old_begin + piece.size] - piece.group().starts[piece.old_begin];
        for (const Edit& edit : job.edits) rows = rows + (edit.is_present ? 1 : 0) - (edit.was_present ? 1 : 0);
        const bool weighted = keeps_weights_ && std::ranges::all_of(job.pieces, [](const Piece& piece) {
                                  return piece.weights != nullptr;
                              });
        Block ranks = column_.allocate_group(rows);
        const WeightFormat format = weighted ? format_for(job) : full_width;
        Block weights = weighted ? column_.allocate_weights(rows, format) : nullptr;

        auto& made = *new (ranks.get()) RankGroup;
        Copier copier{map_, reinterpret_cast<Rank*>(&made + 1), weights.get(), format};
        auto piece = job.pieces.begin();
        auto edit = job.edits.begin();
        for (size_t at = 0; at < group_size; ++at) {
            made.starts[at] = static_cast<uint32_t>(copier.size);
            if (piece != job.pieces.end() && at == piece->begin) {
                copier.flush();
                copier.piece = &*piece++;
                copier.waiting.begin = copier.waiting.end = copier.piece->group().starts[copier.piece->old_begin];
            }
            const Piece* const own = copier.piece;
            const bool is_old = own != nullptr && at < own->begin + own->size;
            const size_t end = is_old ? own->group().starts[own->old_begin + at - own->begin + 1] : copier.waiting.end;
            for (; edit != job.edits.end() && edit->vertex % group_size == at; ++edit) {
                if (is_old) {
                    const Rank* const old = own->group().ranks();
                    copier.keep_until(static_cast<size_t>(
                        std::lower_bound(old + copier.waiting.end, old + end, edit->old_place) - old));
                }
                copier.put(*edit);
            }
            copier.keep_until(end);
        }
        copier.flush();
        assert(copier.size == rows);
        made.starts.back() = static_cast<uint32_t>(rows);
        column_.set_group(job.group, std::move(ranks));
        if (weighted) column_.set_weights(job.group, std::move(weights), format.width);
    }

    RankColumn& column_;
    const RankMap map_;
    bool keeps_weights_;
    std::vector<Edit> edits_;  // by vertex, and in the order of its run
    std::vector<Piece> pieces_;
    std::vector<Job> jobs_;
};

void RankColumn::inherit(std::shared_ptr<RankColumn> basis, std::span<const NetChange> changes, const Source& source,
                         size_t threads) {
    ColumnPatch patch(*this, *basis, changes, source);
    basis.reset();
    patch.run(threads);
}

}  // namespace teseo::detail
