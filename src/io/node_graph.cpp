#include "io/node_graph.hpp"

#include <algorithm>
#include <utility>

#include "io/columns/headings.hpp"
#include "io/text/append_edge.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

std::optional<uint64_t> plain_number(const std::string& text) {
    const std::optional<uint64_t> number = parse_whole(text);
    return number && number != UINT64_MAX && std::to_string(*number) == text ? number : std::nullopt;
}

template <class Test>
void add_reversed(GraphFile& file, Test is_undirected) {
    std::vector<WeightedEdge>& edges = file.edges;
    for (size_t i = 0, size = edges.size(); i < size; ++i) {
        const WeightedEdge edge = edges[i];
        if (!is_undirected(i) || edge.source == edge.destination) continue;
        edges.push_back({edge.destination, edge.source, edge.weight});
        const auto repeat = [&](AttributeColumn& column) {
            detail::Words& words = detail::ColumnAccess::words(column);
            words.push_back(words[i]);
        };
        std::ranges::for_each(file.edge_attributes, repeat);
        if (file.times) repeat(*file.times);
    }
}

}  // namespace

uint64_t NodeGraph::index_of(std::string_view id, std::string_view what) {
    if (const auto known = indexes_.find(id); known != indexes_.end()) return known->second;
    nodes_.push_back({spellings_.spelling_of(id, what)});
    return indexes_.emplace(id, nodes_.size() - 1).first->second;
}

uint64_t NodeGraph::declare(std::string_view id) {
    const uint64_t index = index_of(id, "the node's id");
    if (std::exchange(nodes_[index].declared, true) && declared_twice_.empty()) declared_twice_ = nodes_[index].name;
    return index;
}

void NodeGraph::label(uint64_t index, std::string_view text, FileValues::Id attribute) {
    if (!text.empty()) labels_ = attribute;
    if (fault_of_name(text) == nullptr) nodes_[index].label = spellings_.spelling_of(text, "the label");
}

void NodeGraph::describe(uint64_t index, std::string_view text) {
    std::string line(text);
    std::ranges::replace_if(line, [](unsigned char byte) { return byte < ' '; }, ' ');
    if (fault_of_name(line) != nullptr) return;
    file_.labels.resize(nodes_.size());
    file_.labels[index] = spellings_.spelling_of(trim(line), "the label");
}

void NodeGraph::add_edge(const WeightedEdge& indexes, Direction direction) {
    append_edge(lines_, file_.edges, indexes);
    undirected_.push_back(direction == Direction::undirected);
}

void NodeGraph::finish(Direction usual, std::optional<Direction> wanted) {
    indexes_ = {};
    settle_direction(usual, wanted);
    if (nodes_.empty()) warn("it has no vertices");
    if (!declared_twice_.empty()) warn("the node " + quote(declared_twice_) + " is declared twice, and is one vertex");
    const auto stray = std::ranges::find(nodes_, false, &Node::declared);
    if (stray != nodes_.end() && std::ranges::any_of(nodes_, &Node::declared))
        warn("an edge has the end " + quote(stray->name) + ", which is not among the nodes, and is added to them");
    if (labels_) take_labels();
    values_.finish(nodes_.size());
    if (!file_.labels.empty()) file_.labels.resize(nodes_.size());

    const bool numbers =
        std::ranges::all_of(nodes_, [](const Node& node) { return plain_number(node.name).has_value(); });
    std::vector<uint64_t> ids;
    ids.reserve(nodes_.size());
    for (Node& node : nodes_)
        ids.push_back(numbers ? plain_number(node.name).value_or(0) : spellings_.add(std::move(node.name)));
    nodes_ = {};
    if (numbers) renumber(file_, [&](uint64_t index) { return ids[index]; });
    file_.vertices = std::move(ids);
    if (!numbers) spellings_.finish();
}

void NodeGraph::settle_direction(Direction usual, std::optional<Direction> wanted) {
    const auto undirected = static_cast<size_t>(std::count(undirected_.begin(), undirected_.end(), true));
    if (!undirected_.empty()) usual = undirected == undirected_.size() ? Direction::undirected : Direction::directed;
    file_.direction = wanted.value_or(usual);
    if (file_.direction == Direction::undirected || undirected == 0) return;
    if (!wanted) warn("it has directed and undirected edges; each undirected one is read as two, one each way");
    add_reversed(file_, [&](size_t edge) { return undirected_[edge]; });
}

void NodeGraph::take_labels() {
    std::vector<std::string_view> labels;
    labels.reserve(nodes_.size());
    for (const Node& node : nodes_) labels.emplace_back(node.label);
    std::ranges::sort(labels);
    if (const auto twice = std::ranges::adjacent_find(labels); labels.front().empty() || twice != labels.end()) {
        warn("the vertices go by their ids and not by their labels, since " +
             (labels.front().empty() ? "some have none that can be a name" : quote(*twice) + " is the label of two"));
        return;
    }
    for (Node& node : nodes_) node.name = std::move(node.label);
    values_.exclude(*labels_);
}

bool asks_for_label(const ReadOptions& options, std::string_view attribute) {
    return !options.label.empty() && is_same_heading(options.label, attribute);
}

void unfold(GraphFile& file, std::optional<Direction> wanted) {
    if (wanted != Direction::directed || file.direction == Direction::directed) return;
    file.edges.reserve(2 * file.edges.size());
    add_reversed(file, [](size_t) { return true; });
}

}  // namespace teseo::io
