#pragma once

#include <optional>

#include "engine/restore/digest.hpp"

namespace teseo::detail {

/// Takes records into a read-only database that has all before them, as one commit up to each tag. It draws the
/// curtain.
class CatchingUp final : public RecordSink {
public:
    CatchingUp(Engine& engine, Numbering& numbering, TagList& tags) noexcept
        : engine_(engine), numbering_(numbering), tags_(tags) {}

    void apply(const Record& record) override {
        if (record.kind != RecordKind::tag && record.kind != RecordKind::untag) {
            (digest_ ? *digest_ : digest_.emplace(engine_, numbering_)).apply(record);
            return;
        }
        if (record.kind == RecordKind::tag && record.label.part.empty()) commit();
        apply_to_tags(record, tags_, engine_);
    }
    void finish() override {}

    void commit() {
        if (!digest_) return;
        Intake intake(engine_);
        if (digest_->has_writes()) intake.count_as_commit();
        Replay replay(intake, numbering_);
        std::move(*digest_).pass_to(replay);
        digest_.reset();
        engine_.curtain().draw(engine_.timeline().worker());
        intake.commit();
    }

private:
    Engine& engine_;
    Numbering& numbering_;
    TagList& tags_;
    std::optional<Digest> digest_;
};

}  // namespace teseo::detail
