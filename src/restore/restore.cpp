// Records become ordinary writes, many to a transaction: nobody else can see the database yet.
#include "restore/restore.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "api/names.hpp"
#include "teseo/database.hpp"
#include "teseo/detail/base/bytes.hpp"
#include "teseo/detail/base/large_vector.hpp"
#include "teseo/transaction.hpp"
#include "transaction/transaction_state.hpp"

namespace teseo::detail {
namespace {

constexpr size_t writes_per_transaction = 256;
/// A run of inserts this long takes the bulk path, and one that has reached the second does so at once.
constexpr size_t shortest_bulk = geometry::tiny ? 32 : 50'000;
constexpr size_t longest_bulk = geometry::tiny ? 256 : 16'000'000;

class Restorer final : public RecordSink {
public:
    explicit Restorer(Engine& engine) : engine_(engine) {}

    void apply(const Record& record) override {
        using enum RecordKind;
        const auto [first, second] = record.key;
        switch (record.kind) {
            case last_id: engine_.skip_ids_to(record.object); return;
            case put_row: rows_of(record.object).write(record.key, record.bytes); return;
            case erase_row: rows_of(record.object).write(record.key, std::nullopt); return;
            case insert_vertex: gather(record.object, {first, first, 0}); return;
            case insert_edge:
                require_sound(first != second, "an edge is a self-loop");
                gather(record.object, {first, second, record.weight});
                return;
            case vertex_block: read_vertex_block(record.bytes, whole_.ids); return;
            case edge_block:
                whole_.keep(record.bytes);
                whole_.edges += first;
                return;
            default: insert_gathered();
        }
        switch (record.kind) {
            case remove_vertex: graph(record.object).remove_vertex(first); break;
            case remove_edge: graph(record.object).remove_edge(first, second); break;
            case set_weight: graph(record.object).set_weight(first, second, record.weight); break;
            case end_of_graph: insert_whole(record.object); break;
            case drop: drop_name(record.object); break;
            default: create(record);
        }
    }

    void finish() override {
        require_sound(whole_.ids.empty() && whole_.blocks.empty(), "a graph has no end");
        insert_gathered();
        commit();
    }

    /// After the last file.
    void settle() {
        for (auto& [number, object] : objects_) {
            if (!object.rows) continue;
            object.rows->settle();
            object.table->restore(std::move(object.rows), engine_.timeline().worker());
        }
        engine_.catalog().number_from(last_number_ + 1);
    }

private:
    struct Object {
        Label label;
        StoredTable* table = nullptr;  // null for a graph
        std::shared_ptr<EncodedRows> rows{};
    };

    /// A graph in a checkpoint.
    struct WholeGraph {
        std::vector<uint64_t> ids;
        std::vector<std::string_view> blocks;
        std::vector<std::vector<char>> chunks;  // hold the blocks, on huge pages
        size_t edges = 0;

        void keep(std::string_view block) {
            if (chunks.empty() || chunks.back().capacity() - chunks.back().size() < block.size()) {
                const size_t bytes = std::max(block.size(), size_t{4096} << std::min<size_t>(2 * chunks.size(), 14));
                reserve_large(chunks.emplace_back(), bytes);
            }
            std::vector<char>& chunk = chunks.back();
            chunk.insert(chunk.end(), block.begin(), block.end());
            blocks.emplace_back(chunk.data() + chunk.size() - block.size(), block.size());
        }
    };

    static Address address_of(const Label& label) noexcept { return {label.name, label.part, label.owner}; }

    void commit() {
        if (transaction_) transaction_->commit();
        transaction_.reset();
        graph_.reset();
        writes_ = 0;
    }

    /// For one more write.
    Transaction& transaction() {
        if (++writes_ > writes_per_transaction) commit();
        if (!transaction_) transaction_ = Access::adopt(TransactionState::begin(engine_, false));
        return *transaction_;
    }

    Object& object(uint64_t number) {
        const auto found = objects_.find(number);
        require_sound(found != objects_.end(), "a record is of a graph or table that does not exist");
        return found->second;
    }

    Graph& graph(uint64_t number) {
        Transaction& current = transaction();
        if (number == 0) return current;
        if (!graph_ || graph_number_ != number) graph_ = Access::open_graph(current, address_of(object(number).label));
        graph_number_ = number;
        return *graph_;
    }

    EncodedRows& rows_of(uint64_t number) {
        const Object& table = object(number);
        require_sound(table.rows != nullptr, "a row is of a graph");
        return *table.rows;
    }

    void create(const Record& record) {
        const uint64_t number = record.object;
        require_sound(number >= 2 && number < max_word / 2 && used_numbers_.insert(number).second,
                      "a graph or table has a number that is taken");
        last_number_ = std::max(last_number_, number);
        engine_.catalog().number_from(number);
        Object made{record.label};
        if (record.kind == RecordKind::create_graph) {
            Access::create_graph(transaction(), address_of(made.label), record.direction);
        } else {
            made.table = &create_dormant_table(transaction(), address_of(made.label));
            made.rows = std::make_shared<EncodedRows>(record.bytes);
        }
        parts_[made.label.name].push_back(number);
        objects_.emplace(number, std::move(made));
    }

    void drop_name(uint64_t number) {
        const std::string name = object(number).label.name;
        transaction().drop(name);
        graph_.reset();
        for (const uint64_t part : parts_[name]) objects_.erase(part);
        parts_.erase(name);
    }

    /// A vertex is gathered as a self-loop.
    void gather(uint64_t graph, const WeightedEdge& edge) {
        if (graph != gathered_graph_ || gathered_.size() == longest_bulk) insert_gathered();
        gathered_graph_ = graph;
        gathered_.push_back(edge);
    }

    void insert_gathered() {
        if (gathered_.size() >= shortest_bulk) {
            const size_t size = gathered_.size();
            const auto vertices = std::ranges::count_if(
                gathered_, [](const WeightedEdge& edge) { return edge.source == edge.destination; });
            const BulkCounts added =
                Access::insert_edges(graph(gathered_graph_), std::move(gathered_), SelfLoop::its_vertex);
            require_sound(std::cmp_equal(added.vertices, vertices) && added.vertices + added.edges == size,
                          "an insert does not fit the graph");
            commit();
        } else {
            for (const auto [source, destination, weight] : gathered_) {
                Graph& into = graph(gathered_graph_);
                source == destination ? into.insert_vertex(source) : into.insert_edge(source, destination, weight);
            }
        }
        gathered_.clear();
    }

    void insert_whole(uint64_t number) {
        WholeGraph whole = std::exchange(whole_, {});
        const uint64_t vertices = whole.ids.size();
        const RankedEdges edges{whole.edges, whole.blocks.size(), [&](size_t block, std::vector<WeightedEdge>& buffer) {
                                    read_edge_block(whole.blocks[block], vertices, buffer);
                                    return std::span<const WeightedEdge>(buffer);
                                }};
        Graph& into = graph(number);
        GraphView& view = GraphView::of(Access::view(into));
        const BulkCounts added = Access::handle(into).transaction().write_at_length(
            view, true, [&](Edit& edit) { return view.insert_ranked(edit, engine_, std::move(whole.ids), edges); });
        require_sound(added.vertices == vertices && added.edges == whole.edges && !added.repeats_differ,
                      "a graph has a vertex or an edge twice");
        commit();
    }

    Engine& engine_;
    std::map<uint64_t, Object> objects_;
    std::map<std::string, std::vector<uint64_t>> parts_;  // by name
    std::set<uint64_t> used_numbers_;
    uint64_t last_number_ = 1;
    std::optional<Transaction> transaction_;
    size_t writes_ = 0;
    std::optional<Graph> graph_;  // the last that was opened
    uint64_t graph_number_ = 0;
    std::vector<WeightedEdge> gathered_;
    uint64_t gathered_graph_ = 0;
    WholeGraph whole_;
};

}  // namespace

Engine& restore(std::unique_ptr<Folder> folder, const Options& options) {
    Engine& engine = *new Engine(options);
    try {
        Restorer restorer(engine);
        const Recovered recovered = recover(*folder, options.create, restorer);
        restorer.settle();
        engine.keep_in(std::move(folder), recovered, options.sync);
    } catch (...) {
        engine.close();
        throw;
    }
    return engine;
}

}  // namespace teseo::detail

teseo::Teseo::Teseo(const Options& options)
    : engine_(options.path.empty() ? new detail::Engine(options)
                                   : &detail::restore(detail::open_folder(options.path, options.create), options)) {}
