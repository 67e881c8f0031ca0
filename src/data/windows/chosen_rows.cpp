#include "data/windows/chosen_rows.hpp"

#include <map>

#include "data/windows/tallies.hpp"

namespace teseo::detail {

constexpr size_t pairs_ahead = 16;

ChosenRows::ChosenRows(const RowSlice& slice, Repeated rule, std::vector<BlockRows> parts) {
    for (BlockRows& part : parts) {
        const std::vector<CountedRow> rows = slice.sift(part);
        for (size_t at = 0; at < rows.size(); ++at) {
            if (at + pairs_ahead < rows.size()) choices_.prefetch(rows[at + pairs_ahead].pair);
            Choice& choice = choices_[rows[at].pair];
            if (choice.block == nullptr ||
                outranks(rule, rows[at].weight, rows[at].moment, choice.weight, choice.block->moment(choice.row)))
                choice = {part.block, part.rows[at], rows[at].weight};
        }
    }
}

/// Each block is read once, and then the values are put in the order of the pairs.
std::vector<AttributeColumn> ChosenRows::values(std::span<const Attribute> attributes,
                                                std::span<const Key> pairs) const {
    struct Wanted {
        std::vector<RowPlace> rows;
        std::vector<size_t> places;  // among the pairs
    };
    std::map<const RowBlock*, Wanted> by_block;
    for (size_t place = 0; place < pairs.size(); ++place) {
        if (place + pairs_ahead < pairs.size()) choices_.prefetch(pairs[place + pairs_ahead]);
        const Choice* choice = choices_.find(pairs[place]);
        if (choice == nullptr)
            throw LogicalError("an edge of the view has lost its rows: a predicate must go by its argument alone");
        Wanted& wanted = by_block[choice->block];
        wanted.rows.push_back(choice->row);
        wanted.places.push_back(place);
    }
    std::vector<size_t> order(pairs.size());
    for (size_t next = 0; const auto& [block, wanted] : by_block) {
        for (const size_t place : wanted.places) order[place] = next++;
    }
    std::vector<AttributeColumn> columns;
    columns.reserve(attributes.size());
    for (const Attribute& attribute : attributes) {
        AttributeColumn column(attribute);
        for (const auto& [block, wanted] : by_block) block->append_values(wanted.rows, column);
        columns.push_back(rows_of(column, order));
    }
    return columns;
}

}  // namespace teseo::detail
