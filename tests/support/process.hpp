// What this process uses, and may use.
#pragma once

#include <sys/resource.h>
#include <unistd.h>

#include <cstddef>
#include <filesystem>
#include <fstream>
#include <iterator>

namespace teseo::test {

/// Sets a soft limit while it lives.
class ResourceLimit {
public:
    ResourceLimit(int resource, rlim_t limit) noexcept : resource_(resource) {
        getrlimit(resource, &before_);
        const rlimit tight{limit, before_.rlim_max};
        setrlimit(resource, &tight);
    }
    ResourceLimit(const ResourceLimit&) = delete;
    ResourceLimit& operator=(const ResourceLimit&) = delete;
    ~ResourceLimit() { setrlimit(resource_, &before_); }

private:
    int resource_;
    rlimit before_{};
};

inline size_t mapped_bytes() {
    size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    return pages * static_cast<size_t>(getpagesize());
}

inline ptrdiff_t count_entries(const std::filesystem::path& directory) {
    return std::distance(std::filesystem::directory_iterator(directory), {});
}
inline ptrdiff_t open_descriptors() { return count_entries("/proc/self/fd"); }
inline ptrdiff_t living_threads() { return count_entries("/proc/self/task"); }

/// How often the other threads have left a core.
inline long background_switches() {
    rusage all{};
    rusage own{};
    getrusage(RUSAGE_SELF, &all);
    getrusage(RUSAGE_THREAD, &own);
    return all.ru_nvcsw + all.ru_nivcsw - own.ru_nvcsw - own.ru_nivcsw;
}

}  // namespace teseo::test
