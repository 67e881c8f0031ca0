// Graphs in JSON. The node-link form of NetworkX and D3 is {"nodes": [{"id": ...}], "links": [{"source": ..., "target":
// ...}]}, with "edges" for "links" in newer versions. Cytoscape has the same lists under "elements", or both in one,
// and the fields of each element under "data".
#include <nlohmann/json.hpp>
#include <set>

#include "io/any/readers.hpp"
#include "io/formats/edge_attributes.hpp"
#include "io/node_graph.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

using Json = nlohmann::json;
using Form = FileValues::Form;

/// Null unless `json` is an object that has the key.
const Json* member(const Json& json, const char* key) {
    const auto found = json.find(key);
    return found != json.end() && !found->is_null() ? &*found : nullptr;
}

/// The same, where Cytoscape has it too.
const Json* field(const Json& element, const char* key) {
    const Json* own = member(element, key);
    const Json* data = member(element, "data");
    return own != nullptr || data == nullptr ? own : member(*data, key);
}

bool is_shallow(const Json& json, int depth) {
    return !json.is_structured() ||
           (depth != 0 && std::ranges::all_of(json, [&](const Json& part) { return is_shallow(part, depth - 1); }));
}

class JsonReader {
public:
    JsonReader(LineReader& lines, const ReadOptions& options) : lines_(lines), options_(options) {}

    GraphFile read() && {
        const Json root = parse();
        const Json* elements = member(root, "elements");
        const Json& lists = elements != nullptr ? *elements : root;
        const Json* directed = member(root, "directed");
        if (directed != nullptr && *directed == true) direction_ = Direction::directed;
        if (lists.is_array()) {
            for (const Json& element : lists)
                (field(element, "source") != nullptr ? edges_ : nodes_).push_back(&element);
        } else {
            for (const char* key : {"nodes", "links", "edges"}) list(lists, key);
        }
        const bool is_graph = lists.is_array() ? !edges_.empty() || elements != nullptr
                                               : member(lists, "nodes") != nullptr || !edges_.empty();
        if (!is_graph || member(root, "adjacency") != nullptr) {
            lines_.fail_at(0,
                           "this JSON has no lists of 'nodes' and of 'links' or 'edges', nor Cytoscape's 'elements'; "
                           "write its edges as CSV, for example with jq");
        }
        read_nodes();
        for (const Json* edge : edges_) read_edge(*edge);
        attributes_.finish();
        graph_.finish(direction_, options_.direction);
        return std::move(file_);
    }

private:
    Json parse() try { return Json::parse(rest_of(lines_)); } catch (const Json::exception& error) {
        std::string_view cause = error.what();
        cause = cause.substr(0, cause.find("; last read")).substr(cause.find("] ") + 2, 200);
        const bool may_be_nan = cause.ends_with("invalid literal");
        lines_.fail_at(0, "this is not one valid document of JSON: " + std::string(cause) +
                              (may_be_nan ? " (JSON has null, but no NaN or Infinity)" : ""));
    }

    void list(const Json& lists, const char* key) {
        const Json* elements = member(lists, key);
        if (elements == nullptr) return;
        if (!elements->is_array()) lines_.fail_at(0, "'" + std::string(key) + "' is not a list");
        for (const Json& element : *elements) (std::string_view(key) == "nodes" ? nodes_ : edges_).push_back(&element);
    }

    std::string id_in(const Json* id, const std::string& what) const {
        if (id == nullptr || id->is_structured())
            lines_.fail_at(0, what + (id == nullptr ? " is missing" : " is neither a number nor a text"));
        return id->is_string() ? id->get<std::string>() : id->dump();
    }

    /// D3's links may give the places of their ends in the list of nodes.
    void read_nodes() {
        const auto all_have = [&](const char* key) {
            return !nodes_.empty() &&
                   std::ranges::all_of(nodes_, [&](const Json* node) { return field(*node, key) != nullptr; });
        };
        const Json* first_end = edges_.empty() ? nullptr : field(*edges_.front(), "source");
        const bool ends_are_numbers = first_end != nullptr && first_end->is_number_unsigned();
        const bool has_ids =
            std::ranges::any_of(nodes_, [](const Json* node) { return field(*node, "id") != nullptr; });
        const char* key = has_ids ? "id" : nullptr;
        for (const char* other : {"key", "name"})
            key = key == nullptr && !ends_are_numbers && all_have(other) ? other : key;
        std::set<std::string> ids;
        for (size_t place = 0; place < nodes_.size(); ++place) {
            const Json& node = *nodes_[place];
            const std::string id = key != nullptr ? id_in(field(node, key), "the id of node " + std::to_string(place))
                                                  : std::to_string(place);
            const uint64_t index = places_.emplace_back(graph_.declare(id));
            if (ends_are_numbers) ids.insert(id);
            FileValues& values = graph_.values();
            for_each_value(node, key != nullptr ? key : "",
                           [&](const std::string& name, const std::optional<std::string>& text, Form form) {
                               text ? values.set(values.id_of(name), index, *text, form)
                                    : values.pass_over(values.id_of(name));
                               if (text && asks_for_label(options_, name)) graph_.describe(index, *text);
                           });
        }
        goes_by_places_ = ends_are_numbers && !ids.empty() &&
                          std::ranges::none_of(ids, [](const std::string& id) { return parse_whole(id).has_value(); });
    }

    uint64_t end_of(const Json& edge, const char* key) {
        const std::string what = std::string("the ") + key + " of edge " + std::to_string(file_.edges.size());
        const std::string id = id_in(field(edge, key), what);
        if (!goes_by_places_) return graph_.index_of(id, what);
        const uint64_t place = parse_whole(id).value_or(UINT64_MAX);
        if (place >= places_.size())
            lines_.fail_at(0, what + " is " + quote(id) + ", which is no place in the list of nodes");
        return places_[place];
    }

    void read_edge(const Json& edge) {
        const uint64_t source = end_of(edge, "source");
        const uint64_t target = end_of(edge, "target");
        for_each_value(edge, "source target",
                       [&](const std::string& name, const std::optional<std::string>& text, Form form) {
                           const EdgeAttributes::Id id = attributes_.id_of(name);
                           attributes_.declare(id, form != Form::text);
                           text ? attributes_.set(id, *text, form) : attributes_.pass_over(id);
                       });
        graph_.add_edge({source, target, 1}, direction_);
    }

    /// Calls `take(name, text, form)` for all fields but the `own` ones. A list or an object is a text of JSON, unless
    /// it nests too deep.
    template <class Take>
    static void for_each_value(const Json& element, std::string_view own, const Take& take, bool is_outermost = true) {
        constexpr int deepest = 16;
        if (!element.is_object()) return;
        for (const auto& [name, value] : element.items()) {
            const bool is_cytoscapes = is_outermost && name == "group" && element.contains("data");
            if (value.is_null() || is_one_of(name, own) || is_cytoscapes) continue;
            if (is_outermost && value.is_object() && is_one_of(name, "data position attributes")) {
                for_each_value(value, own, take, false);
            } else if (value.is_string()) {
                take(name, value.template get<std::string>(), Form::text);
            } else {
                take(name, is_shallow(value, deepest) ? std::optional(value.dump()) : std::nullopt,
                     value.is_structured() ? Form::text : Form::quoted);
            }
        }
    }

    LineReader& lines_;
    const ReadOptions& options_;
    GraphFile file_;
    NodeGraph graph_{lines_, options_, file_};
    EdgeAttributes attributes_{lines_, options_, file_};
    Direction direction_ = Direction::undirected;
    std::vector<const Json*> nodes_;
    std::vector<const Json*> edges_;
    std::vector<uint64_t> places_;  // the indexes of the nodes
    bool goes_by_places_ = false;
};

}  // namespace

GraphFile read_json(LineReader& lines, const ReadOptions& options) { return JsonReader(lines, options).read(); }

}  // namespace teseo::io
