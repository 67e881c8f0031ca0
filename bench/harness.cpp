#include "harness.hpp"

#include <unistd.h>

#include <cmath>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <stdexcept>
#include <string>

// jemalloc's; weak, because a build with a sanitizer has another allocator.
extern "C" [[gnu::weak]] int mallctl(const char* name, void* old, size_t* old_size, void* value, size_t size);

namespace teseo::bench {

void report(std::string_view measure, double value, std::string_view unit) {
    std::cout << std::left << std::setw(52) << measure << std::right << std::setw(10)
              << std::setprecision(value < 1000 ? 3 : 9) << (value < 1000 ? value : std::round(value)) << "  " << unit
              << '\n'
              << std::flush;
}

void require(bool holds, std::string_view what) {
    if (!holds) throw std::logic_error("wrong answer: " + std::string(what));
}

double resident_bytes() {
    if (mallctl != nullptr) mallctl("arena.4096.purge", nullptr, nullptr, nullptr, 0);  // 4096 stands for all arenas
    double mapped = 0;
    double resident = 0;
    std::ifstream("/proc/self/statm") >> mapped >> resident;
    return resident * getpagesize();
}

double peak_resident_bytes() {
    std::ifstream status("/proc/self/status");
    double kilobytes = 0;
    for (std::string word; status >> word;) {
        if (word == "VmHWM:") status >> kilobytes;
    }
    std::ofstream("/proc/self/clear_refs") << "5";
    return 1024 * kilobytes;
}

void rest() { std::this_thread::sleep_for(std::chrono::seconds(2)); }

}  // namespace teseo::bench
