#include "cli/standard_streams.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace teseo::cli {

void reserve_standard_streams() {
    for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        // A new descriptor gets the lowest free number, which is this one.
        if (fcntl(descriptor, F_GETFD) < 0 && ::open("/dev/null", O_PATH) < 0)
            throw std::system_error(errno, std::generic_category(), "cannot stand in for a closed standard stream");
    }
}

bool is_closed(int descriptor) noexcept {
    const int flags = fcntl(descriptor, F_GETFL);
    return flags < 0 || (flags & O_PATH) != 0;
}

}  // namespace teseo::cli
