#include "replica/change_set.hpp"

#include <utility>

#include "teseo/detail/base/crc32c.hpp"

namespace teseo::detail {
namespace {

constexpr std::string_view changes_magic = "TESEOCHG";
constexpr uint32_t changes_version = 1;

// The bits of a state's first byte.
constexpr unsigned has_add = 1;
constexpr unsigned has_origin = 2;  // the add has a replica and a weight
constexpr unsigned has_remove = 4;

ChangeSet read_changes(std::string_view bytes) {
    require_sound(bytes.starts_with(changes_magic), "these are not the changes of a replica");
    ByteReader header(bytes.substr(changes_magic.size()));
    require_sound(header.fixed<uint32_t>() == changes_version, "they are of a newer format, or damaged");
    const auto checksum = header.fixed<uint32_t>();
    require_sound(checksum == crc32c(header.rest()), "they are damaged or cut short");

    ByteReader reader(header.rest());
    const auto settings = reader.fixed<uint8_t>();
    require_sound(settings < 4, "they have an unknown setting");
    ChangeSet changes{settings % 2 != 0 ? Bias::remove : Bias::add,
                      settings / 2 != 0 ? Direction::directed : Direction::undirected};
    ElementId id{0, 0};
    for (uint64_t left = reader.varint(); left-- > 0;) {
        id.source += reader.varint();
        id.destination = reader.varint();
        const ElementState state = read_state(reader);
        require_sound(changes.elements.empty() || changes.elements.back().id < id, "their elements do not ascend");
        require_sound(std::max(id.source, id.destination) != UINT64_MAX, "an id is out of range");
        require_sound(changes.direction == Direction::directed || id.source <= id.destination,
                      "an undirected edge starts at its higher end");
        require_sound(!id.is_vertex() || !state.add || state.add == Add{state.add->time}, "a vertex has a weight");
        changes.elements.push_back({id, state});
    }
    require_sound(reader.empty(), "they go on after their last element");
    return changes;
}

}  // namespace

void write_state(std::string& out, const ElementState& state) {
    const bool origin = state.add && state.add != Add{state.add->time};
    out += static_cast<char>((state.add ? has_add : 0) | (origin ? has_origin : 0) | (state.remove ? has_remove : 0));
    if (state.add) put_varint(out, state.add->time);
    if (origin) {
        put_varint(out, state.add->replica);
        put_fixed(out, state.add->weight_bits);
    }
    if (state.remove) put_varint(out, *state.remove);
}

ElementState read_state(ByteReader& reader) {
    const unsigned bits = reader.fixed<uint8_t>();
    require_sound(bits != 0 && bits < 2 * has_remove && (bits & (has_add | has_origin)) != has_origin,
                  "an element has no valid state");
    ElementState state;
    if ((bits & has_add) != 0) state.add = {reader.varint()};
    if ((bits & has_origin) != 0) state.add = {state.add->time, reader.varint(), reader.fixed<uint64_t>()};
    if ((bits & has_remove) != 0) state.remove = reader.varint();
    return state;
}

std::string encode_changes(const ChangeSet& changes) {
    std::string body(1, static_cast<char>((changes.bias == Bias::remove ? 1 : 0) +
                                          (changes.direction == Direction::directed ? 2 : 0)));
    put_varint(body, changes.elements.size());
    for (uint64_t previous = 0; const auto& [id, state] : changes.elements) {
        put_varint(body, id.source - std::exchange(previous, id.source));
        put_varint(body, id.destination);
        write_state(body, state);
    }
    std::string header(changes_magic);
    put_fixed(header, changes_version);
    put_fixed(header, crc32c(body));
    return header + body;
}

ChangeSet decode_changes(std::string_view bytes) try { return read_changes(bytes); } catch (const Exception& error) {
    throw LogicalError(std::string("cannot merge the changes: ") + error.what());
}

}  // namespace teseo::detail
