// How an Engine gives and takes tags. In memory a tag is an open snapshot. In the log it is a record right after its
// version, so one for an earlier version can only go to disk with a checkpoint.
#include <algorithm>
#include <chrono>
#include <string>

#include "engine/database/engine.hpp"

namespace teseo::detail {
namespace {

constexpr size_t longest_tag = 1024;

std::string tell_of_missing(std::string_view name, const TagList& tags) {
    constexpr size_t most_shown = 5;
    std::string text = "there is no tag '" + std::string(name.substr(0, longest_tag)) + "'";
    if (tags.empty()) return text + ", nor any other";
    const char* lead = tags.size() > most_shown ? "; the newest are '" : ", only '";
    for (const auto& tag : std::span(tags).last(std::min(tags.size(), most_shown)))
        text.append(std::exchange(lead, ", '")).append(tag->name).append("'");
    return text;
}

uint64_t unix_nanoseconds() noexcept {
    const auto since = std::chrono::system_clock::now().time_since_epoch();
    return static_cast<uint64_t>(std::chrono::nanoseconds(since).count());
}

}  // namespace

TagList::const_iterator require_tag(const TagList& tags, std::string_view name) {
    const auto tag = find_tag(tags, name);
    if (tag == tags.end()) throw Misfit(tell_of_missing(name, tags), Misfit::Cause::unknown_name);
    return tag;
}

void Engine::tag(std::string_view name, const Snapshot* version) {
    if (name.empty() || name.size() > longest_tag)
        throw Misfit("the name of a tag must have from 1 to " + std::to_string(longest_tag) + " bytes");
    if (std::ranges::any_of(name, [](unsigned char byte) { return byte < ' '; }))
        throw Misfit("the name of a tag cannot have a control character, such as a tab or a line end");
    change_tags([&](const std::shared_ptr<TagList>& tags) {
        if (find_tag(*tags, name) != tags->end()) throw Misfit("there is a tag '" + std::string(name) + "' already");
        const auto tag = std::make_shared<Tag>(name, unix_nanoseconds());
        if (version != nullptr) tag->snapshot.open_as(*version);
        const Timestamp time = version != nullptr ? version->time() : Timestamp::never;
        const auto place = tags->insert(std::ranges::upper_bound(*tags, time, {}, &Tag::time), tag);
        const bool has_twin = place != tags->begin() && place[-1]->time() == time;

        Worker& worker = timeline_.worker();
        const auto can_be_logged = [&] {
            if (version == nullptr) worker.open(tag->snapshot, false);
            return version == nullptr || has_twin || time == timeline_.now();
        };
        if (!persistence_) {
            can_be_logged();
            tags_.set(tags);
            return;
        }
        Records records;
        records.tag(name, tag->made_at, has_twin ? place[-1]->name : "");
        if (persistence_->log_tags(records, tags, can_be_logged)) return;
        Meter meter;
        persistence_->checkpoint(meter, tags);
    });
}

void Engine::untag(std::string_view name) {
    change_tags([&](const std::shared_ptr<TagList>& tags) {
        const auto tag = require_tag(*tags, name);
        Records records;
        records.untag(name);
        if (persistence_) records.dropped_bytes = catalog_.bytes_kept_by(*tags, tag, timeline_);
        tags->erase(tag);
        persistence_ ? void(persistence_->log_tags(records, tags, [] { return true; })) : tags_.set(tags);
    });
}

}  // namespace teseo::detail
