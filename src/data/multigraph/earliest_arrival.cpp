// One pass over the rows in order of time, as in Wu, Cheng, Huang, Ke, Lu and Xu, "Path problems in temporal graphs",
// VLDB 2014. A row takes its far end along if its near end has been reached strictly earlier, so the order among the
// rows of one time does not matter.
#include <algorithm>
#include <utility>

#include "data/multigraph/parts.hpp"
#include "engine/base/flat_map.hpp"
#include "engine/base/meter.hpp"
#include "engine/base/time_column.hpp"

namespace teseo {

using namespace detail;

namespace {

/// Calls `visit(rows)` with all of them in order, a few blocks at a time. Those that go on past the start of the next
/// block wait for that.
template <class Visit>
void for_each_stretch(std::vector<BlockRows> parts, Visit visit) {
    const auto first_time = [](const BlockRows& part) { return part.block->time(part.rows.front()); };
    std::ranges::sort(parts, {}, first_time);
    std::vector<BlockRows> open;
    for (size_t at = 0; at < parts.size(); ++at) {
        open.push_back(std::move(parts[at]));
        const int64_t last = at + 1 < parts.size() ? first_time(parts[at + 1]) : INT64_MAX;
        std::vector<BlockRows> due;
        for (auto& [block, rows] : open) {
            const auto end = std::ranges::partition_point(rows, [&](RowPlace row) { return block->time(row) <= last; });
            due.push_back({block, {rows.begin(), end}});
            rows.erase(rows.begin(), end);
        }
        std::erase_if(open, [](const BlockRows& part) { return part.rows.empty(); });
        visit(gather(due, {}));
    }
}

}  // namespace

ArrivalTimes earliest_arrival(const Multigraph& multigraph, uint64_t source, const Period& period,
                              const Filter& where) {
    const MultigraphParts& parts = MultigraphParts::of(multigraph);
    const RowSchema schema(parts.vertices);
    schema.require_times("earliest_arrival()");
    if (!parts.vertices.has_vertex(source))
        throw VertexError(source, "vertex " + std::to_string(source) + " does not exist");
    Meter meter;
    meter.stage(0.2);
    MultigraphParts::Chosen chosen = meter.within([&] { return parts.choose({period, {}, where}, schema); });
    meter.stage(1, chosen.parts.size());

    FlatMap<uint64_t, int64_t> reached;
    const auto follow = [&](uint64_t from, uint64_t to, int64_t time) {
        const int64_t* since = reached.find(from);
        if ((from == source || (since != nullptr && *since < time)) && to != source && reached.find(to) == nullptr)
            reached[to] = time;
    };
    const bool is_directed = multigraph.direction() == Direction::directed;
    for_each_stretch(std::move(chosen.parts), [&](const RowList& rows) {
        constexpr size_t ahead = 16;
        for (size_t row = 0; row < rows.size(); ++row) {
            const WeightedEdge& later = rows.edges[std::min(row + ahead, rows.size() - 1)];
            for (const uint64_t end : {later.source, later.destination}) reached.prefetch(end);
            const WeightedEdge& edge = rows.edges[row];
            follow(edge.source, edge.destination, rows.moments[row].time);
            if (!is_directed) follow(edge.destination, edge.source, rows.moments[row].time);
        }
        meter.count(1);
    });

    std::vector<std::pair<uint64_t, int64_t>> found;
    found.reserve(reached.size());
    reached.for_each([&](uint64_t id, int64_t time) { found.emplace_back(id, time); });
    std::ranges::sort(found);
    ArrivalTimes arrivals{
        {}, AttributeColumn({std::string(time_heading), schema.time_type().value_or(AttributeType::integer)})};
    for (const auto& [id, time] : found) {
        arrivals.vertices.push_back(id);
        ColumnAccess::words(arrivals.times).push_back(static_cast<uint64_t>(time));
    }
    meter.finish();
    return arrivals;
}

}  // namespace teseo
