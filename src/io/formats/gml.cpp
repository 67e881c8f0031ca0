// GML (Himsolt, "GML: A portable Graph File Format"): keys, each with a number, a string or a list in brackets, as in
// "graph [ directed 1 node [ id 1 label "a" ] edge [ source 1 target 2 weight 0.5 ] ]". A key
// `teseo_attribute "edge time since Open since"` gives the attribute with the key "since" a type and a name that GML
// lacks.
#include <algorithm>
#include <optional>
#include <string>

#include "io/formats.hpp"
#include "io/formats/edge_attributes.hpp"
#include "io/formats/gml_tokens.hpp"
#include "io/node_graph.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

class GmlReader {
    using Kind = GmlTokens::Kind;

public:
    GmlReader(LineReader& lines, const ReadOptions& options) : lines_(lines), options_(options) {}

    GraphFile read() && {
        bool found = false;
        read_list(Kind::end, [&](const std::string& key, Kind value) {
            if (key != "graph" || value != Kind::open) return false;
            if (std::exchange(found, true)) lines_.fail("the file has more than one graph");
            read_graph();
            return true;
        });
        if (!found) lines_.fail_at(0, "a GML file has a list 'graph [ ... ]', and this has none");
        attributes_.finish();
        graph_.finish(direction_, Direction::directed);
        file_.direction = direction_;
        unfold(file_, options_.direction);
        return std::move(file_);
    }

private:
    /// Calls `take(key, kind of value)` for each entry. Unless it returns true for a list, that is skipped.
    template <class Take>
    void read_list(Kind last, Take take) {
        for (Kind kind = tokens_.next(); kind != last; kind = tokens_.next()) {
            if (kind == Kind::end) fail_cut();
            if (kind != Kind::word || looks_numeric(tokens_.text()) || has_no_break_space(tokens_.text()))
                lines_.fail("a key should come here, and not " + quote(tokens_.text()));
            const std::string key = lower_case(spelling_ = tokens_.text());
            const Kind value = tokens_.next();
            if (value == Kind::end) fail_cut();
            if (value == Kind::close) lines_.fail("the key " + quote(key) + " has no value");
            if (!take(key, value) && value == Kind::open) skip_list();
        }
    }

    void skip_list() {
        constexpr int deepest = 256;
        for (int depth = 1; depth != 0;) {
            const Kind kind = tokens_.next();
            if (kind == Kind::end) fail_cut();
            depth += (kind == Kind::open ? 1 : 0) - (kind == Kind::close ? 1 : 0);
            if (depth > deepest) lines_.fail("the lists are nested more than 256 deep");
        }
    }

    [[noreturn]] void fail_cut() const { lines_.fail("the file is cut short: it ends inside a list or after a key"); }

    void read_graph() {
        read_list(Kind::close, [&](const std::string& key, Kind value) {
            if (value == Kind::open && key == "node") read_node();
            if (value == Kind::open && key == "edge") read_edge();
            if (key == gml_declaration) read_declaration(tokens_.text());
            if (key == "directed") {
                const std::string flag = lower_case(tokens_.text());
                if (!is_one_of(flag, "0 1 false true")) lines_.fail("directed is 0 or 1, and not " + quote(flag));
                direction_ = is_one_of(flag, "1 true") ? Direction::directed : Direction::undirected;
            }
            return key == "node" || key == "edge";
        });
    }

    void read_declaration(std::string_view text) {
        const std::string_view owner = take_word(text);
        const auto* const type = std::ranges::find(gml_types, take_word(text));
        const std::string key(take_word(text));
        if (type == gml_types.end() || text.empty()) return;
        const auto declared = static_cast<AttributeType>(type - gml_types.begin() + 1);
        if (owner == "edge")
            attributes_.declare(edge_keys_[key] = attributes_.id_of(text.substr(1)), std::optional(declared));
        if (owner == "node") graph_.values().declare(node_keys_[key] = graph_.values().add(text.substr(1)), declared);
    }

    /// For the last key.
    template <class Values>
    size_t id_in(Values& values, const NameIndex& declared) const {
        const auto found = declared.find(spelling_);
        return found != declared.end() ? found->second : values.id_of(spelling_);
    }

    static FileValues::Form form_of(Kind value) noexcept {
        return value == Kind::string ? FileValues::Form::text : FileValues::Form::quoted;
    }

    void read_node() {
        struct Entry {
            FileValues::Id attribute;
            std::string text;
            FileValues::Form form;
        };
        std::optional<uint64_t> index;
        std::vector<Entry> entries;
        std::optional<size_t> label;  // among those
        std::string description;
        read_list(Kind::close, [&](const std::string& key, Kind value) {
            if (key == "id" && value != Kind::open) {
                index = graph_.declare(tokens_.text());
            } else if (value == Kind::open) {
                graph_.values().pass_over(id_in(graph_.values(), node_keys_));
                return false;
            } else {
                if (key == "label" || (key == "name" && (!label || entries[*label].text.empty())))
                    label = entries.size();
                entries.push_back({id_in(graph_.values(), node_keys_), std::string(tokens_.text()), form_of(value)});
            }
            if (asks_for_label(options_, key)) description = tokens_.text();
            return false;
        });
        if (!index) lines_.fail("a node has no id");
        for (const auto& [attribute, text, form] : entries) graph_.values().set(attribute, *index, text, form);
        if (label) graph_.label(*index, entries[*label].text, entries[*label].attribute);
        graph_.describe(*index, description);
    }

    /// Keys that differ only in case are one, as the first spells it.
    EdgeAttributes::Id edge_attribute(const std::string& key) {
        if (edge_keys_.contains(spelling_)) return id_in(attributes_, edge_keys_);
        const auto known = plain_edge_keys_.find(key);
        return known != plain_edge_keys_.end() ? known->second : plain_edge_keys_[key] = attributes_.id_of(spelling_);
    }

    void read_edge() {
        std::optional<uint64_t> source;
        std::optional<uint64_t> target;
        read_list(Kind::close, [&](const std::string& key, Kind value) {
            if (value == Kind::open) {
                attributes_.pass_over(edge_attribute(key));
            } else if (key == "source") {
                source = graph_.index_of(tokens_.text(), "the source");
            } else if (key == "target") {
                target = graph_.index_of(tokens_.text(), "the target");
            } else {
                const EdgeAttributes::Id attribute = edge_attribute(key);
                attributes_.declare(attribute, value == Kind::word);
                attributes_.set(attribute, tokens_.text(), form_of(value));
            }
            return false;
        });
        if (!source || !target) lines_.fail("an edge lacks its source or its target");
        graph_.add_edge({*source, *target, 1}, Direction::directed);  // the key "directed" may come later
    }

    LineReader& lines_;
    const ReadOptions& options_;
    GraphFile file_;
    GmlTokens tokens_{lines_};
    NodeGraph graph_{lines_, options_, file_};
    EdgeAttributes attributes_{lines_, options_, file_};
    Direction direction_ = Direction::undirected;
    std::string spelling_;  // of the last key
    // The attributes that are declared, by their keys.
    NameIndex node_keys_;
    NameIndex edge_keys_;
    NameIndex plain_edge_keys_;  // the others, in lower case
};

}  // namespace

GraphFile read_gml(LineReader& lines, const ReadOptions& options) { return GmlReader(lines, options).read(); }

}  // namespace teseo::io
