// The records that hold values of attributes.
#include <unordered_map>

#include "engine/persist/records.hpp"

namespace teseo::detail {
namespace {

/// Numbers near zero become small, whatever their sign.
constexpr uint64_t zigzag(uint64_t number) noexcept { return number << 1U ^ (0 - (number >> 63U)); }
constexpr uint64_t unzigzag(uint64_t number) noexcept { return number >> 1U ^ (0 - (number & 1U)); }

}  // namespace

void ValueBlock::add(Key key, std::optional<uint64_t> word) {
    Part& part = word ? put_ : erased_;
    put_varint(part.bytes, zigzag(key.first - part.last.first));
    put_varint(part.bytes, zigzag(key.second - (key.first == part.last.first ? part.last.second : 0)));
    part.last = key;
    ++part.count;
    if (!word) return;
    if (attribute_.type == AttributeType::text) {
        const auto [place, is_new] = places_.try_emplace(*word, places_.size());
        put_varint(part.bytes, place->second);
        if (is_new) put_text(part.bytes, texts_[*word]);
    } else if (attribute_.type == AttributeType::real) {
        put_fixed(part.bytes, *word);
    } else {
        put_varint(part.bytes, zigzag(*word));
    }
}

void Records::values(uint64_t graph, const ValueBlock& block) {
    const auto put_part = [&](RecordKind kind, const ValueBlock::Part& part) {
        put(kind, {graph, static_cast<uint64_t>(block.bearer_), static_cast<uint64_t>(block.attribute_.type)});
        put_text(bytes, block.attribute_.name);
        put_varint(bytes, part.count);
        put_text(bytes, part.bytes);
    };
    if (block.put_.count != 0 || block.erased_.count == 0) put_part(RecordKind::put_values, block.put_);
    if (block.erased_.count != 0) put_part(RecordKind::erase_values, block.erased_);
}

void Records::withdraw_attribute(uint64_t graph, Bearer bearer, const Attribute& attribute) {
    put(RecordKind::withdraw_attribute, {graph, static_cast<uint64_t>(bearer), static_cast<uint64_t>(attribute.type)});
    put_text(bytes, attribute.name);
}

void read_value_record(ByteReader& reader, Record& record) {
    const uint64_t bearer = reader.varint();
    const uint64_t type = reader.varint();
    require_sound(bearer <= 1 && type >= 1 && type <= static_cast<uint64_t>(AttributeType::time),
                  "an attribute is of an unknown kind");
    record.bearer = static_cast<Bearer>(bearer);
    record.attribute.type = static_cast<AttributeType>(type);
    record.attribute.name = reader.text();
    if (record.kind == RecordKind::withdraw_attribute) return;
    record.key.first = reader.varint();
    record.bytes = reader.text();
}

void read_values(const Record& record, KeyedValues& values) {
    ByteReader reader(record.bytes);
    Words& words = values.words();
    std::vector<uint64_t> texts;
    const auto read_word = [&]() -> uint64_t {
        if (record.attribute.type == AttributeType::real) return reader.fixed<uint64_t>();
        const uint64_t number = reader.varint();
        if (record.attribute.type != AttributeType::text) return unzigzag(number);
        if (number == texts.size()) texts.push_back(words.word_of(reader.text()));
        require_sound(number < texts.size(), "a value is a text that has not come yet");
        return texts[number];
    };
    Key key{};
    for (uint64_t count = record.key.first; count != 0; --count) {
        const uint64_t step = unzigzag(reader.varint());
        key = {key.first + step, unzigzag(reader.varint()) + (step == 0 ? key.second : 0)};
        require_sound(record.bearer == Bearer::edge || key.first == 0, "a value of a vertex has two ends");
        values.keys.push_back(key);
        words.push_back(record.kind == RecordKind::put_values ? std::optional(read_word()) : std::nullopt);
    }
    require_sound(reader.empty(), "a block of values is longer than its count");
}

}  // namespace teseo::detail
