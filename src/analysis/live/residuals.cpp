// A round pushes the listed vertices with the highest gains. A small round is left to one thread, which lists the
// neighbours as it goes. In a large one each thread adds up what it passes on in an array of its own, and then a
// *sweep* over all vertices takes those in, and makes a new list.
#include "analysis/live/residuals.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace teseo::live {
namespace {

// On one thread.

constexpr Work per_swept_vertex = 1.5;
constexpr Work per_listed_vertex = 4;
constexpr Work per_pushed_row(Weights weights) noexcept { return weights == Weights::read ? 6 : 4; }

/// A round is large from so many rows for each vertex of the graph.
constexpr double large_round = 0.25;
/// A round aims at so much below the tolerance, so that it is not needed again at once.
constexpr double overshoot = 0.05;
/// The first rounds shrink the bound by more than this, but the later ones seldom do.
constexpr double best_shrinking = 0.7;
/// After a large round, the vertices with so much of its least gain are listed.
constexpr double gain_listed_next = 0.7;
/// Each takes an array with an element for each vertex.
constexpr size_t most_parts = 8;

/// Gains by steps of about a fifth, from the least upwards.
class Histogram {
public:
    explicit Histogram(double least_gain) noexcept : least_(bits_of(least_gain)) {}

    void add(double gain, double size, double rows) noexcept {
        Bucket& bucket = buckets_[bucket_of(gain)];
        bucket.size += size;
        bucket.rows += rows;
    }

    /// The highest gain above which there is so much of both.
    double gain_for(double size, double rows) const noexcept {
        size_t at = buckets_.size();
        while (at != 0 && (size > 0 || rows > 0)) {
            size -= buckets_[--at].size;
            rows -= buckets_[at].rows;
        }
        return std::bit_cast<double>((least_ + at) << dropped_bits);
    }

private:
    static constexpr unsigned dropped_bits = 50;

    struct Bucket {
        double size;
        double rows;
    };

    static uint64_t bits_of(double gain) noexcept { return std::bit_cast<uint64_t>(gain) >> dropped_bits; }
    size_t bucket_of(double gain) const noexcept { return std::min(bits_of(gain) - least_, buckets_.size() - 1); }

    uint64_t least_;
    std::array<Bucket, 96> buckets_{};
};

}  // namespace

/// A pass goes by `vertices_`, so that grows last.
void Residuals::make_room(size_t bound) {
    is_listed_.make_room(bound);
    const size_t size = is_listed_.words() * SlotSet::word_bits;
    if (size > values_.capacity()) detail::reserve_large(values_, size + size / 4);
    values_.resize(size);
    ease_.resize(size);
    sums_.resize(is_listed_.words() / words_per_piece + 1);
    vertices_.make_room(bound);
}

long double Residuals::forget_all_but_sums() noexcept {
    rounding_ = 0;
    least_gain_ = HUGE_VAL;
    listed_.clear();
    return take_sums();
}

/// Returns that of the masses.
long double Residuals::take_sums() noexcept {
    long double mass = 0;
    sum_ = size_ = 0;
    for (const Sums& part : sums_) {
        sum_ += part.sum;
        size_ += part.size;
        mass += part.mass;
    }
    return mass;
}

void Residuals::list_if_due(Slot vertex) {
    if (gain_of(vertex) <= least_gain_ || is_listed_.contains(vertex)) return;
    listed_.push_back(vertex);
    is_listed_.insert(vertex);
}

void Residuals::remove_vertex(Slot vertex, const Giver& gone) noexcept {
    rounding_ += 2 * epsilon * (std::abs(gone.mass()) + size_);
    add(vertex, -values_[index_of(vertex)]);
    vertices_.erase(vertex);
}

void Residuals::receive(Slot vertex, double given) {
    add(vertex, damping_ * given);
    rounding_ += 2 * epsilon * (std::abs(given) + size_);
    list_if_due(vertex);
}

void Residuals::follow(Slot vertex, const Giver& before, const Giver& now) {
    add(vertex, before.mass() - now.mass());
    rounding_ += 2 * epsilon * (std::abs(before.mass()) + std::abs(now.mass()) + size_);
    ease_[index_of(vertex)] = ease_of(now);
    list_if_due(vertex);
}

void Residuals::settle(Step& step, Nodes<Giver>& nodes, GraphSize size, long double& mass) {
    const double all_rows = rows_per_push * size.vertices + size.rows;
    const size_t parts = std::min(kernels::threads_of_openmp(), most_parts);
    const Work sweeping = per_swept_vertex * size.vertices / static_cast<double>(parts);
    for (double shrinking = best_shrinking;;) {
        const double allowed = limit_ * static_cast<double>(mass);
        if (const bool is_sound = std::isfinite(allowed) && 16 * rounding_ <= allowed; !is_sound) throw OverBudget();
        const double before = bound();
        if (before <= allowed) return;
        const double harmless_gain = 0.4 * allowed / all_rows;  // with none above this, the bound is low enough

        step.budget.spend(per_listed_vertex * static_cast<double>(listed_.size()));
        const Choice choice = choose(before - (1 - overshoot) * allowed);
        if (chosen_.empty()) {
            least_gain_ = std::max(std::min(least_gain_ / 2, size_ / all_rows), harmless_gain);
            step.budget.spend(sweeping);
            sweep(1);
            if (listed_.empty() && least_gain_ == harmless_gain && bound() > allowed) throw OverBudget();
            continue;
        }
        const bool is_large = choice.rows > large_round * size.vertices;
        const Work pushing = choice.rows * per_pushed_row(weights_);
        const Work round = Step::per_edit * static_cast<double>(chosen_.size()) +
                           (is_large ? pushing / static_cast<double>(parts) + sweeping : pushing);
        step.budget.expect(round * std::max(1.0, std::log(allowed / before) / std::log(shrinking)));
        step.budget.spend(round);
        mass += take(nodes);
        if (is_large) {
            pass_on_in_parts(step, choice.rows, parts);
            least_gain_ = std::max(gain_listed_next * choice.least_gain, harmless_gain);
            sweep(parts);
        } else {
            pass_on(step);
        }
        shrinking = std::clamp(bound() / before, best_shrinking, 0.99);
    }
}

/// Takes out of the list enough vertices for residuals of that size, and for the passes over the list to matter little.
Residuals::Choice Residuals::choose(double wanted) {
    Histogram histogram(least_gain_);
    std::erase_if(listed_, [&](Slot vertex) {
        const double gain = gain_of(vertex);
        if (gain <= least_gain_) {
            is_listed_.erase(vertex);
            return true;
        }
        histogram.add(gain, std::abs(values_[index_of(vertex)]), 1 / ease_[index_of(vertex)]);
        return false;
    });
    Choice choice{0, histogram.gain_for(wanted, rows_per_push / 2 * static_cast<double>(listed_.size()))};
    chosen_.clear();
    pushes_.clear();
    std::erase_if(listed_, [&](Slot vertex) {
        if (gain_of(vertex) < choice.least_gain) return false;
        chosen_.push_back(vertex);
        choice.rows += pushes_.emplace_back(0, 1 / ease_[index_of(vertex)]).rows;
        is_listed_.erase(vertex);
        return true;
    });
    return choice;
}

/// Moves the residuals of the chosen vertices to their masses. Returns by how much the sum of those grows.
double Residuals::take(Nodes<Giver>& nodes) {
    double growth = 0;
    double masses = 0;
    for (size_t at = 0; const Slot vertex : chosen_) {
        nodes.prefetch(chosen_[std::min(at + 8, chosen_.size() - 1)]);
        Giver& node = nodes.edit(vertex);
        const Giver before = node;
        node.share += values_[index_of(vertex)] / node.divisor();
        pushes_[at++].passed = damping_ * (node.share - before.share);
        const double more = (node.share - before.share) * node.divisor();
        add(vertex, -more);
        growth += more;
        masses += std::abs(more);
    }
    rounding_ += epsilon * (8 * masses + size_ * static_cast<double>(chosen_.size()));
    return growth;
}

void Residuals::pass_on(Step& step) {
    const auto pass = [&](size_t at, std::span<const Slot> neighbours, const double* weights) {
        const double passed = pushes_[at].passed;
        const double worth_a_look = least_gain_ * rows_per_push;
        double* const values = values_.data();
        double growth = 0;
        double sum = 0;
        for (size_t row = 0; row < neighbours.size(); ++row) {
            double& value = values[index_of(neighbours[row])];
            const double more = weights != nullptr ? passed * weights[row] : passed;
            growth += std::abs(value + more) - std::abs(value);
            sum += more;
            value += more;
            if (std::abs(value) > worth_a_look) list_if_due(neighbours[row]);
        }
        size_ += growth;
        sum_ += sum;
    };
    step.after.scan(chosen_, Side::out, weights_ == Weights::read, pass);
}

/// The parts do not depend on which thread takes them, and so nor does the rounding.
void Residuals::pass_on_in_parts(Step& step, double rows, size_t parts) {
    arriving_.resize(parts - 1);
    for (std::vector<double>& array : arriving_) {
        detail::reserve_large(array, values_.capacity());
        array.resize(values_.size());
    }
    std::array<size_t, most_parts + 1> starts{};
    double passed = 0;
    for (size_t part = 1, at = 0; part <= parts; starts[part++] = at) {
        while (at < chosen_.size() &&
               (part == parts || passed * static_cast<double>(parts) < rows * static_cast<double>(part)))
            passed += pushes_[at++].rows;
    }
    std::vector<std::vector<double>> arriving = std::move(arriving_);  // they are not zero if this throws
    for_pieces(parts, 1, [&](size_t part, size_t, size_t) {
        double* const values = part == 0 ? values_.data() : arriving[part - 1].data();
        const auto pass = [&](size_t at, std::span<const Slot> neighbours, const double* weights) {
            const double along = pushes_[starts[part] + at].passed;
            for (const Slot neighbour : neighbours) __builtin_prefetch(values + index_of(neighbour), 1);
            if (weights == nullptr) {
                for (const Slot neighbour : neighbours) values[index_of(neighbour)] += along;
            } else {
                for (const Slot neighbour : neighbours) values[index_of(neighbour)] += along * *weights++;
            }
        };
        step.after.scan(std::span(chosen_).first(starts[part + 1]).subspan(starts[part]), Side::out,
                        weights_ == Weights::read, pass);
    });
    arriving_ = std::move(arriving);
}

void Residuals::sweep(size_t parts) {
    for_pieces(vertices_.words(), words_per_piece, [&](size_t begin, size_t end, size_t) {
        double sum = 0;
        double sizes = 0;
        for (size_t word = begin; word < end; ++word) {
            uint64_t due = 0;
            if (vertices_.word(word) != 0) {
                double* const values = &values_[word * SlotSet::word_bits];
                const float* const ease = &ease_[word * SlotSet::word_bits];
                for (size_t part = 1; part < parts; ++part) {
                    double* const arriving = &arriving_[part - 1][word * SlotSet::word_bits];
                    for (size_t at = 0; at < SlotSet::word_bits; ++at) values[at] += std::exchange(arriving[at], 0);
                }
                const double least = least_gain_;
#pragma omp simd reduction(+ : sum, sizes) reduction(| : due)
                for (size_t at = 0; at < SlotSet::word_bits; ++at) {
                    sum += values[at];
                    sizes += std::abs(values[at]);
                    due |= uint64_t{std::abs(values[at]) * ease[at] > least} << at;
                }
            }
            is_listed_.set_word(word, due);
        }
        sums_[begin / words_per_piece] = {sum, sizes, 0};
    });
    take_sums();
    listed_.clear();
    is_listed_.for_each([&](Slot vertex) { listed_.push_back(vertex); });
}

}  // namespace teseo::live
