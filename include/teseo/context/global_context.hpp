// The original Teseo's way to a dump: teseo::context::global_context()->memstore()->dump(). Teseo::dump() is the same
// for a database of your choice.
#pragma once

namespace teseo::memstore {

class Memstore {
public:
    /// Dumps the newest living database of the process to standard output. Throws a LogicalError if there is none.
    void dump() const;
};

}  // namespace teseo::memstore

namespace teseo::context {

class GlobalContext {
public:
    teseo::memstore::Memstore* memstore() noexcept { return &memstore_; }

private:
    teseo::memstore::Memstore memstore_;
};

GlobalContext* global_context() noexcept;

}  // namespace teseo::context
