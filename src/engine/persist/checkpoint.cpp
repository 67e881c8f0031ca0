#include "engine/persist/checkpoint.hpp"

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "engine/base/pace.hpp"
#include "engine/persist/frames.hpp"
#include "engine/persist/log_file.hpp"
#include "engine/persist/records.hpp"
#include "engine/persist/recovery.hpp"
#include "engine/persist/stored_rows.hpp"

namespace teseo::detail {
namespace {

constexpr size_t block_size = geometry::tiny ? 50 : 8192;
constexpr size_t frame_bytes = geometry::tiny ? 1024 : size_t{1} << 20U;

/// On some file systems, the sync of a commit waits for that of a checkpoint.
constexpr uint64_t most_unsynced = uint64_t{16} << 20U;

/// No EpochGuard is held while it waits for the disk or calls a Codec. The snapshot keeps the objects and their values.
class ImageWriter {
public:
    ImageWriter(const Image& image, FrameWriter& file, Meter& meter) noexcept
        : image_(image), viewpoint_{image.time}, file_(file), meter_(meter) {}

    void write() {
        std::vector<StoredObject*> objects = [&] {
            const EpochGuard guard;
            return image_.catalog.list(viewpoint_, KeyRange::all());
        }();
        std::ranges::sort(objects, {}, &StoredObject::number);  // so the main part of a name comes before the others
        size_t items = items_of(image_.catalog.default_graph());
        for (const StoredObject* object : objects) items += items_of(*object);
        meter_.stage(1, items);
        records_.last_id(image_.last_id);
        write_graph(image_.catalog.default_graph());
        for (const StoredObject* object : objects) {
            if (const auto* graph = object->as_graph()) {
                records_.create_graph(*graph, graph->direction);
                write_graph(*graph);
            } else {
                write_table(static_cast<const StoredTable&>(*object));
            }
        }
        end_frame(1);
        file_.append({});
    }

private:
    size_t items_of(const StoredObject& object) const {
        const auto counts = object.census.at(image_.time);
        return static_cast<size_t>(counts.vertices + counts.entries);
    }

    /// After a block or a row.
    void pass(size_t items) {
        end_frame();
        unreported_ += items;
        if (unreported_ < block_size) return;
        meter_.count(std::exchange(unreported_, 0));
        pace_.keep();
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

    void write_graph(const StoredGraph& graph) {
        write_edges(graph);
        if (graph.columns() == nullptr) return;
        const std::vector<Column*> columns = [&] {
            const EpochGuard guard;
            return graph.columns()->declared(viewpoint_);
        }();
        for (const Column* column : columns) write_values(graph, *column);
    }

    void write_values(const StoredGraph& graph, const Column& column) {
        for (ScanPosition position{KeyRange::all()}; !position.done;) {
            KeyedValues values(column.bearer, column.attribute);
            column.read_on(position, viewpoint_, values);
            ValueBlock block(column.bearer, column.attribute, values.words().texts());
            for (size_t row = 0; row < values.keys.size(); ++row) block.add(values.keys[row], values.words()[row]);
            records_.values(graph.number, block);
            end_frame();
            meter_.check();
            pace_.keep();
        }
    }

    /// And the vertices.
    void write_edges(const StoredGraph& graph) {
        const auto vertices = static_cast<size_t>(graph.census.at(image_.time).vertices);
        if (vertices == 0) return;
        const VertexRanks ranks(graph.store(), viewpoint_, vertices, std::make_shared<SparePages>());
        for (size_t begin = 0; begin < vertices; begin += block_size) {
            const size_t size = std::min(block_size, vertices - begin);
            records_.vertex_block(graph.number, ranks.ids().subspan(begin, size));
            pass(size);
        }
        std::vector<WeightedEdge> block;
        uint64_t source = 0;
        for (ScanPosition position{KeyRange::all()}; !position.done;) {
            list_edges(graph.store(), ranks, position, source, block);
            if (block.size() < block_size && !position.done) continue;
            records_.edge_block(graph.number, block);
            pass(block.size());
            block.clear();
        }
        records_.end_of_graph(graph.number);
    }

    /// Those of the next segment; an undirected one from its lower end. `source` follows the scan.
    void list_edges(const GraphStore& store, const VertexRanks& ranks, ScanPosition& position, uint64_t& source,
                    std::vector<WeightedEdge>& block) {
        const EpochGuard guard;
        const EdgeTree& tree = store.edges(Side::out);
        const Rank* const rank_of = ranks.by_slot();
        tree.scan_segment(position, viewpoint_, &weights_, [&](const auto& reader, const KeyRange& range) {
            if (const auto* next = tree.upcoming(position, reader.segment())) prefetch(next, geometry::segment_bytes);
            reader.for_each(range, ranks.order(), [&](uint64_t first, Interval rows) {
                while (ranks.ids()[source] != first) ++source;
                const std::span<const Slot> slots = reader.codes(rows);
                for (size_t i = 0; i < slots.size(); ++i) {
                    const Rank other = rank_of[static_cast<size_t>(slots[i])];
                    if (store.is_directed() || source < other)
                        block.push_back({source, other, std::bit_cast<double>(weights_[rows.begin + i])});
                }
            });
        });
    }

    void write_table(const StoredTable& table) {
        list_stored_rows(
            table, image_.time, [&](std::string_view type_name) { records_.create_table(table, type_name); },
            [&](Key key, std::string_view value) {
                records_.put_row(table.number, key, value);
                pass(1);
            });
    }

    const Image& image_;
    const Viewpoint viewpoint_;
    FrameWriter& file_;
    Meter& meter_;
    size_t unreported_ = 0;
    Pace pace_;
    uint64_t synced_ = 0;
    Records records_;
    Payloads weights_{};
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
        FrameWriter file = FrameWriter::create(folder, id, 0);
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
