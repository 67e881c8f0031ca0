#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/meter.hpp"
#include "engine/persist/recovery.hpp"
#include "engine/restore/graph_writes.hpp"
#include "engine/restore/intake.hpp"
#include "engine/restore/whole_graph.hpp"
#include "teseo/transaction.hpp"

namespace teseo::detail {

/// The graphs and tables of a database, by the numbers that they have in its files.
struct Numbering {
    struct Object {
        Label label;
        StoredTable* table = nullptr;         ///< null for a graph
        std::shared_ptr<EncodedRows> rows{};  ///< of a table, while the database is being opened and no tag has it
        bool is_tagged = false;
    };

    std::map<uint64_t, Object> objects;
    std::map<std::string, std::vector<uint64_t>> parts;  ///< by name
};

/// Carries out a record that gives or takes a tag. The engine has committed all that came before.
void apply_to_tags(const Record& record, TagList& tags, Engine& engine);

/// Turns records into ordinary writes, as far as it can into batches.
class Replay final : public RecordSink {
public:
    /// For an engine that is being opened. Nobody else can see it yet, so it commits wherever that suits it.
    Replay(Engine& engine, Numbering& numbering) : engine_(engine), numbering_(numbering) {}
    /// For one that is open. All writes go into the intake, which the caller commits.
    Replay(Intake& intake, Numbering& numbering) : engine_(intake.engine()), numbering_(numbering), intake_(&intake) {}

    void apply(const Record& record) override;
    void finish() override;
    void reach(double share) override;
    bool was_interrupted() const noexcept override { return meter_.was_interrupted(); }

    /// As if it had been given their records.
    void write(uint64_t number, GraphWrites writes);

    /// After the last file of an opening. Returns roughly how many of the files' bytes are of what has been dropped.
    uint64_t settle();

private:
    void commit();
    /// For one more write.
    Intake& intake();
    Transaction& transaction() { return intake().transaction(); }
    Numbering::Object& object(uint64_t number);
    Graph& graph(uint64_t number);
    void write_row(const Record& record);
    void create(const Record& record);
    void drop_name(uint64_t number);
    void change_tags(const Record& record);
    /// Gives the tables the rows that have been gathered for them.
    void hand_over_rows();
    void gather(const Record& record);
    void write_gathered();
    /// Starts a stage of the progress, which writes that part of what has been read and not yet written.
    void begin_writing(double part) noexcept;
    void insert_whole(uint64_t number);

    Engine& engine_;
    Numbering& numbering_;
    Intake* intake_ = nullptr;
    uint64_t highest_number_ = 1;
    TagList tags_;
    uint64_t dropped_bytes_ = 0;

    std::optional<Intake> own_intake_;
    size_t writes_ = 0;
    std::optional<Graph> graph_;  // the last that was opened
    uint64_t graph_number_ = 0;

    std::map<uint64_t, GraphWrites> gathered_;  // by graph
    WholeGraph whole_;

    Meter meter_;
    double read_ = 0;  // these two are shares of the files
    double written_ = 0;
};

}  // namespace teseo::detail
