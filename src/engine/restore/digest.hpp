#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/restore/replay.hpp"

namespace teseo::detail {

/// What some records come to in all. A reader takes in many commits as one transaction, which would hold on to every
/// row, graph and table that had only come and gone in between.
class Digest final : public RecordSink {
public:
    /// `numbering` is of the engine as it is before the records.
    Digest(Engine& engine, const Numbering& numbering) noexcept : engine_(engine), numbering_(numbering) {}

    void apply(const Record& record) override;
    void finish() override {}

    /// Whether any record was of a write, even if that has been undone.
    bool has_writes() const noexcept { return has_writes_; }
    /// Gives the sink the fewest writes that have the same effect.
    void pass_to(Replay& sink) &&;

private:
    struct Creation {
        Record record;
        std::string type_name;
    };

    using Rows = std::map<Key, std::optional<std::string>>;

    void create(const Record& record);
    void drop(uint64_t number);
    /// Of an object that is there after the records so far.
    const Label& label_of(uint64_t number) const;
    GraphWrites& graph(uint64_t number);

    Engine& engine_;
    const Numbering& numbering_;
    bool has_writes_ = false;
    uint64_t last_id_ = 0;
    std::map<std::string, uint64_t> dropped_;  // the names that the engine has, with the numbers of their main parts
    // The rest is by number, which is the order of creation.
    std::map<uint64_t, Creation> created_;
    std::multimap<std::string, uint64_t> created_by_name_;
    std::map<uint64_t, GraphWrites> graphs_;
    std::map<uint64_t, Rows> tables_;
};

}  // namespace teseo::detail
