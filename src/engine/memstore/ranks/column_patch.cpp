// Makes the groups of a column from those of another snapshot's. A group that no change touches is shared. Any other is
// copied, with the changes put in on the way, which takes a tenth of the time of translating it. If no other column has
// it any more, its rows only move within their block. If vertices have come or gone below others, all ranks above them
// shift, and then every group is touched.
#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>
#include <optional>
#include <ranges>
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
            add_job(group, edits.first(count), stretches, basis);
            edits = edits.subspan(count);
        }
    }

    /// Each job lets go of its old groups when it is done, and so makes room for the next.
    void run(size_t threads) {
        const size_t rows = jobs_.size() * column_.rows_ / std::max<size_t>(1, column_.groups_.size());
        const size_t tasks = (jobs_.size() + jobs_per_task - 1) / jobs_per_task;
        for_each_task(tasks, std::min(threads, 1 + rows / rows_per_thread), [&](size_t task) {
            const std::span<Job> rest = std::span(jobs_).subspan(task * jobs_per_task);
            const std::span<Job> own = rest.first(std::min(jobs_per_task, rest.size()));
            // Where ranks have risen, a job has its old group to itself once the job above it is done.
            const std::vector<Piece>& pieces = own.front().pieces;
            if (!pieces.empty() && pieces.back().size > pieces.front().size) std::ranges::reverse(own);
            Plan plan;
            for (Job& waiting : own) {
                const Job job = std::move(waiting);
                lay_out(job, plan);
                carry_out(job, plan);
            }
        });
    }

private:
    using Block = RankColumn::Block;

    static constexpr size_t group_size = RankGroup::size;
    static constexpr size_t rows_per_thread = geometry::tiny ? 64 : 250'000;
    static constexpr size_t jobs_per_task = geometry::tiny ? 4 : 32;
    /// A copy gets room for more rows, one for so many that it has.
    static constexpr size_t rows_per_spare = 64;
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

    /// Rows that follow each other in an old group and in the new one.
    struct Move {
        const Piece* piece;
        size_t from;
        size_t to;
        size_t size;
    };

    /// Where the rows of a new group come from. Both lists ascend.
    struct Plan {
        RankGroup group;
        std::vector<Move> moves;
        std::vector<std::pair<size_t, const Edit*>> additions;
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
    void add_job(size_t group, std::span<const Edit> edits, std::span<const RankMap::Stretch>& stretches,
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

    static void lay_out(const Job& job, Plan& plan) {
        plan.moves.clear();
        plan.additions.clear();
        uint32_t size = 0;
        size_t begun = 0;  // how many of the vertices have their start
        auto edit = job.edits.begin();
        const auto has_edit_below = [&](size_t end) {
            return edit != job.edits.end() && edit->vertex % group_size < end;
        };
        const auto add_new_vertices = [&](size_t end) {
            while (begun < end) {
                plan.group.starts[begun++] = size;
                while (has_edit_below(begun)) plan.additions.emplace_back(size++, &*edit++);
            }
        };
        for (const Piece& piece : job.pieces) {
            add_new_vertices(piece.begin);
            const uint32_t* const starts = &piece.group().starts[piece.old_begin];
            const Rank* const ranks = piece.group().ranks();
            uint32_t row = starts[0];  // the first old one that has not been dealt with
            const auto keep = [&](size_t vertices, uint32_t end) {
                std::transform(starts + (begun - piece.begin), starts + vertices, &plan.group.starts[begun],
                               [shift = size - row](uint32_t start) { return start + shift; });
                begun = piece.begin + vertices;
                if (end != row) plan.moves.push_back({&piece, row, size, end - row});
                size += end - std::exchange(row, end);
            };
            for (; has_edit_below(piece.begin + piece.size); ++edit) {
                const size_t at = edit->vertex % group_size - piece.begin;
                const Rank* const place =
                    std::lower_bound(ranks + std::max(row, starts[at]), ranks + starts[at + 1], edit->old_place);
                keep(at + 1, static_cast<uint32_t>(place - ranks));
                row += edit->was_present ? 1 : 0;
                if (edit->is_present) plan.additions.emplace_back(size++, &*edit);
            }
            keep(piece.size, starts[piece.size]);
        }
        add_new_vertices(group_size + 1);
    }

    /// The job's largest piece, if nobody else has its blocks and they suit the new rows. Otherwise null.
    static const Piece* piece_to_reuse(const Job& job, size_t rows, std::optional<WeightFormat> format) noexcept {
        if (job.pieces.empty()) return nullptr;
        const Piece& piece = *std::ranges::max_element(job.pieces, {}, &Piece::size);
        const bool weights_suit = !format || (format->width == piece.width &&
                                              ColumnArena::can_reuse(piece.weights, rows * bytes_of(piece.width)));
        return weights_suit && ColumnArena::can_reuse(piece.ranks, sizeof(RankGroup) + rows * sizeof(Rank)) ? &piece
                                                                                                            : nullptr;
    }

    /// Puts the rows of the piece, which begin at `start`, where the plan has them.
    static void move_in_place(const Plan& plan, const Piece& piece, std::byte* start, size_t width) noexcept {
        const auto make = [&](const Move& move) {
            std::memmove(start + move.to * width, start + move.from * width, move.size * width);
        };
        for (const Move& move : plan.moves) {
            if (move.piece == &piece && move.to < move.from) make(move);
        }
        for (const Move& move : plan.moves | std::views::reverse) {
            if (move.piece == &piece && move.to > move.from) make(move);
        }
    }

    void carry_out(const Job& job, const Plan& plan) const {
        const bool weighted = keeps_weights_ && std::ranges::all_of(job.pieces, [](const Piece& piece) {
                                  return piece.weights != nullptr;
                              });
        const WeightFormat format = weighted ? format_for(job) : full_width;
        const size_t rows = plan.group.rows();
        const Piece* const reused = piece_to_reuse(job, rows, weighted ? std::optional(format) : std::nullopt);
        const size_t room = rows + rows / rows_per_spare;
        Block ranks = reused != nullptr ? reused->ranks : column_.allocate_group(room);
        Block weights;
        if (weighted) weights = reused != nullptr ? reused->weights : column_.allocate_weights(room, format);
        auto* const out = reinterpret_cast<Rank*>(ranks.get() + sizeof(RankGroup));
        const size_t width = bytes_of(format.width);

        if (reused != nullptr) move_in_place(plan, *reused, ranks.get() + sizeof(RankGroup), sizeof(Rank));
        if (reused != nullptr && weighted) move_in_place(plan, *reused, weights.get(), width);
        for (const Move& move : plan.moves) {
            if (move.piece != reused) {
                map_.apply({move.piece->group().ranks() + move.from, move.size}, out + move.to);
                if (weighted) copy_weights(move, format, weights.get() + move.to * width);
            } else if (!map_.is_identity()) {
                map_.apply({out + move.to, move.size}, out + move.to);
            }
        }
        for (const auto& [row, edit] : plan.additions) {
            out[row] = edit->neighbour;
            if (weighted) format.pack({&edit->weight, 1}, weights.get() + row * width);
        }
        new (ranks.get()) RankGroup(plan.group);
        column_.set_group(job.group, std::move(ranks));
        if (weighted) column_.set_weights(job.group, std::move(weights), format.width);
    }

    static void copy_weights(const Move& move, WeightFormat format, std::byte* to) noexcept {
        PackedWeights from = PackedWeights{move.piece->weights.get(), move.piece->width}.after(move.from);
        if (from.width == format.width) {
            std::copy_n(from.at, move.size * bytes_of(from.width), to);
            return;
        }
        for (size_t row = 0; row < move.size; ++row, to += bytes_of(format.width)) {
            const auto bits = std::bit_cast<uint64_t>(from.next());
            format.pack({&bits, 1}, to);
        }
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
