#include "engine/memstore/catalog/catalog.hpp"

#include <algorithm>
#include <chrono>
#include <cstring>
#include <tuple>

#include "engine/base/fork.hpp"
#include "engine/base/key.hpp"

namespace teseo::detail {
namespace {

uint64_t hash(std::string_view text, uint64_t seed) noexcept {
    for (seed = mix(seed ^ text.size()); !text.empty();) {
        uint64_t word = 0;
        const size_t size = std::min(text.size(), sizeof(word));
        std::memcpy(&word, text.data(), size);
        text.remove_prefix(size);
        seed = mix(seed ^ word);
    }
    return seed;
}

auto label_of(const StoredObject* object) noexcept { return std::tie(object->label.name, object->label.part); }

}  // namespace

Catalog::Catalog(Arenas& arenas, Heap& heap)
    : empty_graph_(Direction::undirected, arenas, heap),
      empty_table_({false}, arenas, heap),
      default_graph_(std::make_shared<StoredGraph>(0, Label{}, Direction::undirected, empty_graph_)),
      names_(std::make_shared<StoredTable>(1, Label{}, TableType{&typeid(Listing), true}, empty_table_)),
      seed_(static_cast<uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count())),
      objects_{default_graph_, names_} {}

Key Catalog::key_of(std::string_view name, std::string_view part) const noexcept {
    return {hash(name, seed_), hash(part, hash(name, ~seed_))};
}

StoredObject* Catalog::find(Viewpoint viewpoint, std::string_view name, std::string_view part) const {
    const RowState listing = names_->read(key_of(name, part), viewpoint).state;
    if (!listing) return nullptr;
    StoredObject& object = Listing::object_of(*listing);
    // Should two names ever share 128 bits, the second cannot be created, and is not taken for the first.
    return object.label.name == name && object.label.part == part ? &object : nullptr;
}

std::vector<StoredObject*> Catalog::list(Viewpoint viewpoint, KeyRange range) const {
    std::vector<StoredObject*> found;
    for (ScanPosition position{range}; !position.done;) {
        names_->tree().scan_rows(position, viewpoint, [&](uint64_t /*name*/, uint64_t /*part*/, uint64_t listing) {
            found.push_back(&Listing::object_of(listing));
        });
    }
    return found;
}

std::vector<StoredObject*> Catalog::parts_of(Viewpoint viewpoint, std::string_view name) const {
    const uint64_t first = key_of(name, {}).first;
    std::vector<StoredObject*> parts = list(viewpoint, KeyRange::of_firsts(first, first));
    std::erase_if(parts, [&](const StoredObject* part) { return part->label.name != name; });
    std::ranges::sort(parts, {}, label_of);
    return parts;
}

std::vector<StoredObject*> Catalog::objects_at(Timestamp time) const {
    const EpochGuard guard;
    std::vector<StoredObject*> objects = list({time}, KeyRange::all());
    std::ranges::sort(objects, {}, label_of);
    return objects;
}

uint64_t Catalog::bytes_kept_by(const TagList& tags, TagList::const_iterator tag, Timeline& timeline) const {
    const Timestamp own = (*tag)->time();
    if (tag != tags.begin() && tag[-1]->time() == own) return 0;
    Snapshot now;
    timeline.worker().open(now, false);
    const Timestamp next = tag + 1 != tags.end() ? tag[1]->time() : now.time();
    const EpochGuard guard;
    timeline.record_commits(next);
    uint64_t bytes = default_graph_->replaced_bytes(own, next);
    for (const StoredObject* object : list({own}, KeyRange::all())) {
        bytes += object->replaced_bytes(own, next);
        if (find({next}, object->label.name, object->label.part) != object) bytes += object->stored_bytes();
    }
    return bytes;
}

Box::Owner Catalog::add_graph(Label label, Direction direction) {
    return add(std::make_shared<StoredGraph>(next_number_++, std::move(label), direction, empty_graph_));
}

Box::Owner Catalog::add_table(Label label, const TableType& type) {
    return add(std::make_shared<StoredTable>(next_number_++, std::move(label), type, empty_table_));
}

Box::Owner Catalog::add(std::shared_ptr<StoredObject> object) {
    Box::Owner listing(new Listing(object));
    const GuardedLock lock(mutex_);
    objects_.push_back(std::move(object));
    return listing;
}

Catalog::Objects Catalog::all() const {
    const GuardedLock lock(mutex_);
    return objects_;
}

Catalog::Objects Catalog::take_unlisted(const Timeline& timeline) {
    Objects unlisted;
    {
        const GuardedLock lock(mutex_);
        if (std::ranges::none_of(objects_, [](const auto& object) { return object->unlisted.load(); })) return {};
        unlisted.reserve(objects_.size());
        for (std::shared_ptr<StoredObject>& object : objects_) {
            if (object->unlisted.load()) unlisted.push_back(std::move(object));
        }
        std::erase(objects_, nullptr);
    }
    // Every transaction that wrote to them has ended, or is ending under its worker's latch.
    timeline.prune_all_committed();
    return unlisted;
}

}  // namespace teseo::detail
