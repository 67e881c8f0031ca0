// Transaction::restore(): what the engine does for any name, with what the library's own layers need.
#include <map>
#include <string>

#include "data/multigraph/shelf.hpp"
#include "data/names/name_store.hpp"
#include "engine/base/meter.hpp"
#include "engine/base/values.hpp"
#include "engine/changes/revert_name.hpp"
#include "teseo/layer.hpp"
#include "teseo/meta.hpp"

namespace teseo {

using namespace detail;

namespace {

class Restoring {
public:
    Restoring(Transaction& transaction, const Transaction& older)
        : transaction_(transaction), older_(snapshot_to_restore(transaction, older)) {
        for (auto& [name, kind] : older_.listing()) kinds_[name].then = std::move(kind);
        for (auto& [name, kind] : transaction.listing()) kinds_[name].now = std::move(kind);
    }

    void all() {
        Meter meter;
        meter.stage(1, kinds_.size());
        for (const auto& [name, kinds] : kinds_) {
            one(name, kinds);
            meter.count(1);
        }
        meter.finish();
    }

    void only(const std::string& name) {
        const auto found = kinds_.find(name);
        if (found == kinds_.end())
            throw Misfit("'" + name + "' does not exist, either now or in the version to restore",
                         Misfit::Cause::unknown_name);
        if (found->second.are_of_names())
            throw LogicalError("'" + name + "' has the names of a graph's vertices, and is restored with that graph");
        one(name, found->second);
        const std::string names = name + std::string(NameStore::suffix);
        if (kinds_.contains(names) && kinds_.at(names).are_of_names()) one(names, kinds_.at(names));
    }

private:
    struct Kinds {
        bool are_of_names() const noexcept { return NameStore::is_own_kind(then) || NameStore::is_own_kind(now); }

        std::string then;
        std::string now;
    };

    /// It opens the tables whose types the library knows, since a dormant one would be copied whole.
    void one(const std::string& name, const Kinds& kinds) {
        under({}, [&] {
            if (kinds.are_of_names()) {
                NameStore::revert(transaction_, older_, name.substr(0, name.size() - NameStore::suffix.size()));
                return;
            }
            if (kinds.now == multigraph_kind) static_cast<void>(Shelf({transaction_, multigraph_kind, name}));
            if (kinds.now == "table of meta values") static_cast<void>(Meta(transaction_).get({}));
            if (revert_name(transaction_, older_, name) == Reverted::nothing || kinds.then != "replica") return;
            throw LogicalError("the replica '" + name +
                               "' has changed since, and cannot be restored, because its peers would never hear of "
                               "that; take its changes back with new updates, and restore the rest by name");
        });
    }

    Transaction& transaction_;
    const Transaction older_;
    std::map<std::string, Kinds> kinds_{{"", {}}};
};

}  // namespace

void Transaction::restore(const Transaction& older) {
    atomically(handle_, [&] { Restoring(*this, older).all(); });
}

void Transaction::restore(const Transaction& older, std::string_view name) {
    atomically(handle_, [&] { Restoring(*this, older).only(std::string(name)); });
}

}  // namespace teseo
