// All five live answers on one graph, checked against the static kernels. It uses expect(), and so works on any thread.
#pragma once

#include <cmath>
#include <map>
#include <set>

#include "support/threads.hpp"
#include "teseo/kernels.hpp"
#include "teseo/live.hpp"

namespace teseo::test {

class LiveAnswers {
public:
    LiveAnswers(const Graph& snapshot, uint64_t source)
        : source_(source),
          bfs_(Checked(live::Bfs(snapshot, source))),
          sssp_(Checked(live::Sssp(snapshot, source))),
          wcc_(Checked(live::Wcc(snapshot))),
          lcc_(Checked(live::Lcc(snapshot))),
          ranks_(snapshot, tolerance, damping) {}

    void advance(const Graph& graph) {
        const bool has_source = graph.has_vertex(source_);
        bfs_.advance(graph, has_source ? kernels::bfs(graph, source_) : std::vector(graph.num_vertices(), INT64_MAX));
        sssp_.advance(graph, has_source ? kernels::sssp(graph, source_) : std::vector(graph.num_vertices(), HUGE_VAL));
        const std::vector<uint64_t> labels = kernels::wcc(graph);
        wcc_.advance(graph, labels);
        expect(wcc_.answer.count() == std::set(labels.begin(), labels.end()).size(), "count() counts the components");
        lcc_.advance(graph, kernels::lcc(graph));
        expect(lcc_.answer.triangles() == live::Lcc(graph).triangles(), "triangles() counts the triangles");

        ranks_.advance(graph);
        const std::vector<double> ranks = ranks_.values();
        double error = 0;
        for (size_t at = 0; const double rank : kernels::pagerank(graph, 25, damping))
            error += std::abs(ranks.at(at++) - rank);
        expect(error <= tolerance, "PageRank is within its tolerance");
    }

private:
    /// So loose that even in a small graph pushing is quicker than computing anew.
    static constexpr double tolerance = 0.01;
    static constexpr double damping = 0.6;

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
};

}  // namespace teseo::test
