// All five live answers on one graph, checked against the static kernels. It uses expect(), and so works on any thread.
#pragma once

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "engine/base/scope.hpp"
#include "support/threads.hpp"
#include "teseo/kernels.hpp"
#include "teseo/live.hpp"

namespace teseo::test {

/// While it lives, this thread's kernels and live answers take so many.
class KernelThreads : detail::Immovable {
public:
    explicit KernelThreads(int threads) { omp_set_num_threads(threads); }
    ~KernelThreads() { omp_set_num_threads(before_); }

private:
    const int before_ = omp_get_max_threads();
};

class LiveAnswers {
public:
    LiveAnswers(const Graph& snapshot, uint64_t source)
        : source_(source),
          bfs_(Checked(live::Bfs(snapshot, source))),
          sssp_(Checked(live::Sssp(snapshot, source))),
          wcc_(Checked(live::Wcc(snapshot))),
          lcc_(Checked(live::Lcc(snapshot))),
          ranks_(snapshot, tolerance, damping),
          near_source_(snapshot, {damping, tolerance, true, {{source, 2}, {source + 1, 0}, {0, 1}}}) {}

    void advance(const Graph& graph) {
        const bool has_source = graph.has_vertex(source_);
        bfs_.advance(graph, has_source ? kernels::bfs(graph, source_) : std::vector(graph.num_vertices(), INT64_MAX));
        sssp_.advance(graph, has_source ? kernels::sssp(graph, source_) : std::vector(graph.num_vertices(), HUGE_VAL));
        const std::vector<uint64_t> labels = kernels::wcc(graph);
        const Labels earlier = wcc_.known;
        wcc_.advance(graph, labels);
        check_components(earlier, wcc_.known);
        lcc_.advance(graph, kernels::lcc(graph));
        expect(lcc_.answer.triangles() == live::Lcc(graph).triangles(), "triangles() counts the triangles");

        ranks_.advance(graph);
        check_ranks(ranks_, kernels::pagerank(graph, 25, damping));
        bool is_walkable = true;
        graph.for_each_edge([&](uint64_t, uint64_t, double weight) { is_walkable &= std::isfinite(weight); });
        if (!is_walkable) return;
        near_source_.advance(graph);
        kernels::PageRankOptions options{damping, 1e-7, true, {{source_, 2}, {0, 1}}};
        std::erase_if(options.personalization, [&](const auto& restart) { return !graph.has_vertex(restart.first); });
        check_ranks(near_source_, options.personalization.empty() ? std::vector<double>(graph.num_vertices())
                                                                  : kernels::pagerank(graph, options));
    }

private:
    /// So loose that even in a small graph pushing is quicker than computing anew.
    static constexpr double tolerance = 0.01;
    static constexpr double damping = 0.6;

    using Labels = std::map<uint64_t, uint64_t>;

    void check_components(const Labels& earlier, const Labels& later) const {
        const live::Wcc& answer = wcc_.answer;
        std::map<uint64_t, std::vector<uint64_t>> members;
        std::map<uint64_t, std::set<uint64_t>> came_from;
        std::map<uint64_t, std::set<uint64_t>> went_to;
        for (const auto& [vertex, label] : later) {
            members[label].push_back(vertex);
            if (const auto old = earlier.find(vertex); old != earlier.end()) {
                came_from[label].insert(old->second);
                went_to[old->second].insert(label);
            }
        }
        expect(answer.count() == members.size(), "count() counts the components");
        for (const auto& [label, vertices] : members) {
            expect(answer.size(vertices.back()) == vertices.size(), "size() counts the members");
            expect(answer.members(vertices.back()) == vertices, "members() lists them");
        }
        const auto those_with_several = [](const auto& sets) {
            std::vector<std::vector<uint64_t>> lists;
            for (const auto& [label, others] : sets) {
                if (others.size() > 1) lists.emplace_back(others.begin(), others.end());
            }
            std::ranges::sort(lists);
            return lists;
        };
        expect(answer.merges() == those_with_several(came_from), "merges() lists what has merged");
        expect(answer.splits() == those_with_several(went_to), "splits() lists what has split");
    }

    static void check_ranks(const live::PageRank& answer, const std::vector<double>& expected) {
        const std::vector<double> ranks = answer.values();
        double error = 0;
        std::vector<std::pair<uint64_t, double>> top;
        answer.graph().for_each_vertex([&](uint64_t vertex) {
            error += std::abs(ranks.at(top.size()) - expected.at(top.size()));
            top.emplace_back(vertex, ranks[top.size()]);
        });
        expect(error <= tolerance, "PageRank is within its tolerance");
        std::ranges::sort(top, {}, [](const auto& entry) { return std::pair(-entry.second, entry.first); });
        top.resize(std::min<size_t>(top.size(), 7));
        expect(answer.top(7) == top, "top() lists the highest ranks");
    }

    template <class Answer>
    struct Checked {
        using Value = decltype(std::declval<Answer>().value(0));

        explicit Checked(Answer first) : answer(std::move(first)), known(by_id(answer.values())) {}

        std::map<uint64_t, Value> by_id(const std::vector<Value>& values) const {
            std::map<uint64_t, Value> all;
            answer.graph().for_each_vertex(
                [&](uint64_t vertex) { all.emplace_hint(all.end(), vertex, values.at(all.size())); });
            return all;
        }

        void advance(const Graph& graph, const std::vector<Value>& expected) {
            answer.advance(graph);
            expect(answer.values() == expected, typeid(Answer).name());
            const std::map<uint64_t, Value> before = std::exchange(known, by_id(expected));
            std::vector<uint64_t> changed;
            for (const auto& [vertex, value] : known) {
                if (const auto old = before.find(vertex); old != before.end() && old->second == value) continue;
                changed.push_back(vertex);
                expect(answer.value(vertex) == value, "value() gives what values() does");
            }
            expect(answer.changed() == changed, "changed() lists what has changed");
        }

        Answer answer;
        std::map<uint64_t, Value> known;
    };

    uint64_t source_;
    Checked<live::Bfs> bfs_;
    Checked<live::Sssp> sssp_;
    Checked<live::Wcc> wcc_;
    Checked<live::Lcc> lcc_;
    live::PageRank ranks_;
    live::PageRank near_source_;
};

}  // namespace teseo::test
