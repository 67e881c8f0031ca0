#include "engine/persist/checkpoint.hpp"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "engine/persist/frames.hpp"
#include "engine/persist/log_file.hpp"
#include "engine/persist/object_writer.hpp"
#include "engine/persist/recovery.hpp"

namespace teseo::detail {
namespace {

constexpr size_t frame_bytes = geometry::tiny ? 1024 : size_t{1} << 20U;

/// On some file systems, the sync of a commit waits for that of a checkpoint.
constexpr uint64_t most_unsynced = uint64_t{16} << 20U;

/// Writes the oldest version whole, and each later one as its difference from the one before.
class ImageWriter {
public:
    ImageWriter(const Image& image, FrameWriter& file, Meter& meter) noexcept
        : image_(image), file_(file), meter_(meter) {}

    void write() {
        size_t items = ObjectWriter::items_of(image_.catalog.default_graph(), image_.time);
        for (const StoredObject* object : image_.catalog.objects_at(image_.time))
            items += ObjectWriter::items_of(*object, image_.time);
        meter_.stage(1, items);
        records_.last_id(image_.last_id);
        for (const std::shared_ptr<const Tag>& tag : image_.tags) {
            write_version(tag->time());
            records_.tag(tag->name, tag->made_at);
        }
        write_version(image_.time);
        end_frame(1);
        file_.append({});
    }

private:
    void write_version(Timestamp time) {
        if (time == time_) return;
        const std::vector<StoredObject*> objects = image_.catalog.objects_at(time);
        const std::set<const StoredObject*> staying = drop_what_goes({objects.begin(), objects.end()});
        const auto write = [&](const StoredObject& object, bool stays) {
            stays ? writer_.write_difference(object, time_.value(), time) : writer_.write_whole(object, time);
        };
        write(image_.catalog.default_graph(), time_.has_value());
        for (const StoredObject* object : objects) write(*object, staying.contains(object));
        objects_ = objects;
        time_ = time;
    }

    /// Each name of which a part is not among those that are `wanted`. Returns the parts of the others.
    std::set<const StoredObject*> drop_what_goes(const std::set<const StoredObject*>& wanted) {
        std::set<std::string_view> dropped;
        for (const StoredObject* object : objects_) {
            if (!wanted.contains(object) && dropped.insert(object->label.name).second) records_.drop(object->number);
        }
        std::set<const StoredObject*> staying;
        for (const StoredObject* object : objects_) {
            if (!dropped.contains(object->label.name)) staying.insert(object);
        }
        return staying;
    }

    void end_frame(size_t least = frame_bytes) {
        if (records_.bytes.size() < least) return;
        const std::string_view frame = records_.bytes;
        file_.append({&frame, 1});
        records_.bytes.clear();
        if (file_.size() - synced_ < most_unsynced) return;
        file_.file().sync();
        synced_ = file_.size();
    }

    const Image& image_;
    FrameWriter& file_;
    Meter& meter_;
    uint64_t synced_ = 0;
    Records records_;
    ObjectWriter writer_{records_, image_.timeline, meter_, [this] { end_frame(); }};
    std::optional<Timestamp> time_;  // these two are of the version that was written last
    std::vector<StoredObject*> objects_;
};

/// It needs no memory, whose lack may be why it is called: the names are short enough to lie in their strings.
void try_to_remove(Folder& folder, const std::string& name) noexcept try {
    folder.remove(name);
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the first error says it all
}

}  // namespace

uint64_t write_checkpoint(const Image& image, Folder& folder, uint64_t generation, Meter& meter) {
    const FileId id{FileId::Kind::checkpoint, generation};
    try {
        FrameWriter file = FrameWriter::create(folder, id, image.unlogged_tag_in);
        ImageWriter(image, file, meter).write();
        file.file().sync();
        meter.finish();
        folder.rename(FileId::temporary_name(id.kind), id.name());
        folder.sync();
        return file.size();
    } catch (...) {
        try_to_remove(folder, FileId::temporary_name(id.kind));
        throw;
    }
}

void write_backup(const Image& image, Folder& folder, Meter& meter) {
    if (!is_vacant(folder))
        throw StorageError(folder.path_of("") + ": a backup needs a directory that is missing or empty");
    try {
        // The log comes first, so that a backup that breaks off is refused, and not taken for an empty database.
        start_log(folder, 1);
        write_checkpoint(image, folder, 1, meter);
    } catch (...) {
        try_to_remove(folder, FileId{FileId::Kind::checkpoint, 1}.name());
        try_to_remove(folder, FileId{FileId::Kind::log, 1}.name());
        try_to_remove(folder, FileId::temporary_name(FileId::Kind::log));
        throw;
    }
}

void remove_before(Folder& folder, uint64_t generation) noexcept try {
    for (const std::string& name : folder.list()) {
        if (const std::optional<FileId> id = FileId::of(name); id && id->generation < generation) folder.remove(name);
    }
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the next checkpoint tries again
}

}  // namespace teseo::detail
