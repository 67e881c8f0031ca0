#include "window.hpp"

namespace teseo::bench {

Window::Window(const Workload& workload, const Options& options) : Store(workload, options), workload_(workload) {
    slide(workload.edges.size() * 3 / 4, 0);
    rest();
    for (size_t i = 0; i < workload.edges.size() / 10; ++i) step();
}

WeightedEdge Window::edge(size_t index) const noexcept {
    const Edge edge = workload_.edges[(oldest_ + index) % workload_.edges.size()];
    return {workload_.ids[edge.a], workload_.ids[edge.b], edge.weight()};
}

std::vector<WeightedEdge> Window::next_edges(size_t count) const {
    std::vector<WeightedEdge> edges(count);
    for (size_t i = 0; i < count; ++i) edges[i] = edge(size() + i);
    return edges;
}

std::vector<std::pair<uint64_t, uint64_t>> Window::oldest_edges(size_t count) const {
    std::vector<std::pair<uint64_t, uint64_t>> edges(count);
    for (size_t i = 0; i < count; ++i) {
        const WeightedEdge old = edge(i);
        edges[i] = {old.source, old.destination};
    }
    return edges;
}

uint64_t Window::largest_hub() {
    const Transaction now = snapshot();
    return std::ranges::max(workload_.ids, {}, [&](uint64_t id) { return now.degree(id); });
}

void Window::slide(size_t added, size_t removed) {
    Transaction tx = database.start_transaction();
    if (added != 0) require(tx.insert_edges(next_edges(added)) == added, "the edges that a batch adds");
    newest_ += added;
    if (removed != 0) require(tx.remove_edges(oldest_edges(removed)) == removed, "the edges that a batch removes");
    oldest_ += removed;
    tx.commit();
}

void Window::step() {
    insert(workload_.edges[newest_++ % workload_.edges.size()]);
    remove(workload_.edges[oldest_++ % workload_.edges.size()]);
}

double Window::seconds_of_single_edges() {
    return seconds_a_step(SIZE_MAX, [&] { step(); }) / 2;
}

}  // namespace teseo::bench
