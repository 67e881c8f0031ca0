#include "teseo/vertex_names.hpp"

#include <utility>

#include "data/names/name_store.hpp"
#include "teseo/errors.hpp"

namespace teseo {

VertexNames::VertexNames(const Transaction& transaction, std::string_view graph)
    : store_(std::make_shared<detail::NameStore>(transaction, graph)) {}

Graph VertexNames::graph() const { return store_->graph; }
VertexNames::Kind VertexNames::kind() const { return store_->kind(); }
std::optional<uint64_t> VertexNames::find(std::string_view name) const { return store_->find(name); }
std::string VertexNames::name_of(uint64_t vertex) const { return std::move(store_->names_of({&vertex, 1}).front()); }
uint64_t VertexNames::find_or_add(std::string_view name) { return store_->find_or_add(name); }
uint64_t VertexNames::remove_vertex(std::string_view name) { return store_->remove_vertex(name); }
void VertexNames::forget() { store_->forget(); }

std::vector<uint64_t> VertexNames::find_or_add_all(const std::vector<std::string>& names) {
    return store_->find_or_add(std::vector<std::string_view>(names.begin(), names.end()));
}

std::vector<std::string> VertexNames::names_of(const std::vector<uint64_t>& vertices) const {
    return store_->names_of(vertices);
}

std::vector<std::string> VertexNames::all() const {
    const std::optional<Table<std::string>> table = store_->by_id();
    const uint64_t vertices = store_->graph.num_vertices();
    if (!table || vertices == 0) return {};
    std::vector<std::string> names;
    table->scan([&](TableKey key, const std::string& name) {
        names.resize(key.second);
        names.push_back(name);
    });
    if (const uint64_t last = store_->graph.vertex_id(vertices - 1); last >= names.size())
        throw VertexError(last, "vertex " + std::to_string(last) + " has no name, in a graph whose others have");
    return names;
}

}  // namespace teseo
