#include "data/multigraph/row_block.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <ranges>

#include "engine/base/crew.hpp"
#include "engine/base/flat_map.hpp"
#include "engine/base/prefetch.hpp"

namespace teseo::detail {
namespace {

constexpr unsigned place_bits = std::countr_zero(RowBlock::capacity);
constexpr size_t least_indexed = geometry::tiny ? 8 : 32;

/// What an entry of the index has of a vertex's hash.
uint16_t tag_of(uint64_t hash) noexcept { return static_cast<uint16_t>(hash << place_bits); }

/// Writes the bytes of one block.
class BlockWriter {
public:
    BlockWriter(size_t begin, size_t end) : begin_(begin), words_(end - begin) {}

    std::string write(const RowList& rows) && {
        bytes_.reserve(words_.size() * 40 + 128);
        put_varint(bytes_, words_.size());
        put_column([&](size_t row) { return rows.edges[row].source; });
        put_column([&](size_t row) { return rows.edges[row].destination; });
        put_column([&](size_t row) { return std::bit_cast<uint64_t>(rows.edges[row].weight); });
        put_column([&](size_t row) { return static_cast<uint64_t>(rows.moments[row].time); });
        put_column([&](size_t row) { return rows.moments[row].arrival; });
        for (const AttributeColumn& column : rows.columns) put_values(column);
        return std::move(bytes_);
    }

private:
    template <class WordOf>
    void put_column(WordOf word_of) {
        for (size_t at = 0; at < words_.size(); ++at) words_[at] = word_of(begin_ + at);
        PackedColumn::append(bytes_, words_);
    }

    void put_values(const AttributeColumn& column) {
        const Words& values = ColumnAccess::words(column);
        std::optional<uint64_t> any;  // stands in for those that are missing, so that they widen nothing
        for (size_t at = 0; !any && at < words_.size(); ++at) any = values[begin_ + at];
        if (!any) return;
        put_text(bytes_, column.attribute().name);
        put_fixed(bytes_, static_cast<uint8_t>(column.attribute().type));
        put_column([&](size_t row) { return values[row] ? 1U : 0U; });
        if (column.attribute().type != AttributeType::text) {
            put_column([&](size_t row) { return values[row].value_or(*any); });
            return;
        }
        FlatMap<uint64_t, std::optional<uint64_t>> codes;
        std::vector<uint64_t> ends;
        std::string texts;
        put_column([&](size_t row) {
            const uint64_t word = values[row].value_or(*any);
            std::optional<uint64_t>& code = codes[word];
            if (!code) {
                code = ends.size();
                ends.push_back(texts.append(values.texts()[word]).size());
            }
            return *code;
        });
        put_varint(bytes_, ends.size());
        PackedColumn::append(bytes_, ends);
        put_text(bytes_, texts);
    }

    const size_t begin_;
    std::vector<uint64_t> words_;
    std::string bytes_;
};

}  // namespace

RowBlock::RowBlock(std::string_view bytes) {
    bytes_.reserve(bytes.size() + PackedColumn::padding);
    bytes_.assign(bytes.begin(), bytes.end());
    bytes_.resize(bytes.size() + PackedColumn::padding);
    ByteReader reader(this->bytes());
    size_ = reader.varint();
    require_sound(size_ != 0 && size_ <= capacity, "a block has no rows, or too many");
    for (PackedColumn* column : {&sources_, &destinations_, &weights_, &times_, &arrivals_}) *column = {reader, size_};
    while (!reader.empty()) values_.push_back(read_values(reader));
    span_ = {time(0), time(size_ - 1)};
    bool is_sound = true;
    for (size_t row = 0; row < size_; ++row)
        is_sound &= std::max(source(row), destination(row)) != max_word && (row == 0 || time(row - 1) <= time(row));
    require_sound(is_sound, "the rows of a block are out of order, or have the reserved id");
    if (size_ >= least_indexed) index_vertices();
}

RowBlock::Values RowBlock::read_values(ByteReader& reader) const {
    Values values{reader.text(), static_cast<AttributeType>(reader.fixed<uint8_t>()), {reader, size_}, {reader, size_}};
    require_sound(values.type >= AttributeType::boolean && values.type <= AttributeType::time,
                  "an attribute of some rows has an unknown type");
    if (values.type != AttributeType::text) return values;
    values.texts = reader.varint();
    require_sound(values.texts <= size_, "a block has more texts than rows");
    values.text_ends = {reader, values.texts};
    values.text_bytes = reader.text();
    bool is_sound = true;
    for (size_t code = 0; code < values.texts; ++code)
        is_sound &=
            values.text_ends[code] <= (code + 1 < values.texts ? values.text_ends[code + 1] : values.text_bytes.size());
    for (size_t row = 0; row < size_; ++row) is_sound &= values.words[row] < values.texts;
    require_sound(is_sound, "a row has a text that its block lacks");
    return values;
}

/// A counting sort of the ends by their buckets, from the back so that the rows of each ascend.
void RowBlock::index_vertices() {
    buckets_ = std::bit_floor(size_ - 1);
    std::vector<uint64_t> hashes(2 * size_);
    index_.resize(buckets_ + 1 + hashes.size());
    for (size_t row = 0; row < size_; ++row) {
        hashes[2 * row] = mix(source(row));
        hashes[2 * row + 1] = mix(destination(row));
    }
    for (const uint64_t hash : hashes) ++index_[bucket_of(hash)];
    uint16_t* const entries = &index_[buckets_ + 1];
    std::partial_sum(index_.data(), entries, index_.data());
    for (size_t end = hashes.size(); end-- != 0;)
        entries[--index_[bucket_of(hashes[end])]] = static_cast<uint16_t>(tag_of(hashes[end]) | end / 2);
}

std::vector<RowBlock::Pointer> RowBlock::pack(const RowList& rows, size_t threads) {
    std::vector<Pointer> blocks((rows.size() + most_rows - 1) / most_rows);
    const auto pack_one = [&](size_t block) {
        BlockWriter writer(rows.size() * block / blocks.size(), rows.size() * (block + 1) / blocks.size());
        blocks[block] = std::make_shared<const RowBlock>(std::move(writer).write(rows));
    };
    blocks.size() == 1 ? pack_one(0) : for_each_task(blocks.size(), std::min(threads, 1 + blocks.size() / 4), pack_one);
    return blocks;
}

size_t RowBlock::memory() const noexcept {
    return sizeof(*this) + bytes_.capacity() + index_.capacity() * sizeof(uint16_t) +
           values_.capacity() * sizeof(Values);
}

std::vector<Attribute> RowBlock::attributes() const {
    std::vector<Attribute> attributes;
    attributes.reserve(values_.size());
    for (const Values& values : values_) attributes.push_back({std::string(values.name), values.type});
    return attributes;
}

void RowBlock::append_values(std::span<const RowPlace> rows, AttributeColumn& column) const {
    Words& words = ColumnAccess::words(column);
    size_t at = words.size();
    words.resize(at + rows.size());
    const auto values = std::ranges::find(values_, column.attribute().name, &Values::name);
    if (values == values_.end() || values->type != column.attribute().type) return;
    // Each text is looked up once, unless there are too few rows for that to pay.
    std::vector<std::optional<uint64_t>> known(rows.size() >= values->texts / 8 ? values->texts : 0);
    const auto word_of_text = [&](size_t code) {
        if (known.empty()) return words.word_of(values->text(code));
        if (!known[code]) known[code] = words.word_of(values->text(code));
        return *known[code];
    };
    for (const RowPlace row : rows) {
        const uint64_t word = values->words[row];
        if (values->are_set[row] != 0) words.set(at, values->texts != 0 ? word_of_text(word) : word);
        ++at;
    }
}

std::vector<RowPlace> RowBlock::rows_in(TimeSpan span) const {
    if (span.empty() || span.first > span_.last || span.last < span_.first) return {};
    const auto rows_with = [&](auto is_early) {
        const auto places = std::views::iota(size_t{0}, size_);
        return static_cast<size_t>(std::ranges::partition_point(places, is_early) - places.begin());
    };
    const size_t begin = span.first <= span_.first ? 0 : rows_with([&](size_t row) { return time(row) < span.first; });
    const size_t end = span.last >= span_.last ? size_ : rows_with([&](size_t row) { return time(row) <= span.last; });
    std::vector<RowPlace> rows(end - begin);
    std::iota(rows.begin(), rows.end(), static_cast<RowPlace>(begin));
    return rows;
}

template <class Visit>
void RowBlock::for_each_row_at(uint64_t vertex, Visit visit) const {
    const auto is_at_vertex = [&](size_t row) { return source(row) == vertex || destination(row) == vertex; };
    if (buckets_ == 0) {
        for (size_t row = 0; row < size_; ++row) {
            if (is_at_vertex(row) && !visit(row)) return;
        }
        return;
    }
    const uint64_t hash = mix(vertex);
    const uint16_t* const entries = &index_[buckets_ + 1];
    size_t previous = capacity;  // both ends of a row may be in the bucket
    for (size_t at = index_[bucket_of(hash)]; at < index_[bucket_of(hash) + 1]; ++at) {
        const size_t row = entries[at] ^ tag_of(hash);
        if (row >= capacity || row == std::exchange(previous, row)) continue;
        if (is_at_vertex(row) && !visit(row)) return;
    }
}

void RowBlock::find_rows_at(uint64_t vertex, TimeSpan span, std::vector<RowPlace>& rows) const {
    for_each_row_at(vertex, [&](size_t row) {
        if (time(row) > span.last) return false;
        if (time(row) >= span.first) rows.push_back(static_cast<RowPlace>(row));
        return true;
    });
}

bool RowBlock::has_vertex(uint64_t vertex) const noexcept {
    bool is_found = false;
    for_each_row_at(vertex, [&](size_t) {
        is_found = true;
        return false;
    });
    return is_found;
}

void RowBlock::prefetch_vertex(uint64_t vertex) const noexcept {
    if (buckets_ != 0) prefetch(&index_[bucket_of(mix(vertex))]);
}

RowList gather(std::span<const BlockRows> parts, std::span<const Attribute> attributes) {
    size_t size = 0;
    for (const BlockRows& part : parts) size += part.rows.size();
    RowList list;
    reserve_large(list.edges, size);
    reserve_large(list.moments, size);
    for (const Attribute& attribute : attributes)
        ColumnAccess::words(list.columns.emplace_back(attribute)).reserve(size);
    for (const auto& [block, rows] : parts) {
        for (const RowPlace row : rows) {
            list.edges.push_back(block->edge(row));
            list.moments.push_back(block->moment(row));
        }
        for (AttributeColumn& column : list.columns) block->append_values(rows, column);
    }
    list.sort();
    return list;
}

}  // namespace teseo::detail
