#include "engine/memstore/batch/bulk_rows.hpp"

#include <bit>
#include <utility>

#include "engine/base/crew.hpp"

namespace teseo::detail {
namespace {

constexpr size_t bucket_rows = geometry::tiny ? 64 : 8192;
/// Each takes a cache line and a TLB entry while the rows are dealt out.
constexpr size_t most_buckets = 2048;

}  // namespace

std::vector<BulkRows> BulkRows::by_side(const RankedEdges& edges, size_t vertices, bool directed, size_t threads,
                                        Meter& meter, double until) {
    meter.stage(until, (directed ? 4 : 2) * edges.blocks);
    std::vector<BulkRows> rows;
    rows.reserve(2);
    rows.emplace_back(edges, vertices, directed ? Shape::forward : Shape::both, threads, meter);
    if (directed) rows.emplace_back(edges, vertices, Shape::reversed, threads, meter);
    return rows;
}

BulkRows::BulkRows(const RankedEdges& edges, size_t vertices, Shape shape, size_t threads, Meter& meter)
    : rank_bits_(static_cast<unsigned>(std::bit_width(vertices))),
      runs_ascend_(edges.ascend),
      bucket_shift_(rank_bits_) {
    const size_t wanted = std::min(most_buckets, edges.size / bucket_rows);
    while (bucket_shift_ > 0 && vertices >> (bucket_shift_ - 1) < wanted) --bucket_shift_;
    const size_t buckets = (vertices >> bucket_shift_) + 1;

    // Calls `visit(the thread's number for the bucket, row)` for all rows, each thread for its share of the edges.
    std::vector<std::vector<size_t>> numbers(threads, std::vector<size_t>(buckets));
    const auto deal = [&](auto visit) {
        for_each_task(threads, threads, [&](size_t thread) {
            size_t* const own = numbers[thread].data();
            const unsigned shift = bucket_shift_;
            const unsigned bits = rank_bits_;
            std::vector<WeightedEdge> buffer;
            for (size_t block = edges.blocks * thread / threads; block < edges.blocks * (thread + 1) / threads;
                 ++block) {
                for (const auto [source, destination, weight] : edges.read(block, buffer)) {
                    if (source == destination) continue;
                    const auto payload = std::bit_cast<uint64_t>(weight);
                    if (shape != Shape::reversed)
                        visit(own[source >> shift], SortRow{source << bits | destination, payload});
                    if (shape != Shape::forward)
                        visit(own[destination >> shift], SortRow{destination << bits | source, payload});
                }
                meter.count(1);
            }
        });
    };
    deal([](size_t& count, SortRow) { ++count; });

    size_t total = 0;
    for (size_t bucket = 0; bucket < buckets; ++bucket) {
        starts_.push_back(total);
        for (std::vector<size_t>& own : numbers) total += std::exchange(own[bucket], total);
    }
    starts_.push_back(total);
    pages_ = Pages(total * sizeof(SortRow), Pages::Kind::large);
    rows_ = reinterpret_cast<SortRow*>(pages_.data());
    deal([rows = rows_](size_t& position, SortRow row) { rows[position++] = row; });
}

std::span<SortRow> BulkRows::sort_all(size_t threads, Meter& meter) {
    const size_t buckets = starts_.size() - 1;
    const size_t parts = bulk_parts(threads);
    for_each_task(parts, threads, [&](size_t part) {
        std::vector<SortRow> spare;
        for (size_t bucket = buckets * part / parts; bucket < buckets * (part + 1) / parts; ++bucket) {
            const std::span rows(rows_ + starts_[bucket], rows_ + starts_[bucket + 1]);
            if (const auto sorted = sort(rows, spare); sorted.data() != rows.data())
                std::ranges::copy(sorted, rows.begin());
            meter.check();
        }
    });
    return {rows_, size()};
}

}  // namespace teseo::detail
