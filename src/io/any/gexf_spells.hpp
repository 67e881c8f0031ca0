#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/any/xml.hpp"
#include "io/formats/edge_attributes.hpp"

namespace teseo::io {

/// Makes a multigraph's rows of one edge of a dynamic GEXF file: one for the start of each of its spells, and one for
/// each later time within a spell at which it gets other values. Each has the values that hold then, and its spell's
/// end.
class GexfSpells {
public:
    /// Either may be empty, and then that side is open.
    struct Spell {
        static Spell of(const XmlElement& element);

        std::string start;
        std::string end;
    };

    explicit GexfSpells(EdgeAttributes& attributes) : attributes_(attributes) {}

    /// Takes the spells that an edge has in its own tag.
    void start_edge(const XmlElement& edge);
    /// For an element "spell" inside it, which takes the place of those.
    void add_spell(const XmlElement& spell) { spells_.push_back(Spell::of(spell)); }
    /// As those of EdgeAttributes, for all rows within the spell.
    void set(EdgeAttributes::Id id, std::string_view text, Spell spell = {}) {
        values_.push_back({id, std::string(text), std::move(spell)});
    }
    void keep(EdgeAttributes::Id id, std::string_view text, FileValues::Form form) {
        values_.push_back({id, std::string(text), {}, form});
    }

    /// Gives the attributes each row's values, and then calls `add_row()`.
    void end_edge(const std::function<void()>& add_row);

private:
    struct Value {
        EdgeAttributes::Id id;
        std::string text;
        Spell spell;
        std::optional<FileValues::Form> kept_as{};
    };

    void write_row(const std::string& start, const std::string& end);

    EdgeAttributes& attributes_;
    std::vector<Spell> own_spells_;
    std::vector<Spell> spells_;
    std::vector<Value> values_;
};

}  // namespace teseo::io
