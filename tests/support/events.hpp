// The model of a multigraph, and random writes to both.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "support/random.hpp"
#include "teseo/multigraph.hpp"

namespace teseo::test {

/// Rows have integers for their times, and may have "kind", a text, and "fee", a real. Vertices may have "rank".
struct Events {
    struct Row {
        uint64_t source;
        uint64_t destination;
        double weight;
        int64_t time;
        AttributeValues values{};

        bool operator==(const Row&) const = default;
    };

    static std::vector<Row> rows_in(const EdgeRows& rows);
    static Events read(const Multigraph& multigraph);

    /// Each goes behind the rows of its time.
    void add(const std::vector<Row>& more);
    uint64_t expire(int64_t before);

    /// One write of any kind, to the multigraph and to this. Most new rows are at about the time `now`, which moves on.
    void write(Multigraph multigraph, Random& random, int64_t& now, uint64_t most_vertices);

    bool operator==(const Events&) const = default;

    std::map<uint64_t, AttributeValues> vertices{};
    std::vector<Row> rows{};
};

EdgeRows edge_rows_of(const std::vector<Events::Row>& rows);

}  // namespace teseo::test
