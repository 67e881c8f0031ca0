#include "cli/messages.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <utility>

namespace teseo::cli {

std::string count_of(uint64_t count, const char* one, const char* many) {
    return std::to_string(count) + " " + (count == 1 ? one : many);
}

using namespace std::chrono_literals;

void warn(const std::string& text) { std::cerr << "teseo: warning: " << text << '\n'; }

void warn(const std::vector<std::string>& texts) {
    for (const std::string& text : texts) warn(text);
}

void note(const std::string& text) { std::cerr << "teseo: note: " << text << '\n'; }

void warn_of(const io::Skipped& skipped) {
    if (skipped.self_loops + skipped.repeats == 0) return;
    std::string text = "skipped ";
    if (skipped.self_loops != 0)
        text += count_of(skipped.self_loops, "self-loop", "self-loops") + (skipped.repeats != 0 ? " and " : "");
    if (skipped.repeats != 0) text += count_of(skipped.repeats, "repeated edge", "repeated edges");
    if (skipped.weights_differ) text += "; their weights differed, and the first was kept";
    if (skipped.rows_differ) text += "; their weights or attributes differed, and the first was kept";
    warn(text + " (--multigraph keeps every row)");
}

std::string describe_size(const Graph& graph) {
    return count_of(graph.num_vertices(), "vertex", "vertices") + " and " +
           count_of(graph.num_edges(), "edge", "edges");
}

Step::Step(std::string label, bool quiet) : label_(std::move(label)), quiet_(quiet) {
    if (!quiet && isatty(STDERR_FILENO) != 0)
        drawer_ = std::thread([this, stopped = stop_.get_future()] { draw(stopped); });
}

void Step::draw(const std::future<void>& stopped) const {
    constexpr size_t width = 30;
    size_t drawn = 0;
    for (size_t frame = 0; stopped.wait_for(frame == 0 ? 500ms : 100ms) == std::future_status::timeout; ++frame) {
        std::string bar(width, ' ');
        const double share = share_;
        if (share >= 0) {
            std::fill_n(bar.begin(), static_cast<size_t>(share * width), '#');
        } else {
            std::fill_n(&bar[frame % (width - 2)], 3, '#');
        }
        std::ostringstream line;
        line << '\r' << label_ << " [" << bar << "] " << std::fixed << std::setprecision(1) << stopwatch_.seconds()
             << " s";
        drawn = line.str().size();
        std::cerr << line.str();
    }
    if (drawn != 0) std::cerr << '\r' << std::string(drawn, ' ') << '\r';
}

void Step::stop() noexcept {
    if (!drawer_.joinable()) return;
    stop_.set_value();
    drawer_.join();
}

void Step::finish(const std::string& done) {
    stop();
    if (!quiet_) std::cerr << done << " in " << std::fixed << std::setprecision(3) << stopwatch_.seconds() << " s\n";
}

}  // namespace teseo::cli
