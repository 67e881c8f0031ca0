#include <algorithm>
#include <array>
#include <bit>
#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <stdexcept>

#include "engine/base/geometry.hpp"
#include "engine/base/weight_format.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/graphs.hpp"
#include "support/threads.hpp"
#include "teseo/layer.hpp"

namespace teseo::test {
namespace {

using detail::Width;
using Floats = std::numeric_limits<float>;
/// Each edge in both directions, with the bits of its weight.
using WeightBits = std::map<std::pair<uint64_t, uint64_t>, uint64_t>;

constexpr uint64_t bits_of(double weight) noexcept { return std::bit_cast<uint64_t>(weight); }

/// Those at the limits of each width.
constexpr std::array<std::pair<uint64_t, Width>, 24> telling_weights{{
    {bits_of(0), Width::byte},
    {bits_of(1), Width::byte},
    {bits_of(255), Width::byte},
    {bits_of(256), Width::two_bytes},
    {bits_of(-1), Width::two_bytes},
    {bits_of(32'767), Width::two_bytes},
    {bits_of(-32'767), Width::two_bytes},
    {bits_of(32'768), Width::single},
    {bits_of(65'537), Width::single},
    {bits_of(-0.0), Width::single},
    {bits_of(0.5), Width::single},
    {bits_of(254.5), Width::single},
    {bits_of(Floats::min()), Width::single},
    {bits_of(Floats::lowest()), Width::single},
    {bits_of(-std::numeric_limits<double>::infinity()), Width::single},
    {bits_of(Floats::denorm_min()), Width::full},
    {bits_of(double{Floats::min()} / 2), Width::full},
    {bits_of(0x1p128), Width::full},
    {bits_of(16'777'217), Width::full},
    {bits_of(0.1), Width::full},
    {1, Width::full},
    {0x7FF8'0000'0000'0000, Width::full},
    {0x7FF0'0000'0000'0001, Width::full},  // a signalling NaN
    {0xFFF8'0000'DEAD'BEEF, Width::full},
}};

/// Throws unless every way to read a weight agrees. The scans by rank go on until the weights are cached.
WeightBits read_bits(const Graph& graph, Random& random) {
    WeightBits all;
    graph.for_each_edge(
        [&](uint64_t one, uint64_t other, double weight) { all[{one, other}] = all[{other, one}] = bits_of(weight); });
    size_t wrong = 0;
    for (const auto& [ends, bits] : all) wrong += bits_of(graph.get_weight(ends.first, ends.second)) != bits ? 1U : 0U;
    const Iterator iterator = graph.iterator();
    for (size_t scan = 0; scan < graph.num_vertices(); ++scan) {
        const uint64_t rank = random.below(graph.num_vertices());
        const uint64_t id = graph.vertex_id(rank);
        iterator.edges(rank, true, [&](uint64_t other, double weight) {
            wrong += all.at({id, graph.vertex_id(other)}) != bits_of(weight) ? 1U : 0U;
        });
    }
    REQUIRE(wrong == 0);
    return all;
}

class WidthWorkload {
public:
    WidthWorkload(uint64_t seed, uint64_t vertices, uint64_t unusual_percent)
        : random(seed),
          vertices_(vertices),
          unusual_percent_(unusual_percent),
          usual_(random.pick(telling_weights).first) {}

    void write(Transaction& transaction, WeightBits& model) {
        std::vector<WeightedEdge> batch;
        if (random.percent(5)) batch.resize(1 + random.below(2 * vertices_));
        for (WeightedEdge& edge : batch) {
            edge = any_edge();
            if (!model.contains({edge.source, edge.destination})) set(model, edge);
        }
        transaction.insert_edges(std::move(batch));
        for (size_t steps = random.below(12); steps > 0; --steps) {
            if (!random.percent(30) || !last_) last_ = any_edge();  // some rows are written again and again
            const auto [source, destination, ignored] = *last_;
            for (const uint64_t end : {source, destination}) {
                if (!transaction.has_vertex(end)) transaction.insert_vertex(end);
            }
            if (random.percent(35) && model.erase({source, destination}) + model.erase({destination, source}) != 0) {
                transaction.remove_edge(source, destination);
            } else {
                const WeightedEdge edge{source, destination, any_weight()};
                transaction.put_edge(source, destination, edge.weight);
                set(model, edge);
            }
        }
    }

    Random random;

private:
    static void set(WeightBits& model, const WeightedEdge& edge) {
        model[{edge.source, edge.destination}] = model[{edge.destination, edge.source}] = bits_of(edge.weight);
    }
    double any_weight() {
        return std::bit_cast<double>(random.percent(unusual_percent_) ? random.pick(telling_weights).first : usual_);
    }
    /// The ids lie at all distances, so that tail records take every size.
    WeightedEdge any_edge() {
        const auto id_of = [](uint64_t vertex) { return (vertex << vertex * 54 / 300) + vertex; };
        const uint64_t source = random.below(1 + random.below(vertices_));
        const uint64_t destination = (source + 1 + random.below(vertices_ - 1)) % vertices_;
        return {id_of(source), id_of(destination), any_weight()};
    }

    uint64_t vertices_;
    uint64_t unusual_percent_;
    uint64_t usual_;
    std::optional<WeightedEdge> last_;
};

template <class Weight>
std::vector<WeightedEdge> clique(Weight weight) {
    std::vector<WeightedEdge> edges;
    for (uint64_t one = 0; one < (detail::geometry::tiny ? 100 : 400); ++one) {
        for (uint64_t other = 0; other < one; ++other) edges.push_back({one, other, weight(edges.size())});
    }
    return edges;
}

}  // namespace

TEST_CASE("a weight takes the narrowest width that gives back its bits", "[memstore][widths]") {
    for (const auto& [bits, width] : telling_weights) {
        CAPTURE(bits);
        CHECK(detail::width_of(bits) == width);
    }
    Random random(1);
    for (size_t round = 0; round < 2000; ++round) {
        std::vector<uint64_t> weights(1 + random.below(100), random.pick(telling_weights).first);
        random.pick(weights) = random.pick(telling_weights).first;
        const auto format = detail::WeightFormat::of(weights);
        const auto [least, most] = std::ranges::minmax(weights);
        REQUIRE(format.width ==
                (least == most ? Width::none : std::max(detail::width_of(least), detail::width_of(most))));

        std::vector<uint64_t> room(weights.size());
        std::vector<uint64_t> back(weights.size());
        format.pack(weights, reinterpret_cast<std::byte*>(room.data()));
        format.unpack(reinterpret_cast<const std::byte*>(room.data()), back);
        REQUIRE(back == weights);
    }
}

TEST_CASE("weights of mixed widths come back bit for bit, in old snapshots, after rollbacks and after reopening",
          "[memstore][widths]") {
    const uint64_t seed = GENERATE(1U, 2U, 3U, 4U);
    WidthWorkload workload(seed, seed % 2 == 0 ? 300 : 40, seed <= 2 ? 2 : 30);
    Random& random = workload.random;
    const Scratch scratch;
    WeightBits model;
    {
        Teseo database(Options{.path = scratch.path(), .sync = Sync::periodic});
        std::vector<std::pair<Transaction, WeightBits>> kept;
        for (size_t round = 0; round < 150; ++round) {
            Transaction transaction = database.start_transaction();
            WeightBits next = model;
            workload.write(transaction, next);
            if (random.percent(40)) {
                try {
                    layer::atomically(transaction, [&, lost = next]() mutable {
                        for (size_t more = 0; more < 4; ++more) workload.write(transaction, lost);
                        throw std::range_error("taken back");
                    });
                } catch (const std::range_error&) {  // NOLINT(bugprone-empty-catch): as planned
                }
            }
            if (random.percent(25)) {
                transaction.rollback();
            } else {
                transaction.commit();
                model = std::move(next);
            }
            if (round % 10 != 0) continue;
            kept.emplace_back(database.start_transaction(true), model);
            REQUIRE(read_bits(kept.back().first, random) == model);
            if (kept.size() < 3) continue;
            std::swap(random.pick(kept), kept.back());
            REQUIRE(read_bits(kept.back().first, random) == kept.back().second);
            kept.pop_back();
        }
        database.check();
        database.checkpoint();
    }
    Teseo database(Options{scratch.path()});
    CHECK(read_bits(database.start_transaction(true), random) == model);
}

TEST_CASE("a rollback brings back a wide weight, though its segment has been rewritten without it",
          "[memstore][widths]") {
    Teseo database;
    database.transact([](Transaction& tx) { tx.insert_edges({{0, 1, 0.1}}); });
    Transaction transaction = database.start_transaction();
    transaction.set_weight(0, 1, 1);
    database.transact([](Transaction& tx) {
        for (uint64_t other = 2; other < 2000; ++other) tx.insert_edges({{0, other, 1}, {1, other, 1}});
    });
    transaction.rollback();
    CHECK(database.start_transaction(true).get_weight(0, 1) == 0.1);
    database.check();
}

TEST_CASE("narrow weights take fewer segments and smaller checkpoints", "[memstore][widths]") {
    const auto sizes_with = [](auto weight) {
        const Scratch scratch;
        Teseo database(Options{scratch.path()});
        database.transact([&](Transaction& tx) { tx.insert_edges(clique(weight)); });
        database.checkpoint();
        uint64_t stored = 0;
        for (const auto& file : std::filesystem::directory_iterator(scratch.path())) stored += file.file_size();
        Random random(1);
        const WeightBits written = read_bits(database.start_transaction(true), random);
        const uint64_t segments = database.statistics().segments;
        database.close();
        CHECK(read_bits(Teseo(Options{scratch.path()}).start_transaction(true), random) == written);
        return std::pair(segments, stored);
    };
    const std::array sizes{sizes_with([](size_t) { return 0.1; }),
                           sizes_with([](size_t at) { return static_cast<double>(at % 200); }),
                           sizes_with([](size_t at) { return static_cast<double>(at % 2000) - 1000; }),
                           sizes_with([](size_t at) { return static_cast<double>(at) / 4; }),
                           sizes_with([](size_t at) { return static_cast<double>(at) / 3; })};
    for (size_t wider = 1; wider < sizes.size(); ++wider) {
        CHECK(sizes[wider - 1].first < sizes[wider].first);
        CHECK(sizes[wider - 1].second < sizes[wider].second);
    }
    CHECK(2 * sizes.front().first < sizes.back().first);
}

TEST_CASE("segments become narrow again when their wide weights have gone", "[memstore][widths]") {
    Teseo database;
    const std::vector<WeightedEdge> edges = clique([](size_t) { return 1.0; });
    database.transact([&](Transaction& tx) { tx.insert_edges(edges); });
    const uint64_t narrow = database.statistics().segments;
    const auto set_all = [&](auto weight) {
        database.transact([&](Transaction& tx) {
            for (const WeightedEdge& edge : edges) tx.set_weight(edge.source, edge.destination, weight(edge));
        });
    };
    set_all([](const WeightedEdge& edge) { return static_cast<double>(edge.source + edge.destination) + 0.1; });
    CHECK(database.statistics().segments > 2 * narrow);
    set_all([](const WeightedEdge&) { return 7.0; });
    CHECK(eventually([&] { return database.statistics().segments < narrow * 4 / 3; }));
    database.check();
}

}  // namespace teseo::test
