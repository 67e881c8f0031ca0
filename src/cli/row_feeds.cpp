#include "cli/row_feeds.hpp"

#include <filesystem>
#include <set>
#include <stdexcept>
#include <utility>

#include "cli/database.hpp"
#include "cli/events.hpp"
#include "cli/messages.hpp"
#include "cli/threads.hpp"
#include "data/multigraph/parts.hpp"
#include "engine/api/stored_values.hpp"
#include "engine/base/value_text.hpp"
#include "io/columns/row_stream.hpp"
#include "io/files.hpp"

namespace teseo::cli {
namespace {

Input rows_of(const Watch& watch) {
    Input input = watch.input;
    input.options.multigraph = true;
    input.options.attributes = input.selects;
    return input;
}

class FileFeed final : public RowFeed {
public:
    FileFeed(const Watch& watch, const Outputs& outputs) : rows_(open_whole(rows_of(watch), outputs).rows.value()) {}

    Multigraph rows() override { return rows_; }

private:
    const Multigraph rows_;
};

class DatabaseFeed final : public RowFeed {
public:
    explicit DatabaseFeed(const Input& input)
        : database_(input.path, Database::Use::reading),
          name_(choose_graph(database_.start_transaction(true), input.graph)) {
        if (input.options.direction || !input.options.vertices.empty())
            throw std::runtime_error(
                "a database is followed as it is, with its own direction and no table of vertices");
        if (name_.empty())
            throw std::runtime_error("--window is for a multigraph, which --graph chooses; 'teseo check' lists them");
    }

    Multigraph rows() override { return Multigraph::open(database_.start_transaction(true), name_); }
    bool fetch() override {
        database_.wait_for_news();
        return true;
    }
    bool has_history() const noexcept override { return true; }

private:
    Database database_;
    const std::string name_;
};

/// It forgets the rows that have left the window, and so runs in flat memory.
class StreamFeed final : public RowFeed {
public:
    StreamFeed(const Watch& watch, const Outputs& outputs)
        : input_(rows_of(watch)), batch_(watch.batch), stream_(input_.path, input_.options) {
        if (!input_.graph.empty())
            throw std::runtime_error("--graph is for a database, and " + input_.path + " is not one");
        io::GraphFile first = stream_.next(batch_).value_or(io::GraphFile());
        io::add_vertex_table(first, input_.options, [&](const std::filesystem::path& table) { outputs.spare(table); });
        database_.transact([&](Transaction& tx) { Multigraph::create(tx, loaded_graph, first.direction); });
        add(std::move(first));
    }

    Multigraph rows() override { return Multigraph::open(database_.start_transaction(true), loaded_graph); }

    bool fetch() override {
        std::optional<io::GraphFile> part = stream_.next(batch_);
        if (part) add(std::move(*part));
        if (!part && late_ > 1) warn(count_of(late_, "row", "rows") + " in all came too late for any window");
        return part.has_value();
    }

    void pass(const AttributeValue& time) override {
        passed_ = time;
        database_.transact([&](Transaction& tx) { Multigraph::open(tx, loaded_graph).expire(time); });
    }

private:
    void add(io::GraphFile part) {
        for (const std::string& warning : part.warnings) warn_once(warning);
        Transaction transaction = database_.start_transaction();
        Multigraph rows = Multigraph::open(transaction, loaded_graph);
        if (part.times && part.times->attribute().type == AttributeType::time &&
            rows.time_type() == AttributeType::integer) {
            throw std::runtime_error(
                "the first rows had whole numbers for their times, and a later one has a fraction; write them all "
                "alike");
        }
        // A filter may name a column that has only empty cells so far.
        for (const AttributeColumn& column : part.edge_attributes) {
            Graph vertices = detail::MultigraphParts::of(rows).vertices;
            detail::stored::declare(vertices, detail::Bearer::edge, column.attribute());
        }
        io::load(rows, std::move(part));
        const uint64_t late = passed_.index() != 0 ? rows.expire(passed_) : 0;
        if (late != 0 && late_ == 0)
            warn("a row from before " + detail::text_of(passed_) +
                 " has come after the window had passed that, and is left out");
        late_ += late;
        transaction.commit();
    }

    /// Those of the parts differ in their lines and numbers.
    void warn_once(const std::string& warning) {
        constexpr size_t most = 20;
        std::string kind = warning;
        std::erase_if(kind, [](char letter) { return letter >= '0' && letter <= '9'; });
        if (warned_.size() < most && warned_.insert(kind).second) warn(warning);
    }

    const Input input_;
    const size_t batch_;
    io::RowStream stream_;
    Teseo database_{database_options()};
    AttributeValue passed_;
    uint64_t late_ = 0;
    std::set<std::string> warned_;
};

}  // namespace

std::unique_ptr<RowFeed> RowFeed::of(const Watch& watch, const Outputs& outputs) {
    const Input& input = watch.input;
    if (!input.tag.empty()) return std::make_unique<FileFeed>(watch, outputs);
    if (is_database(input)) return std::make_unique<DatabaseFeed>(input);
    std::error_code unknown;
    if (input.path == "-" || std::filesystem::is_fifo(input.path, unknown))
        return std::make_unique<StreamFeed>(watch, outputs);
    return std::make_unique<FileFeed>(watch, outputs);
}

}  // namespace teseo::cli
