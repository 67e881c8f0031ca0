#include "teseo/dag.hpp"

#include <random>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

struct Positive {
    int64_t number;
    bool inspect_invariant() const noexcept { return number > 0; }
};

using Model = Dag<Positive>;

/// A DAG with one root, in which each later node has two random ancestors, and the last tenth are leaves.
class Document {
public:
    explicit Document(size_t size) : inner_(size - size / 10) {
        while (nodes_.size() < size) {
            dag_ = dag_.edit([&](Model::Editor& editor) {
                for (int i = 0; i < 1000; ++i) nodes_.push_back(editor.insert({1}, pick_ancestors()));
            });
        }
        require(dag_.valid(), "a new DAG");
    }

    void insert() { dag_ = dag_.insert({1}, pick_ancestors()).first; }
    void replace_leaf() { dag_ = dag_.replace(nodes_[inner_ + random_() % (nodes_.size() - inner_)], {2}); }

    /// Back and forth, for each node.
    double propagation_seconds() {
        const double time = seconds([&] {
            dag_ = dag_.replace(nodes_.front(), {0});
            require(dag_.state(nodes_.back()) == NodeState::ancestor_fail, "a failure that spreads");
            dag_ = dag_.replace(nodes_.front(), {1});
            require(dag_.valid(), "a failure that heals");
        });
        return time / static_cast<double>(dag_.size());
    }

    /// Beyond what the same edits add if no version is kept.
    double bytes_per_kept(void (Document::*edit)()) {
        constexpr size_t count = 100'000;
        std::vector<Model> kept;
        kept.reserve(count);
        const auto growth = [&](bool keeps) {
            rest();
            const double before = resident_bytes();
            for (size_t i = 0; i < count; ++i) {
                (this->*edit)();
                if (keeps) kept.push_back(dag_);
            }
            rest();
            return (resident_bytes() - before) / count;
        };
        const double content = std::max(0.0, growth(false));
        return growth(true) - content;
    }

    /// What a persistent DAG of index vectors does for each edit.
    double copy_seconds() const {
        std::vector<std::vector<size_t>> ancestors(nodes_.size());
        std::vector<std::vector<size_t>> descendants(nodes_.size());
        std::minstd_rand random;
        for (size_t node = 1; node < nodes_.size(); ++node) {
            for (int i = 0; i < 2; ++i)
                descendants[ancestors[node].emplace_back(random() % std::min(node, inner_))].push_back(node);
        }
        return seconds_each(
            5, 1, [&](size_t) { require(std::pair(ancestors, descendants).second.size() == nodes_.size(), "a copy"); });
    }

private:
    std::vector<NodeId> pick_ancestors() {
        if (nodes_.empty()) return {};
        const size_t choice = std::min(nodes_.size(), inner_);
        const NodeId one = nodes_[random_() % choice];
        const NodeId other = nodes_[random_() % choice];
        return one == other ? std::vector{one} : std::vector{one, other};
    }

    Teseo database_;
    Model dag_ = Model::open(database_, "document");
    const size_t inner_;
    std::vector<NodeId> nodes_;
    std::minstd_rand random_;
};

}  // namespace

void dag(const Settings& /*settings*/) {
    Document large(1'000'000);
    report("DAG: propagation through 100,000 nodes", 1e9 * Document(100'000).propagation_seconds(), "ns/node");
    report("DAG: propagation through 1 M nodes", 1e9 * large.propagation_seconds(), "ns/node");
    const double copying = large.copy_seconds();
    for (const auto& [name, edit] :
         {std::pair{"DAG: insert", &Document::insert}, {"DAG: replace a leaf", &Document::replace_leaf}}) {
        const auto seconds_in = [edit = edit](Document& document) {
            return seconds_each(500, 1, [&](size_t) { (document.*edit)(); });
        };
        std::vector<double> times;
        std::vector<double> ratios;
        for (int run = 0; run < 21; ++run) {
            Document small(1000);
            ratios.push_back(times.emplace_back(seconds_in(large)) / seconds_in(small));
        }
        report(std::string(name) + ", among 1 M nodes", 1e6 * median(times), "microseconds");
        report(std::string(name) + ", time", median(ratios), "x among 1,000");
        report(std::string(name) + ", rate", copying / median(times), "x copying index vectors");
        report(std::string(name) + ", a kept version", large.bytes_per_kept(edit), "bytes");
    }
}

}  // namespace teseo::bench
