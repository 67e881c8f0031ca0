#include "cli/database.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>
#include <filesystem>
#include <new>
#include <stdexcept>
#include <system_error>
#include <thread>
#include <vector>

#include "cli/deferred_stop.hpp"
#include "cli/messages.hpp"
#include "cli/threads.hpp"
#include "data/multigraph/shelf.hpp"
#include "engine/base/meter.hpp"
#include "engine/base/scope.hpp"
#include "io/bytes/database_files.hpp"
#include "io/bytes/descriptor.hpp"
#include "io/bytes/destination.hpp"
#include "teseo/control.hpp"

namespace teseo::cli {

Database::Database(const std::string& path, Use use) : Teseo(database_options(path, use == Use::reading)) {
    if (const uint64_t torn = statistics().torn_bytes; torn != 0) {
        warn(path + ": the last " + std::to_string(torn) +
             " bytes of the log are not whole, as after a crash, and are left out");
    }
}

void Database::wait_for_news() {
    while (!refresh()) std::this_thread::sleep_for(std::chrono::milliseconds(20));
}

std::string choose_graph(const Transaction& transaction, const std::string& name) {
    if (!name.empty() || transaction.num_vertices() != 0) return name;
    if (transaction.contains(usual_replica)) return usual_replica;
    return detail::is_multigraph(transaction, usual_multigraph) ? usual_multigraph : name;
}

bool holds_multigraph(const Input& input) {
    Teseo database(database_options(input.path, true));
    const Transaction snapshot = input.tag.empty() ? database.start_transaction(true) : database.tagged(input.tag);
    return detail::is_multigraph(snapshot, choose_graph(snapshot, input.graph));
}

namespace {

namespace fs = std::filesystem;

void require_call(bool succeeded) {
    if (!succeeded) throw std::system_error(errno, std::generic_category());
}

io::Descriptor open_directory(const fs::path& path) {
    io::Descriptor directory = io::Descriptor::open(path, O_RDONLY | O_DIRECTORY);
    require_call(directory.is_open());
    return directory;
}

/// A temporary directory for the files of a new database, removed with whatever has not been moved out.
class Draft : detail::Immovable {
public:
    /// A directory that is there already stays: it may be a mount point or somebody's working directory, and has its
    /// own permissions.
    explicit Draft(const fs::path& home)
        : home_(home), is_inside_(fs::exists(home)), path_(io::temporary_in(is_inside_ ? home : home.parent_path())) {}
    ~Draft() {
        std::error_code ignored;
        fs::remove_all(path_, ignored);
    }

    const fs::path& path() const noexcept { return path_; }

    void move_home() const {
        const io::Descriptor parent = open_directory(path_.parent_path());
        // An open database holds this lock. A rename of the whole directory needs none: it replaces only an empty one.
        const bool is_locked = is_inside_ && flock(parent.number(), LOCK_EX | LOCK_NB) != 0;
        if (is_locked || !io::is_vacant(home_)) throw std::runtime_error("another program is using the directory");
        is_inside_ ? move_files_up() : fs::rename(path_, home_);
        require_call(parent.sync());
    }

private:
    /// They are a log and a checkpoint. Either without the other is refused, and not taken for an empty database.
    void move_files_up() const {
        const std::vector<fs::path> files(fs::directory_iterator(path_), {});
        for (const fs::path& file : files) fs::rename(file, home_ / file.filename());
    }

    const fs::path home_;
    const bool is_inside_;
    const fs::path path_;
};

void store_new(Teseo& database, const std::string& path, detail::Meter& meter) try {
    const DeferredStop stop;  // it outlives the draft, so that Ctrl-C leaves none behind
    const Draft draft(io::destination_of(path));
    back_up(database, draft.path(), meter);
    if (!DeferredStop::is_requested()) draft.move_home();
} catch (const std::bad_alloc&) {
    throw;
} catch (const std::exception& error) {
    throw std::runtime_error(path + ": cannot make the database: " + error.what());
}

}  // namespace

void back_up(Teseo& database, const std::string& directory, detail::Meter& meter) {
    const auto listen = [&](double share) {
        if (DeferredStop::is_requested()) throw Stopped("a signal has come");
        meter.advance(share);
    };
    controlled({.progress = listen}, [&] { database.backup(directory); });
}

void change_or_create(const std::string& path, const std::function<void(Teseo&)>& change) {
    detail::Meter meter;
    meter.stage(0.6);
    if (io::is_vacant(path)) {
        Teseo in_memory(database_options());
        meter.within([&] { change(in_memory); });
        meter.stage(1);
        store_new(in_memory, path, meter);
    } else {
        Database stored = meter.within([&] { return Database(path, Database::Use::writing); });
        meter.stage(1);
        meter.within([&] { change(stored); });
    }
}

}  // namespace teseo::cli
