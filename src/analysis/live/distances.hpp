// Repairs distances from one source. What removed edges have cut off is found by a SupportTree, and starts again from
// its nearest neighbour that is still reached. Added edges offer shorter ways. From those vertices on, the search goes
// as far as anything gets shorter.
//
// Each round takes the nearer half of the vertices that wait (after Dong, Gu, Sun and Zhang, SPAA 2021). That is near
// enough to Dijkstra's order for few to be taken twice, and leaves the threads enough to share.
#pragma once

#include <algorithm>
#include <optional>

#include "analysis/live/support_tree.hpp"

namespace teseo::live {

/// Beyond what a SupportTree needs, a Node has `beyond(weight)`: the distance over one more edge, if it is reached.
template <class Node>
class DistanceRepair {
public:
    DistanceRepair(Step& step, Nodes<Node>& nodes) noexcept : step_(step), nodes_(nodes), tree_(step, nodes) {}

    /// `weights` are those of the added edges, if they matter.
    void run(uint64_t source, std::span<const std::optional<double>> weights) {
        const std::optional<Slot> root = step_.vertices.added.empty() ? std::nullopt : step_.after.find(source);
        for (const Slot vertex : step_.vertices.added)
            nodes_.edit(vertex) = vertex == root ? Node{0, vertex} : Node{Node::unreached, no_parent};

        reach_again(tree_.cut());
        const std::vector<SlotEdge>& added = step_.edges.added;
        accept(step_.sift<Offer>(added, nodes_, [&](size_t at, std::vector<Offer>& offers) {
            tree_.for_each_way(added[at], [&](Slot from, Slot to) {
                if (nodes_[from].distance != Node::unreached)
                    propose({nodes_[from].beyond(weights.empty() ? 1 : *weights[at]), from, to}, offers);
            });
        }));
        while (take_nearest()) {
            const auto go_on = [&](size_t at, Slot to, double weight, std::vector<Offer>& offers) {
                propose({nodes_[nearest_[at]].beyond(weight), nearest_[at], to}, offers);
            };
            accept(step_.scan<Offer, Node::weights>(nearest_, Side::out, go_on));
        }
    }

private:
    using Distance = decltype(Node::distance);

    struct Offer {
        Distance distance;
        Slot from;
        Slot to;
    };

    void propose(const Offer& offer, std::vector<Offer>& offers) const {
        if (offer.distance < nodes_[offer.to].distance) [[unlikely]]
            offers.push_back(offer);
    }

    void accept(const std::vector<Offer>& offers) {
        for (size_t at = 0; const Offer& offer : offers) {
            nodes_.prefetch(offers[std::min(++at + 8, offers.size() - 1)].to);
            if (offer.distance >= nodes_[offer.to].distance) continue;
            nodes_.edit(offer.to) = {offer.distance, offer.from};
            waiting_.push_back(offer);
        }
    }

    /// Each vertex proposes only the best way to itself.
    void reach_again(std::span<const Slot> cut_off) {
        const auto look_back = [&](size_t at, Slot from, double weight, std::vector<Offer>& offers) {
            if (nodes_[from].distance == Node::unreached) return;
            const Offer offer{nodes_[from].beyond(weight), from, cut_off[at]};
            if (offers.empty() || offers.back().to != offer.to) {
                offers.push_back(offer);
            } else if (offer.distance < offers.back().distance) {
                offers.back() = offer;
            }
        };
        accept(step_.scan<Offer, Node::weights>(cut_off, Side::in, look_back));
    }

    /// Returns false if no vertex waits.
    bool take_nearest() {
        constexpr size_t least_halved = detail::geometry::tiny ? 2 : 16;
        nearest_.clear();
        while (nearest_.empty() && !waiting_.empty()) {
            step_.budget.spend(4 * static_cast<double>(waiting_.size()));
            const Distance limit = waiting_.size() < least_halved ? Node::unreached : middle_distance();
            std::erase_if(waiting_, [&](const Offer& offer) {
                if (offer.distance > limit) return false;
                if (offer.distance == nodes_[offer.to].distance) nearest_.push_back(offer.to);
                return true;
            });
        }
        return !nearest_.empty();
    }

    /// By a sample.
    Distance middle_distance() const noexcept {
        std::array<Distance, 15> sample{};
        for (size_t at = 0; at < sample.size(); ++at)
            sample[at] = waiting_[at * waiting_.size() / sample.size()].distance;
        std::ranges::nth_element(sample, sample.begin() + sample.size() / 2);
        return sample[sample.size() / 2];
    }

    Step& step_;
    Nodes<Node>& nodes_;
    SupportTree<Node> tree_;
    std::vector<Offer> waiting_;  // those that were accepted; out of date if there has been a better one since
    std::vector<Slot> nearest_;
};

}  // namespace teseo::live
