// Prints what differs between two versions. The lines for a graph are those that 'apply' takes, and what those cannot
// say is in comments.
#include <algorithm>
#include <map>
#include <optional>
#include <stdexcept>
#include <unordered_map>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/names.hpp"
#include "cli/outputs.hpp"
#include "data/multigraph/parts.hpp"
#include "data/names/name_store.hpp"
#include "data/names/returns.hpp"
#include "engine/api/deriving.hpp"
#include "engine/base/value_text.hpp"
#include "engine/changes/revert_name.hpp"
#include "io/text/cells.hpp"
#include "teseo/meta.hpp"

namespace teseo::cli {
namespace {

using detail::NamedGraph;

/// What one version has under a name.
struct Side {
    Side(const Transaction& version, const std::string& name, std::string_view kind) {
        if (kind == detail::multigraph_kind) graph.emplace(rows.emplace(Multigraph::open(version, name)).names());
        if (kind == "graph" || kind == "replica") graph.emplace(version, name);
        if (graph) names = Names(graph->names());
    }

    std::optional<Multigraph> rows;
    std::optional<NamedGraph> graph;  ///< of a multigraph, its vertices
    Names names;
};

/// For two whose ids may not mean the same. It goes by what the vertices are called.
GraphChanges compare_whole(const Side& from, const Side& to) {
    GraphChanges changes;
    const auto list = [](const Side& side, const Side& rest, std::vector<uint64_t>& vertices,
                         std::vector<WeightedEdge>& edges) {
        if (!side.graph) return;
        const Graph& graph = side.graph->graph();
        const bool is_alike = rest.graph && rest.graph->graph().direction() == graph.direction();
        std::unordered_map<uint64_t, uint64_t> twins;
        graph.for_each_vertex([&](uint64_t id) {
            const std::string name = side.names.are_numbers() ? "" : side.names[id];
            const auto vertex = side.names.are_numbers() ? detail::NumberOrName(id) : detail::NumberOrName(name);
            const std::optional<uint64_t> twin = is_alike ? rest.graph->find_present(vertex) : std::nullopt;
            twin ? void(twins.emplace(id, *twin)) : vertices.push_back(id);
        });
        graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
            if (!twins.contains(source) || !twins.contains(destination) ||
                detail::Access::find_weight(rest.graph->graph(), twins[source], twins[destination]) != weight)
                edges.push_back({source, destination, weight});
        });
    };
    list(from, to, changes.removed_vertices, changes.removed_edges);
    list(to, from, changes.added_vertices, changes.added_edges);
    return changes;
}

bool has_attributes(const Side& side) {
    return side.graph && !(Attributes(side.graph->graph()).of_vertices().empty() &&
                           Attributes(side.graph->graph()).of_edges().empty());
}

/// The rows of the blocks that `rest` lacks, by their moments.
std::map<detail::Moment, WeightedEdge> rows_beyond(const Side& one, const Side& rest) {
    const auto blocks_of = [](const Side& of) {
        return of.rows ? detail::MultigraphParts::of(*of.rows).shelf.blocks_in({})
                       : std::vector<detail::ShelvedBlock>();
    };
    std::vector<detail::ShelvedBlock> shared = blocks_of(rest);
    std::ranges::sort(shared, {}, &detail::ShelvedBlock::block);
    std::map<detail::Moment, WeightedEdge> rows;
    for (const auto& [key, block] : blocks_of(one)) {
        if (std::ranges::binary_search(shared, block, {}, &detail::ShelvedBlock::block)) continue;
        for (size_t row = 0; row < block->size(); ++row) rows.emplace(block->moment(row), block->edge(row));
    }
    return rows;
}

class Comparison {
public:
    explicit Comparison(const Diff& diff)
        : database_(diff.database, Database::Use::reading),
          from_(database_.version(diff.from)),
          to_(database_.version(diff.to)) {
        for (auto& [name, kind] : from_.listing()) kinds_[name].first = std::move(kind);
        for (auto& [name, kind] : to_.listing()) kinds_[name].second = std::move(kind);
    }

    void print_all() {
        for (const auto& [name, kinds] : kinds_) {
            heading_ = name.empty() ? "" : "# '" + name + "'\n";
            print(name);
        }
        out_.commit();
    }

    void print_only(const std::string& name) {
        if (!kinds_.contains(name)) throw std::runtime_error("neither version has '" + name + "'");
        print(name);
        out_.commit();
    }

private:
    io::OutputFile& line(std::string_view start) { return out_ << std::exchange(heading_, {}) << start; }

    void put_vertex(const Side& side, uint64_t id) {
        side.names.are_numbers() ? void(out_ << ' ' << id) : io::write_word(side.names[id], out_ << ' ');
    }
    io::OutputFile& line(std::string_view start, const Side& side, uint64_t source,
                         std::optional<uint64_t> destination = {}) {
        line(start);
        put_vertex(side, source);
        if (destination) put_vertex(side, *destination);
        return out_;
    }

    void put_change(const std::string& name, const AttributeValue& before, const AttributeValue& after) {
        const auto put = [&](const AttributeValue& value) {
            std::string text = value.index() == 0 ? "none" : detail::text_of(value);
            std::ranges::replace_if(text, [](unsigned char byte) { return byte < ' '; }, ' ');
            std::holds_alternative<std::string>(value) ? io::write_quoted(text, out_) : void(out_ << text);
        };
        out_ << ' ' << name << ": ";
        put(before);
        out_ << " -> ";
        put(after);
        out_ << '\n';
    }

    void print(const std::string& name) {
        const auto& [was, is] = kinds_.at(name);
        const std::string names = name + std::string(detail::NameStore::suffix);
        if (detail::NameStore::is_own_kind(was.empty() ? is : was) ||
            !(detail::is_written_between(from_, to_, name) || detail::is_written_between(from_, to_, names)))
            return;
        if (name == ".meta") {
            print_meta();
            return;
        }
        if (was != is && !was.empty()) line("# dropped: a ") << was << '\n';
        if (was != is && !is.empty()) line("# created: a ") << is << '\n';
        const Side from(from_, name, was);
        const Side to(to_, name, is);
        if (was == is && !to.graph) line("# the ") << is << " has been written to\n";
        const bool is_same = from.graph && to.graph && detail::is_same_graph(from.graph->graph(), to.graph->graph());
        const auto returns = is_same ? detail::Returns::between(*from.graph, *to.graph) : std::nullopt;
        GraphChanges changed = returns ? changes(from.graph->graph(), to.graph->graph()) : compare_whole(from, to);
        if (returns) returns->apply_to(changed, to.graph->graph().direction());
        print_rows("-", from, to);
        print_edges(changed, from, to);
        print_rows("+", to, from);
        if (!returns && was == is && (has_attributes(from) || has_attributes(to)))
            line("# it has been made anew, so its attributes are not compared\n");
        if (!returns) return;
        AttributeChanges values = changes(Attributes(from.graph->graph()), Attributes(to.graph->graph()));
        returns->apply_to(values, to.graph->graph().direction());
        print_values(values, from, to);
    }

    void print_edges(const GraphChanges& changed, const Side& from, const Side& to) {
        for (const WeightedEdge& edge : changed.removed_edges) line("-", from, edge.source, edge.destination) << '\n';
        for (const uint64_t id : changed.removed_vertices) line("-", from, id) << '\n';
        for (const uint64_t id : changed.added_vertices) line("+", to, id) << '\n';
        for (const auto& edge : changed.reweighted_edges) {
            line("-", to, edge.source, edge.destination) << '\n';
            line("+", to, edge.source, edge.destination) << ' ' << edge.after << '\n';
        }
        for (const WeightedEdge& edge : changed.added_edges)
            line("+", to, edge.source, edge.destination) << ' ' << edge.weight << '\n';
    }

    /// Those that only `side` has.
    void print_rows(std::string_view mark, const Side& side, const Side& other) {
        if (!side.rows) return;
        const std::map<detail::Moment, WeightedEdge> moved = rows_beyond(other, side);
        const std::optional<AttributeType> clock = side.rows->time_type();
        for (const auto& [moment, edge] : rows_beyond(side, other)) {
            if (moved.contains(moment)) continue;
            line(mark, side, edge.source, edge.destination) << ' ' << edge.weight;
            if (clock == AttributeType::time)
                out_ << ' ' << detail::text_of(Time(std::chrono::nanoseconds(moment.time)));
            if (clock == AttributeType::integer) out_ << ' ' << std::to_string(moment.time);
            out_ << '\n';
        }
    }

    void print_values(const AttributeChanges& values, const Side& from, const Side& to) {
        for (const auto& value : values.vertices) {
            line("#", value.after.index() != 0 ? to : from, value.vertex);
            put_change(value.name, value.before, value.after);
        }
        for (const auto& value : values.edges) {
            line("#", value.after.index() != 0 ? to : from, value.source, value.destination);
            put_change(value.name, value.before, value.after);
        }
    }

    void print_meta() {
        AttributeValues before = Meta(from_).all();
        AttributeValues after = Meta(to_).all();
        for (const auto& [key, value] : before) after.try_emplace(key);
        for (const auto& [key, value] : after) {
            if (before[key] == value) continue;
            line("#");
            put_change(key, before[key], value);
        }
    }

    Database database_;
    const Transaction from_;
    const Transaction to_;
    std::map<std::string, std::pair<std::string, std::string>> kinds_{{"", {"graph", "graph"}}};
    io::OutputFile out_{"-"};
    std::string heading_;  // for the next line, if any comes
};

}  // namespace

void execute(const Diff& diff) {
    Outputs::check_files({"-"}, diff.database);
    Comparison comparison(diff);
    diff.graph ? comparison.print_only(*diff.graph) : comparison.print_all();
}

}  // namespace teseo::cli
