#include "support/files.hpp"

#include <sys/wait.h>

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <sstream>

#include "support/threads.hpp"

namespace teseo::test {

Scratch::Scratch() {
    std::string pattern = std::filesystem::temp_directory_path() / "teseo-test-XXXXXX";
    expect(mkdtemp(pattern.data()) != nullptr, "a scratch directory can be made");
    path_ = pattern;
}

Scratch::~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(std::string_view name, std::string_view content) const {
    std::ofstream file(path_ / name, std::ios::binary);
    expect(!(file << content).flush().fail(), "a scratch file can be written");
    return path_ / name;
}

std::string read_file(const std::filesystem::path& path) {
    const std::ifstream file(path, std::ios::binary);
    expect(file.is_open(), "the file exists");
    std::ostringstream content;
    content << file.rdbuf();
    return content.str();
}

std::optional<std::filesystem::path> public_data(std::string_view name) {
    std::filesystem::path path = std::filesystem::path(TESEO_SOURCE_DIR "/../shared/data") / name;
    if (std::filesystem::exists(path)) return path;
    std::cout << "skipped: there is no " << path.string() << '\n';
    return std::nullopt;
}

Finished shell(const Scratch& directory, const std::string& command) {
    const Scratch streams;
    // ThreadSanitizer starts by writing a large file there, if it can, which a limit on the size of files makes fatal.
    const std::string temporary = has_text(command, "ulimit -f") ? "export TMPDIR=/nonexistent; " : "";
    const std::string line = temporary + "cd '" + directory.path().string() +
                             "' && PATH='" TESEO_BUILD_DIR ":" TESEO_BUILD_DIR "/examples':$PATH && (" + command +
                             "\n) </dev/null >'" + (streams / "out").string() + "' 2>'" + (streams / "err").string() +
                             "'";
    const int status = std::system(line.c_str());  // NOLINT(concurrency-mt-unsafe): only the main thread calls it
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_file(streams / "out"), read_file(streams / "err")};
}

bool has_program(const std::string& package, const std::string& probe) {
    if (shell(Scratch(), probe).status == 0) return true;
    std::cout << "skipped: " << package << " is not installed\n";
    return false;
}

}  // namespace teseo::test
