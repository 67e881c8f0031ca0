#include "data/multigraph/row_list.hpp"

#include <algorithm>
#include <bit>
#include <span>
#include <tuple>
#include <utility>

#include "engine/base/prefetch.hpp"
#include "engine/base/radix_sort.hpp"

namespace teseo::detail {
namespace {

/// The places of the moments, in a stable order of time.
std::vector<size_t> order_of_time(std::span<const Moment> moments) {
    const int64_t least = std::ranges::min(moments, {}, &Moment::time).time;
    std::vector<SortRow> rows = large_vector<SortRow>(moments.size());
    uint64_t used = 0;
    for (size_t at = 0; at < moments.size(); ++at) {
        rows[at] = {static_cast<uint64_t>(moments[at].time) - static_cast<uint64_t>(least), at};
        used |= rows[at].key;
    }
    std::vector<SortRow> spare;
    const std::span<const SortRow> sorted = radix_sort(rows, static_cast<unsigned>(std::bit_width(used)), spare,
                                                       used != 0 ? static_cast<unsigned>(std::countr_zero(used)) : 0);
    std::vector<size_t> order = large_vector<size_t>(moments.size());
    std::ranges::transform(sorted, order.begin(), &SortRow::payload);
    return order;
}

template <class T>
void rearrange(std::vector<T>& items, std::span<const size_t> order) {
    constexpr size_t ahead = 16;
    std::vector<T> arranged;
    reserve_large(arranged, order.size());
    for (size_t at = 0; at < order.size(); ++at) {
        prefetch(&items[order[std::min(at + ahead, order.size() - 1)]]);
        arranged.push_back(items[order[at]]);
    }
    items = std::move(arranged);
}

}  // namespace

void RowList::sort() {
    if (std::ranges::is_sorted(moments)) return;
    std::vector<size_t> order = order_of_time(moments);
    rearrange(moments, order);
    // Rows of one time are mostly in order already.
    for (size_t begin = 0, end = 0; begin < size(); begin = end) {
        while (end < size() && moments[end].time == moments[begin].time) ++end;
        if (std::ranges::is_sorted(std::span(moments).subspan(begin, end - begin))) continue;
        std::vector<std::pair<Moment, size_t>> ties(end - begin);
        for (size_t at = begin; at < end; ++at) ties[at - begin] = {moments[at], order[at]};
        std::ranges::sort(ties);
        for (size_t at = begin; at < end; ++at) std::tie(moments[at], order[at]) = ties[at - begin];
    }
    rearrange(edges, order);
    for (AttributeColumn& column : columns) column = rows_of(column, order);
}

}  // namespace teseo::detail
