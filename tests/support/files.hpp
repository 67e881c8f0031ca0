// Scratch files, the public graphs, and programs of the build.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace teseo::test {

/// A new directory, removed with all that it holds.
class Scratch {
public:
    Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch();

    const std::filesystem::path& path() const noexcept { return path_; }
    std::filesystem::path operator/(std::string_view name) const { return path_ / name; }
    std::filesystem::path write(std::string_view name, std::string_view content) const;

private:
    std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

/// A path under ../shared/data. If that is absent, says that the test is skipped and gives nothing.
std::optional<std::filesystem::path> public_data(std::string_view name);

struct Finished {
    int status;
    std::string out;
    std::string err;
};

/// Runs a shell command in `directory`, with the build's programs on its PATH.
Finished shell(const Scratch& directory, const std::string& command);

/// A directory to run commands in.
struct Workplace : Scratch {
    /// The standard output, and then the standard error.
    std::string says(const std::string& command) const {
        const Finished finished = shell(*this, command);
        return finished.out + finished.err;
    }
};

/// Whether the command `probe` succeeds. If not, says that the test is skipped for want of the package.
bool has_program(const std::string& package, const std::string& probe);
/// Debian's modules are for its own Python, which need not be the first on the PATH.
inline bool has_module(const std::string& module) {
    return has_program("python3-" + module, "/usr/bin/python3 -c 'import " + module + "'");
}

inline bool has_text(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

}  // namespace teseo::test
