#include "cli/watch_window.hpp"

#include <algorithm>
#include <utility>

#include "cli/events.hpp"
#include "cli/live_report.hpp"
#include "cli/live_sources.hpp"
#include "cli/messages.hpp"
#include "cli/row_feeds.hpp"
#include "data/multigraph/parts.hpp"
#include "engine/base/value_text.hpp"

namespace teseo::cli {
namespace {

using detail::MultigraphParts;
using detail::NamedGraph;
using detail::TimeSpan;

/// So that no sum of times and durations overflows.
__extension__ using Ticks = __int128;

int64_t clamped(Ticks time) noexcept { return static_cast<int64_t>(std::clamp<Ticks>(time, INT64_MIN, INT64_MAX)); }

/// Moves a window over a feed. With --step, the window's ends lie a whole number of steps after --from, or after the
/// time 0. It moves to one once a row at or after that has come, and to one more at the end of the rows.
class Slider {
public:
    /// The feed has a row.
    Slider(const Watch& watch, RowFeed& feed)
        : watch_(watch),
          feed_(feed),
          rows_(feed.rows()),
          clock_(clock_of(*rows_, "--window")),
          length_(clock_.duration_of(watch.window, "--window")),
          step_(watch.step.empty() ? 0 : clock_.duration_of(watch.step, "--step")),
          from_(bound(watch.input.from, "--from", INT64_MIN)),
          to_(bound(watch.input.to, "--to", INT64_MAX)),
          end_(from_),
          window_(rows_->view({clock_.value_of(0), clock_.value_of(0)}, window_options(watch.input))) {
        clock_.period_of(watch.input);  // for its check
        if (step_ > length_) warn("--step is longer than --window, so the rows between two windows are in none");
    }

    const View& window() const noexcept { return window_; }

    void run(const LiveReport::TakeStep& step) {
        if (feed_.has_history() && watch_.input.from.empty()) {
            const Ticks newest = newest_time().value_or(0);
            move_to(step_ != 0 ? end_after(newest) - step_ : newest + 1, step);
        }
        do {
            rows_ = feed_.rows();
            step_ != 0 ? take_steps(step, false) : take_batches(step);
            has_fetched_ = true;
            rows_.reset();  // so that no snapshot but the window's is open while it waits
        } while (end_ < to_ && feed_.fetch());
        rows_ = feed_.rows();
        if (step_ != 0) take_steps(step, true);
    }

private:
    int64_t bound(const std::string& word, const char* option, int64_t otherwise) const {
        return word.empty() ? otherwise : clock_.time_of(word, option, watch_.input.options.day_first);
    }

    std::optional<TimeSpan> times_in(Ticks first, Ticks last) const {
        return MultigraphParts::of(*rows_).times_in({clamped(first), clamped(last)});
    }
    std::optional<Ticks> newest_time() const {
        const std::optional<TimeSpan> times = times_in(end_, INT64_MAX);
        return times ? std::optional<Ticks>(times->last) : std::nullopt;
    }

    Ticks end_after(Ticks time) const noexcept {
        const Ticks since = time - (watch_.input.from.empty() ? 0 : from_);
        return time + step_ - (since % step_ + step_) % step_;
    }

    void take_steps(const LiveReport::TakeStep& step, bool is_last) {
        const std::optional<Ticks> newest = newest_time();
        while (newest && end_ <= *newest && end_ < to_) {
            Ticks next = end_after(end_);
            // A window that is empty goes straight on to the next row.
            if (!shown_ || (window_.num_edges() == 0 && !times_in(std::max<Ticks>(next - length_, from_), next - 1)))
                next = end_after(times_in(end_, INT64_MAX)->first);
            show_late_rows(next - length_, step);
            if (next > *newest && !is_last && *newest < to_) return;
            move_to(next, step);
        }
        if (is_last) show_late_rows(end_, step);
    }

    /// Takes the last step again if rows have come late that are in its window, and before the start of the next.
    void show_late_rows(Ticks next_start, const LiveReport::TakeStep& step) {
        const TimeSpan span{clamped(std::max<Ticks>(end_ - length_, from_)), clamped(std::min(next_start, end_) - 1)};
        const auto count = [&](const Multigraph& rows) { return MultigraphParts::of(rows).rows_in(span).size(); };
        if (has_fetched_ && shown_ && count(*rows_) > count(*shown_)) move_to(end_, step);
    }

    /// Each step takes in a batch of rows, and all others of their last time.
    void take_batches(const LiveReport::TakeStep& step) {
        const std::optional<Ticks> newest = newest_time();
        if (!newest && shown_) move_to(end_, step);  // for rows that have come late
        if (!newest) return;
        show_late_rows(*newest + 1 - length_, step);
        const detail::RowList rows = MultigraphParts::of(*rows_).rows_in({clamped(end_), INT64_MAX});
        for (size_t taken = 0; taken < rows.size() && end_ < to_;) {
            taken += std::min<size_t>(watch_.batch, rows.size() - taken);
            if (const Ticks end = Ticks{rows.moments[taken - 1].time} + 1; end > end_) move_to(end, step);
        }
    }

    void move_to(Ticks end, const LiveReport::TakeStep& step) {
        end_ = std::min<Ticks>(end, to_);
        shown_ = rows_;
        has_fetched_ = false;
        const AttributeValue start = clock_.value_of(clamped(std::max<Ticks>(end_ - length_, from_)));
        window_ = window_.at(rows_->transaction(), {start, clock_.value_of(clamped(end_))});
        step(NamedGraph(window_.names()), detail::text_of(clock_.value_of(clamped(step_ != 0 ? end_ : end_ - 1))));
        if (end_ - length_ > from_) feed_.pass(start);
    }

    const Watch& watch_;
    RowFeed& feed_;
    std::optional<Multigraph> rows_;
    const RowClock clock_;
    const int64_t length_;
    const int64_t step_;  // 0 to go by batches
    const int64_t from_;
    const int64_t to_;
    Ticks end_;                        // of the window; no row from then on has been in it
    std::optional<Multigraph> shown_;  // as the last move found them
    bool has_fetched_ = false;         // since then
    View window_;
};

}  // namespace

void follow_window(const Watch& watch, const Outputs& outputs) {
    const std::unique_ptr<RowFeed> feed = RowFeed::of(watch, outputs);
    while (feed->rows().num_edges() == 0) {
        if (!feed->fetch()) return;
    }
    std::vector<detail::LiveSource> sources = [&] {
        const NamedGraph all(feed->rows().names());
        return choose_sources(watch, all, {}, [&](const std::string&) { return all.has_names(); });
    }();
    Slider slider(watch, *feed);
    LiveReport(watch).run(NamedGraph(slider.window().names()), {}, std::move(sources),
                          [&](const LiveReport::TakeStep& step) { slider.run(step); });
}

}  // namespace teseo::cli
