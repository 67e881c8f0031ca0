#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "engine/memstore/catalog/stored_graph.hpp"
#include "engine/memstore/catalog/stored_table.hpp"
#include "engine/mvcc/tags.hpp"
#include "engine/mvcc/timeline.hpp"

namespace teseo::detail {

/// A database's graphs and tables. Thread-safe.
///
/// The names are a table like any other, so they have its versions and conflicts. A row's key is a hash of the name and
/// a hash of name and part, and its value a Listing.
class Catalog {
public:
    using Objects = std::vector<std::shared_ptr<StoredObject>>;

    /// Tells the object when the last version that lists it has gone.
    class Listing final : public Box {
    public:
        explicit Listing(std::shared_ptr<StoredObject> object) noexcept : object_(std::move(object)) {}
        Listing(const Listing&) = delete;
        Listing& operator=(const Listing&) = delete;
        ~Listing() override { object_->unlisted.store(true); }

        static StoredObject& object_of(uint64_t payload) noexcept {
            return *static_cast<Listing&>(Box::of(payload)).object_;
        }

    private:
        std::shared_ptr<StoredObject> object_;
    };

    Catalog(Arenas& arenas, Heap& heap);

    StoredGraph& default_graph() const noexcept { return *default_graph_; }
    StoredTable& names() const noexcept { return *names_; }

    Key key_of(std::string_view name, std::string_view part) const noexcept;

    /// What an open snapshot sees, by label: the main part of a name comes before its others.
    std::vector<StoredObject*> objects_at(Timestamp time) const;
    /// Roughly how much of a database's files is there for that tag alone.
    uint64_t bytes_kept_by(const TagList& tags, TagList::const_iterator tag, Timeline& timeline) const;

    // These three need an EpochGuard.

    /// Null if the viewpoint sees none.
    StoredObject* find(Viewpoint viewpoint, std::string_view name, std::string_view part) const;
    /// All that the viewpoint sees in a range of keys.
    std::vector<StoredObject*> list(Viewpoint viewpoint, KeyRange range) const;
    /// Ascending by part, so the main one comes first.
    std::vector<StoredObject*> parts_of(Viewpoint viewpoint, std::string_view name) const;

    /// A new, empty object, for a row of names().
    Box::Owner add_graph(Label label, Direction direction);
    Box::Owner add_table(Label label, const TableType& type);

    /// While the database is being opened: the number that the next object gets.
    void number_from(uint64_t number) noexcept { next_number_.store(number); }

    /// Those that have been dropped, or are not committed yet, too.
    Objects all() const;

    /// Lets go of the objects that are no longer listed, and returns them. The caller holds no worker's latch.
    Objects take_unlisted(const Timeline& timeline);

private:
    Box::Owner add(std::shared_ptr<StoredObject> object);

    GraphStore empty_graph_;
    TableTree empty_table_;
    const std::shared_ptr<StoredGraph> default_graph_;
    const std::shared_ptr<StoredTable> names_;
    const uint64_t seed_;
    std::atomic<uint64_t> next_number_{2};
    mutable std::mutex mutex_;
    Objects objects_;
};

}  // namespace teseo::detail
