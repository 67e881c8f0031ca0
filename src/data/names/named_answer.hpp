#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <variant>
#include <vector>

#include "data/names/returns.hpp"
#include "engine/scan/slot_graph.hpp"
#include "teseo/detail/live/passages.hpp"
#include "teseo/kernels.hpp"

namespace teseo::detail {

/// A vertex that an answer starts from. It need not be there yet.
using LiveSource = std::variant<uint64_t, std::string>;

// The ways to make an answer, for a NamedAnswer.

template <class Answer>
Answer from_source(const Graph& snapshot, std::span<const uint64_t> sources) {
    return Answer(snapshot, sources.front());
}

template <class Answer>
Answer of_whole(const Graph& snapshot, std::span<const uint64_t> /*sources*/) {
    return Answer(snapshot);
}

/// The sources take the places of the vertices in the personalization.
template <class Answer>
auto with_restarts(const kernels::PageRankOptions& options) {
    return [options](const Graph& snapshot, std::span<const uint64_t> sources) {
        kernels::PageRankOptions own = options;
        for (size_t at = 0; at < sources.size(); ++at) own.personalization[at].first = sources[at];
        return Answer(snapshot, own);
    };
}

/// A live answer on a NamedGraph, under the rules of teseo/live.hpp. A name that has gone and come back is the same
/// vertex to it, whatever its id.
template <class Answer>
class NamedAnswer {
public:
    /// Makes the answer on a snapshot, from the ids of the sources.
    using Make = std::function<Answer(const Graph&, std::span<const uint64_t>)>;

    /// Throws a LogicalError unless the transaction is read-only.
    NamedAnswer(const NamedGraph& snapshot, Make make, std::vector<LiveSource> sources = {})
        : make_(std::move(make)),
          sources_(std::move(sources)),
          graph_(snapshot.snapshot()),
          found_(sources_in(graph_)),
          answer_(make_(snapshot.graph(), found_.ids)) {}

    const NamedGraph& graph() const noexcept { return graph_; }
    const Answer& operator*() const noexcept { return answer_; }
    const Answer* operator->() const noexcept { return &answer_; }

    /// Returns false, and does nothing, if the graph has been emptied and has started anew with the other kind of
    /// vertex.
    [[nodiscard]] bool advance(const NamedGraph& snapshot) {
        const SlotGraph is_same_graph(snapshot.graph(), SlotGraph(graph_.graph()));
        NamedGraph next = snapshot.snapshot();
        std::optional<Returns> returns = Returns::between(graph_, next);
        if (!returns || !is_of_kind_of_sources(next)) return false;

        std::optional<Found> found;
        if (!sources_.empty() && returns->may_affect(found_.all, found_.lacks_any)) found = sources_in(next);
        if (found && !goes_on_with(*found, next)) {
            compute_anew(next, found->ids, *returns);
            found_ = std::move(*found);
        } else {
            repair(next, *returns);
            if (found) found_.lacks_any = found->lacks_any;
        }
        returns_ = std::move(*returns);
        graph_ = std::move(next);
        return true;
    }

    /// Goes to a snapshot that advance() has refused. All its vertices count as changed.
    void start_anew(const NamedGraph& snapshot) {
        NamedAnswer fresh(snapshot, make_, sources_);
        fresh.changed_.emplace();
        snapshot.graph().for_each_vertex([&](uint64_t id) { fresh.changed_->push_back(id); });
        *this = std::move(fresh);
    }

    std::vector<uint64_t> changed() const {
        if (changed_) return *changed_;
        std::vector<uint64_t> ids = answer_.changed();
        std::erase_if(ids, [&](uint64_t id) {
            const auto before = returned_.find(id);
            return before != returned_.end() && before->second == answer_.value(id);
        });
        return ids;
    }

    // For components. The labels of merges() are ids of the snapshot before.

    std::vector<std::vector<uint64_t>> merges() const { return merges_in(passages()); }
    std::vector<std::vector<uint64_t>> splits() const { return splits_in(passages()); }
    /// For a label of either, in a graph of names.
    std::string name_of_label(uint64_t id) const {
        const std::string* lost = returns_.lost_name(id);
        return lost != nullptr ? *lost : graph_.names().name_of(id);
    }

private:
    using Value = decltype(std::declval<const Answer&>().value(0));

    static constexpr uint64_t no_vertex = UINT64_MAX - 1;  // no name gets so far
    static constexpr bool lists_changes = requires(const Answer& answer) { answer.changed(); };

    /// The ids of the sources in some snapshot.
    struct Found {
        std::vector<uint64_t> ids;
        std::unordered_set<uint64_t> all;
        bool lacks_any = false;
    };

    Found sources_in(const NamedGraph& graph) const {
        Found found;
        const bool has_names = !sources_.empty() && graph.names().kind() == VertexNames::Kind::names;
        for (const LiveSource& source : sources_) {
            const auto* name = std::get_if<std::string>(&source);
            const uint64_t number = name != nullptr || has_names ? no_vertex : std::get<uint64_t>(source);
            found.ids.push_back(name != nullptr ? graph.names().find(*name).value_or(no_vertex) : number);
        }
        found.all.insert(found.ids.begin(), found.ids.end());
        found.lacks_any = found.all.contains(no_vertex);
        return found;
    }

    /// A source that has gone keeps its id in the answer, unless another vertex has taken that.
    bool goes_on_with(const Found& found, const NamedGraph& next) const {
        return std::ranges::equal(found_.ids, found.ids, [&](uint64_t before, uint64_t now) {
            return now == before || (now == no_vertex && !next.graph().has_vertex(before));
        });
    }

    /// An answer that stands on an empty snapshot has only that to go by.
    bool is_of_kind_of_sources(const NamedGraph& next) const {
        if (sources_.empty() || graph_.graph().num_vertices() != 0) return true;
        const VertexNames::Kind kind = next.names().kind();
        return kind == VertexNames::Kind::empty ||
               (kind == VertexNames::Kind::names) == std::holds_alternative<std::string>(sources_.front());
    }

    std::vector<Passage> passages() const {
        std::vector<Passage> all = Passage::of(answer_);
        for (const auto& [id, label] : returned_) all.push_back({returns_.earlier(label), answer_.value(id)});
        return all;
    }

    /// The value that a vertex has now, as the next snapshot would put it. A value of the type uint64_t is a vertex.
    Value carried_over(uint64_t vertex, const Returns& returns) const {
        if constexpr (std::is_same_v<Value, uint64_t>) return returns.later(answer_.value(vertex));
        return answer_.value(vertex);
    }

    void repair(const NamedGraph& next, const Returns& returns) {
        std::unordered_map<uint64_t, Value> returned;
        for (const auto& [later, earlier] : returns.all()) returned.emplace(later, carried_over(earlier, returns));
        answer_.advance(next.graph());
        returned_ = std::move(returned);
        changed_.reset();
    }

    void compute_anew(const NamedGraph& next, std::span<const uint64_t> sources, const Returns& returns) {
        Answer fresh = make_(next.graph(), sources);
        std::vector<uint64_t> changed;
        if constexpr (lists_changes) {
            next.graph().for_each_vertex([&](uint64_t id) {
                const uint64_t earlier = returns.earlier(id);
                if (!graph_.graph().has_vertex(earlier) || carried_over(earlier, returns) != fresh.value(id))
                    changed.push_back(id);
            });
        }
        answer_ = std::move(fresh);
        changed_ = std::move(changed);
    }

    Make make_;
    std::vector<LiveSource> sources_;
    NamedGraph graph_;
    Found found_;  // the ids that the answer was made with
    Answer answer_;
    Returns returns_;                               // of the last advance
    std::unordered_map<uint64_t, Value> returned_;  // the vertices with a new id, and the values that they had
    std::optional<std::vector<uint64_t>> changed_;  // if the answer has been made anew
};

}  // namespace teseo::detail
