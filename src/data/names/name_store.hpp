// The main table has the name of each id. A second part, the index, has each id under the hash of its name, or under
// the next key that was free. Two writers of one name so write the same key. Release 1.0 wrote no index: until a writer
// has made it, a reader keeps its own in memory. A third part remembers the highest id once its name has been freed.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "data/names/name_index.hpp"
#include "teseo/layer.hpp"
#include "teseo/vertex_names.hpp"

namespace teseo::detail {

/// What a VertexNames is. Its calls take turns by the transaction, if that can write. Else only what it remembers
/// changes.
class NameStore {
public:
    /// A graph's name and this make the name of its names.
    static constexpr std::string_view suffix = ".names";

    NameStore(const Transaction& transaction, std::string_view graph_name);
    /// For the graph that has the vertices of whatever has that name.
    NameStore(const Transaction& transaction, std::string_view name, Graph vertices);

    /// The names that `other` has, for a graph with some of its vertices.
    NameStore(const NameStore& other, Graph part) : graph(std::move(part)), space_(other.space_) {}

    /// As revert_name(), for the names of whatever is called `name`. No id is given a second time afterwards.
    static void revert(Transaction& transaction, const Transaction& older, std::string_view name);
    /// Whether that is the kind that Transaction::listing() gives for such tables.
    static bool is_own_kind(std::string_view kind) noexcept;

    /// For a graph that is no view, also if it is a part of a layer.
    static VertexNames names_for(Graph graph);
    static VertexNames showing(const VertexNames& names, Graph part);
    static NameStore& of(const VertexNames& names) noexcept { return *names.store_; }

    const Transaction& transaction() const noexcept { return space_.transaction(); }

    /// Whether the tables are there, even if they are empty.
    bool exists() const;
    /// The main one, if so.
    std::optional<Table<std::string>> by_id();
    /// The name that a row of one of the parts is for, if this transaction sees it.
    std::optional<std::string> name_in_row(std::string_view part, uint64_t key);

    // As those of VertexNames.

    VertexNames::Kind kind() const;
    std::optional<uint64_t> find(std::string_view name);
    std::vector<std::string> names_of(std::span<const uint64_t> ids);
    uint64_t find_or_add(std::string_view name);
    std::vector<uint64_t> find_or_add(std::span<const std::string_view> names);
    uint64_t remove_vertex(std::string_view name);
    void forget();

    /// As find(), for many.
    std::vector<std::optional<uint64_t>> find(std::span<const std::string_view> names);
    /// For vertices that have gone from the graph in this transaction. They ascend.
    void free_names(const std::vector<uint64_t>& ids);

    /// Gives a graph that has no names these ones.
    void fill(std::span<const uint64_t> ids, std::vector<std::string> names);

    const Graph graph;

private:
    using Ids = std::map<std::string, uint64_t, std::less<>>;

    struct Tables {
        Table<std::string> names;
        std::optional<Table<uint64_t>> index;  ///< if it is whole
    };

    /// As they are now.
    std::optional<Tables> open();
    /// With the index, and made if they are missing.
    Tables open_to_write();
    std::optional<Tables> last_opened();
    std::shared_ptr<const Ids> index_in_memory(const Table<std::string>& names);
    Table<uint64_t> make_index(const Table<std::string>& names);

    /// Adds those whose places have no id, and gives them theirs.
    void add_each(Tables& tables, std::span<const std::string_view> names, std::span<NameIndex::Place> places);
    /// Under the id that it has had, or else a new one, which it returns.
    uint64_t write_name(Table<std::string>& names, std::string_view name, std::optional<uint64_t> former);
    uint64_t claim_id(Table<std::string>& names, std::string_view name);
    /// Above all that this transaction has seen.
    uint64_t next_unused_id(const Table<std::string>& names) const;
    /// Made if it is missing.
    Table<bool> freed_ids();
    void free_id(Table<std::string>& names, uint64_t id);

    layer::Space space_;
    uint64_t next_id_ = 0;  // a guess
    std::mutex mutex_;      // for the rest
    std::optional<Tables> opened_;
    std::shared_ptr<const Ids> unindexed_;
};

}  // namespace teseo::detail
