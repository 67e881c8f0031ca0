// libFuzzer: whatever a file holds, the readers give a graph or a FileError; and a graph that they give comes back from
// a file that it is written to. It reaches every format and packing; readers.seeds gives it a start with each.
#include <cstdlib>
#include <string>

#include "support/files.hpp"
#include "teseo.hpp"
#include "teseo/read_any.hpp"

namespace {

using namespace teseo;

const test::Scratch& fuzz_directory() {
    static const test::Scratch scratch;
    return scratch;
}

void round_trip(io::GraphFile file, const std::filesystem::path& path) {
    static Teseo database;
    Graph graph = database.start_transaction().create_graph("g", file.direction);
    io::load(graph, file);
    const bool whole = io::write(graph, path, {.names = file.names}).empty();
    const io::GraphFile again = io::read_any(path);
    if (again.edges.size() != graph.num_edges() || (whole && again.names != file.names)) std::abort();
}

}  // namespace

/// The first byte chooses the options.
// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    if (size == 0) return 0;
    io::ReadOptions options{.names = (data[0] & 0x10U) != 0};
    if (data[0] % 16 <= static_cast<int>(io::Format::adjacency_matrix))
        options.format = static_cast<io::Format>(data[0] % 16);
    if ((data[0] & 0x20U) != 0) options.direction = Direction::directed;
    if ((data[0] & 0x80U) != 0) options.bipartite = true;
    const std::string_view content(reinterpret_cast<const char*>(data) + 1, size - 1);
    if (content.find("-file") != std::string_view::npos) return -1;  // properties could name any file of the machine
    io::GraphFile file;
    try {
        file = io::read_any(fuzz_directory().write("input", content), options);
    } catch (const io::FileError&) {
        return 0;
    }
    if (file.vertices.size() < 1000)
        round_trip(std::move(file), fuzz_directory() / ((data[0] & 0x40U) != 0 ? "out.txt" : "out.csv"));
    return 0;
}
