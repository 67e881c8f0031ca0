#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "engine/restore/catching_up.hpp"
#include "engine/restore/graph_image.hpp"

namespace teseo::detail {

/// Takes all of a database's records, from the start, into a read-only database that has an earlier version of it. It
/// draws the curtain.
///
/// It gathers an *image* of each graph and table. At the first tag that the reader lacks, or at the end, it compares
/// those with their *twins*, and writes what differs. From there on they follow by their records. That first version
/// may be older than what the reader had.
///
/// A twin has the same name and kind, in any version of the reader. So snapshots from before and after can be compared.
class Reconciliation final : public RecordSink {
public:
    /// It fills `numbering` and `tags`, which are empty. `known` are the tags that the reader has.
    Reconciliation(Engine& engine, Numbering& numbering, const TagList& known, TagList& tags);

    void apply(const Record& record) override;
    void finish() override {}

    /// At the end.
    void commit();

private:
    struct Image {
        Label label;
        std::string kind;
        std::optional<GraphImage> graph{};
        std::optional<EncodedRows> rows{};
    };
    class Copying;

    void create(const Record& record);
    void drop(uint64_t number);
    void tag(const Record& record);
    /// For a graph that has been empty, and comes as blocks.
    void begin_blocks(uint64_t number);

    /// Makes the images' labels stand for their twins. The first time, it takes all other labels away.
    void list_twins();
    /// Of a version of the reader that has one.
    std::optional<Timestamp> time_of_twin(const Image& image, Timestamp now) const;

    Engine& engine_;
    Numbering& numbering_;
    const TagList& known_;
    TagList& tags_;
    CatchingUp followed_{engine_, numbering_, tags_};
    std::map<uint64_t, Image> images_;  // by number
    bool is_in_blocks_ = false;
    bool has_committed_ = false;
};

}  // namespace teseo::detail
