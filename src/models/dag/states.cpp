#include "models/dag/states.hpp"

#include <array>
#include <atomic>

namespace teseo::detail {
namespace {

// Narrow, since each version that changes a state keeps a path of its own.
constexpr unsigned twig_bits = 5;
constexpr unsigned branch_bits = 3;

/// How many of an id's bits a tree of that height tells apart.
constexpr unsigned bits_below(unsigned height) noexcept { return twig_bits + height * branch_bits; }
constexpr bool fits(uint64_t id, unsigned height) noexcept {
    return bits_below(height) >= 64 || id >> bits_below(height) == 0;
}
constexpr size_t child_index(uint64_t id, unsigned height) noexcept {
    return (id >> bits_below(height - 1)) % (1U << branch_bits);
}

constinit std::atomic<uint64_t> last_writer{0};

}  // namespace

struct NodeStates::Node {
    uint64_t writer = 0;
    Faults all = 0;  ///< of the nodes below
};

struct NodeStates::Branch : Node {
    std::array<std::shared_ptr<Node>, 1U << branch_bits> children;
};

struct NodeStates::Twig : Node {
    std::array<uint8_t, 1U << twig_bits> faults{};
};

Faults NodeStates::faults(NodeId node) const noexcept {
    const Node* at = fits(node.value, height_) ? root_.get() : nullptr;
    for (unsigned height = height_; at != nullptr && height > 0; --height) {
        at = static_cast<const Branch*>(at)->children[child_index(node.value, height)].get();
    }
    return at != nullptr ? static_cast<const Twig*>(at)->faults[node.value % (1U << twig_bits)] : 0;
}

bool NodeStates::has_any(Faults wanted) const noexcept { return root_ && (root_->all & wanted) != 0; }

NodeState NodeStates::of(NodeId node) const noexcept {
    const Faults own = faults(node) & ~fault::still_current;
    if (own >= fault::deleted) return NodeState::deleted;
    if (own >= fault::cycled) return NodeState::cycled;
    if (own >= fault::inherited) return NodeState::ancestor_fail;
    return own == fault::invalid ? NodeState::invalid : NodeState::uptodate;
}

void NodeStates::set(NodeId node, Faults faults) {
    if (faults == this->faults(node)) return;
    if (writer_ == 0) writer_ = ++last_writer;
    for (; !fits(node.value, height_); ++height_) {
        if (root_) root_ = std::make_shared<Branch>(Branch{{writer_, root_->all}, {root_}});
    }
    set_below(root_, height_, node.value, faults);
}

/// It goes 20 calls deep at most.
void NodeStates::set_below(std::shared_ptr<Node>& link, unsigned height, uint64_t id, Faults faults) const {
    const auto own = [&]<class Kind>(Kind* shared) -> Kind& {
        if (shared != nullptr && shared->writer == writer_) return *shared;
        link = shared != nullptr ? std::make_shared<Kind>(*shared) : std::make_shared<Kind>();
        link->writer = writer_;
        return static_cast<Kind&>(*link);
    };
    Faults all = 0;
    if (height == 0) {
        Twig& twig = own(static_cast<Twig*>(link.get()));
        twig.faults[id % twig.faults.size()] = static_cast<uint8_t>(faults);
        for (const Faults one : twig.faults) all |= one;
    } else {
        Branch& branch = own(static_cast<Branch*>(link.get()));
        set_below(branch.children[child_index(id, height)], height - 1, id, faults);
        for (const std::shared_ptr<Node>& child : branch.children) all |= child ? child->all : 0;
    }
    link->all = all;
    if (all == 0) link.reset();
}

void NodeStates::for_each(Faults wanted, const std::function<void(NodeId)>& visit) const {
    struct Subtree {
        const Node* node;
        unsigned height;
        uint64_t first;
    };
    for (std::vector<Subtree> open{{root_.get(), height_, 0}}; !open.empty();) {
        const auto [node, height, first] = open.back();
        open.pop_back();
        if (node == nullptr || (node->all & wanted) == 0) continue;
        for (uint64_t i = 0; height == 0 && i < 1U << twig_bits; ++i) {
            if ((static_cast<const Twig*>(node)->faults[i] & wanted) != 0) visit({first + i});
        }
        for (uint64_t i = 1U << branch_bits; height != 0 && i-- > 0;) {
            open.push_back({static_cast<const Branch*>(node)->children[i].get(), height - 1,
                            first + (i << bits_below(height - 1))});
        }
    }
}

std::vector<NodeId> NodeStates::differences(const NodeStates& other) const {
    struct Subtrees {
        const Node* own;
        const Node* others;
        unsigned height;
        uint64_t first;
    };
    // The lower tree stands where the first child of the first child, and so on, would.
    const auto child = [](const Node* node, bool is_above_root, size_t index) -> const Node* {
        if (is_above_root) return index == 0 ? node : nullptr;
        return node != nullptr ? static_cast<const Branch*>(node)->children[index].get() : nullptr;
    };
    std::vector<NodeId> nodes;
    for (std::vector<Subtrees> open{{root_.get(), other.root_.get(), std::max(height_, other.height_), 0}};
         !open.empty();) {
        const auto [own, others, height, first] = open.back();
        open.pop_back();
        if (own == others) continue;
        for (uint64_t id = first; height == 0 && id - first < 1U << twig_bits; ++id) {
            if (faults({id}) != other.faults({id})) nodes.push_back({id});
        }
        for (uint64_t i = 1U << branch_bits; height != 0 && i-- > 0;) {
            open.push_back({child(own, height > height_, i), child(others, height > other.height_, i), height - 1,
                            first + (i << bits_below(height - 1))});
        }
    }
    return nodes;
}

std::vector<NodeChange> combine(std::vector<NodeChange> changes) {
    std::ranges::sort(changes, {}, &NodeChange::node);
    std::vector<NodeChange> combined;
    for (const NodeChange& change : changes) {
        if (combined.empty() || combined.back().node != change.node) combined.push_back({change.node});
        combined.back().value |= change.value;
        combined.back().relations |= change.relations;
        combined.back().closes_cycle |= change.closes_cycle;
    }
    return combined;
}

}  // namespace teseo::detail
