#include "data/views/file_selection.hpp"

#include <algorithm>
#include <unordered_set>

#include "data/views/bound_filter.hpp"
#include "engine/base/time_column.hpp"

namespace teseo::detail {
namespace {

class FileRows final : public FilterRows {
public:
    FileRows(const io::GraphFile& file, Bearer bearer, std::span<const WeightedEdge> rows) noexcept
        : FilterRows(bearer, rows, {}),
          file_(file),
          columns_(bearer == Bearer::vertex ? file.vertex_attributes : file.edge_attributes) {}

    std::optional<AttributeType> type_of(const std::string& name) const {
        if (bearer_ == Bearer::edge && name == "weight") return AttributeType::real;
        if (is_own_column(bearer_, name)) return file_.names.empty() ? AttributeType::integer : AttributeType::text;
        if (is_time(name)) return file_.times->attribute().type;
        std::vector<Attribute> known;
        for (const AttributeColumn& column : columns_) {
            if (known.emplace_back(column.attribute()).name == name) return column.attribute().type;
        }
        refuse_attribute(bearer_, name, known);
    }

    void narrow(const Filter& filter, std::span<uint8_t> kept) {
        if (Condition::of(filter) != nullptr)
            BoundFilter(*Condition::of(filter), bearer_, [&](const std::string& name) {
                return type_of(name);
            }).narrow(*this, kept);
    }

private:
    bool is_time(const std::string& name) const noexcept {
        return bearer_ == Bearer::edge && file_.times && name == time_heading;
    }

    std::optional<AttributeColumn> read_attribute(const std::string& name) const override {
        if (is_time(name)) return file_.times;
        return *std::ranges::find(columns_, name,
                                  [](const AttributeColumn& column) { return column.attribute().name; });
    }

    std::vector<std::string> names_of(const std::vector<uint64_t>& ids) const override {
        std::vector<std::string> names(file_.names.empty() ? 0 : ids.size());
        for (size_t at = 0; at < names.size(); ++at) names[at] = file_.names[ids[at]];
        return names;
    }

    const io::GraphFile& file_;
    const std::vector<AttributeColumn>& columns_;
};

void keep_values(std::span<AttributeColumn> columns, std::span<const uint8_t> kept) {
    std::vector<size_t> rows;
    for (size_t row = 0; !columns.empty() && row < kept.size(); ++row) {
        if (kept[row] != 0) rows.push_back(row);
    }
    for (AttributeColumn& column : columns) column = rows_of(column, rows);
}

/// So that a vertex stays when its edges go, as in a view.
void list_all_vertices(io::GraphFile& file) {
    std::unordered_set<uint64_t> listed(file.vertices.begin(), file.vertices.end());
    for (const WeightedEdge& edge : file.edges) {
        for (const uint64_t end : {edge.source, edge.destination}) {
            if (listed.insert(end).second) file.vertices.push_back(end);
        }
    }
    for (AttributeColumn& column : file.vertex_attributes) ColumnAccess::words(column).resize(file.vertices.size());
    if (!file.labels.empty()) file.labels.resize(file.vertices.size());
}

/// Clears `edges_kept` for the edges of those that go.
void select_vertices(io::GraphFile& file, const Filter& filter, std::span<uint8_t> edges_kept) {
    std::vector<WeightedEdge> loops;
    loops.reserve(file.vertices.size());
    for (const uint64_t id : file.vertices) loops.push_back({id, id, 0});
    std::vector<uint8_t> kept(loops.size(), 1);
    FileRows(file, Bearer::vertex, loops).narrow(filter, kept);
    keep_only(file.vertices, kept);
    keep_only(file.labels, kept);
    keep_values(file.vertex_attributes, kept);
    const std::unordered_set<uint64_t> left(file.vertices.begin(), file.vertices.end());
    for (size_t row = 0; row < file.edges.size(); ++row)
        edges_kept[row] = left.contains(file.edges[row].source) && left.contains(file.edges[row].destination) ? 1 : 0;
}

}  // namespace

void select_rows(io::GraphFile& file, const ViewOptions& options, bool for_multigraph) {
    const bool has_filter = Condition::of(options.vertices) != nullptr || Condition::of(options.edges) != nullptr;
    const auto* weight = std::get_if<std::string>(&options.weight);
    if (!has_filter && weight == nullptr) return;
    if (has_filter && (!for_multigraph || Condition::of(options.vertices) != nullptr)) list_all_vertices(file);
    std::vector<uint8_t> kept(file.edges.size(), 1);
    if (Condition::of(options.vertices) != nullptr) select_vertices(file, options.vertices, kept);
    FileRows rows(file, Bearer::edge, file.edges);
    rows.narrow(options.edges, kept);
    if (weight != nullptr && *weight != "weight") {
        require_fit_for_weight(*weight, rows.type_of(*weight));
        std::vector<uint8_t> needs_weight = kept;
        for (size_t row = 0; !for_multigraph && row < kept.size(); ++row)
            needs_weight[row] = file.edges[row].source != file.edges[row].destination ? kept[row] : 0;
        rows.take_weights(*weight, file.edges, needs_weight);
    }
    keep_only(file.edges, kept);
    keep_values(file.edge_attributes, kept);
    if (file.times) keep_values({&*file.times, 1}, kept);
}

}  // namespace teseo::detail
