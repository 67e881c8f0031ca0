#include "io/fields.hpp"
#include "io/formats.hpp"
#include "teseo/io.hpp"

namespace teseo::io {
namespace {

Format format_of(const std::filesystem::path& path) {
    const std::filesystem::path name = lower_case(path.filename().string());
    const std::filesystem::path extension = (name.extension() == ".gz" ? name.stem() : name).extension();
    return extension == ".graph" || extension == ".metis" ? Format::metis : Format::edge_list;
}

}  // namespace

std::string FileError::exception_class() const { return "FileError"; }

GraphFile read(const std::filesystem::path& path, const ReadOptions& options) {
    LineReader lines(path);
    return options.format.value_or(format_of(path)) == Format::metis ? read_metis(lines) : read_edge_list(lines);
}

}  // namespace teseo::io
