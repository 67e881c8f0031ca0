#include "teseo/database.hpp"

#include <chrono>
#include <iostream>

#include "engine/base/geometry.hpp"
#include "engine/database/engine.hpp"
#include "engine/restore/restore.hpp"
#include "engine/transaction/snapshots.hpp"
#include "teseo/context/global_context.hpp"

namespace teseo {
namespace {

[[gnu::noinline]] Transaction start_in_reader(detail::Engine& engine, bool read_only) {
    if (!read_only) engine.require_not_read_only();
    detail::TransactionState& state = detail::TransactionState::begin(engine, true);
    Transaction transaction = detail::Access::adopt(state);
    engine.curtain().open(state.snapshot(), state.home());
    return transaction;
}

}  // namespace

Teseo::Teseo(const Options& options) : engine_(&detail::open_engine(options)) {}
Teseo::Teseo() : engine_(new detail::Engine({})) {}

Teseo detail::Access::adopt(Engine& engine) noexcept { return Teseo(engine); }

Teseo::~Teseo() { engine_->disown(); }

void Teseo::close() { engine_->close(); }

TESEO_FLATTEN Transaction Teseo::start_transaction(bool read_only) {
    engine_->require_not_closed();
    if (engine_->is_read_only()) [[unlikely]]
        return start_in_reader(*engine_, read_only);
    return Transaction(detail::TransactionState::begin(*engine_, read_only));
}

Transaction Teseo::start_transaction(Isolation isolation) {
    Transaction transaction = start_transaction();
    if (isolation == Isolation::serializable)
        detail::Access::handle<Graph>(transaction).transaction().make_serializable();
    return transaction;
}

bool Teseo::refresh() { return engine_->refresh(); }

bool Teseo::wait_for_commit(const Transaction& seen, std::chrono::milliseconds timeout) {
    detail::TransactionState& transaction = detail::Access::handle<Graph>(seen).transaction();
    if (&transaction.engine() != engine_) throw LogicalError("the transaction is of another database");
    const detail::Timestamp time = transaction.read([](detail::Viewpoint viewpoint) { return viewpoint.time; });
    return engine_->wait_for_commit(time, timeout);
}

void Teseo::tag(std::string_view name) { engine_->tag(name, nullptr); }

void Teseo::tag(std::string_view name, const Transaction& snapshot) {
    const detail::Handle& handle = detail::Access::handle<Graph>(snapshot);
    detail::require_snapshot(handle);
    if (&handle.transaction().engine() != engine_) throw LogicalError("the snapshot is of another database");
    detail::Snapshot version;
    handle.transaction().share_snapshot(version);
    engine_->tag(name, &version);
}

void Teseo::untag(std::string_view name) { engine_->untag(name); }

Transaction Teseo::tagged(std::string_view name) {
    engine_->require_not_closed();
    const detail::Tags::Shared tags = engine_->tags().list();
    const auto tag = detail::require_tag(*tags, name);
    auto& state = detail::TransactionState::begin_unopened(*engine_, engine_->timeline().worker(), true);
    state.snapshot().open_as((*tag)->snapshot);
    return Transaction(state);
}

std::vector<Teseo::Tag> Teseo::tags() const {
    engine_->require_not_closed();
    const detail::Tags::Shared tags = engine_->tags().list();
    std::vector<Tag> listed;
    listed.reserve(tags->size());
    for (const auto& tag : *tags) listed.push_back({tag->name, Tag::Time(std::chrono::nanoseconds(tag->made_at))});
    return listed;
}

void Teseo::checkpoint() { engine_->checkpoint(); }

void Teseo::backup(const std::filesystem::path& directory) {
    engine_->backup([&] { return detail::open_folder(directory, true); });
}

void Teseo::check() const { engine_->check(); }

void Teseo::dump(std::ostream& out) const { engine_->dump(out); }

Statistics Teseo::statistics() const { return engine_->statistics(); }

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): programs call it through a pointer
void memstore::Memstore::dump() const {
    detail::Engine::dump_newest(std::cout);
    std::cout.flush();
}

context::GlobalContext* context::global_context() noexcept {
    static GlobalContext context;
    return &context;
}

}  // namespace teseo
