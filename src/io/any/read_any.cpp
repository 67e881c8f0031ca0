#include "teseo/read_any.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <string>

#include "io/any/readers.hpp"
#include "io/any/unpacker.hpp"
#include "io/any/xml_graph.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// In Unicode's normal form C, where an accent is one with its letter; empty if that cannot be made.
std::string composed(const std::string& name) {
    const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> text(
        utf8proc_NFC(reinterpret_cast<const utf8proc_uint8_t*>(name.c_str())), std::free);
    return text ? reinterpret_cast<const char*>(text.get()) : "";
}

void warn_of_unicode_twins(const std::string& file_name, GraphFile& file) {
    constexpr unsigned char first_combining_lead = 0xCC;  // all text without such bytes is composed already
    for (const std::string& name : file.names) {
        if (std::ranges::all_of(name, [](unsigned char byte) { return byte < first_combining_lead; })) continue;
        const std::string twin = composed(name);
        if (twin == name || !std::ranges::binary_search(file.names, twin)) continue;
        file.warnings.push_back(message_in(file_name, 0,
                                           quote(twin) + " is two vertices, whose names differ only in Unicode form; "
                                                         "to make them one, normalise the file (uconv -x nfc)"));
        return;
    }
}

constexpr MoreReaders more_readers{decompress, read_archive, read_xml, read_dot, read_json};

}  // namespace

void add_vertex_table(GraphFile& file, const ReadOptions& options, const CompanionNotice& notice) {
    Reading{options, notice, &more_readers}.add_vertex_table(file);
}

GraphFile read_any(const std::filesystem::path& path, const ReadOptions& options, const CompanionNotice& notice) {
    GraphFile file = Reading{options, notice, &more_readers}.read(path);
    warn_of_unicode_twins(path == "-" ? "standard input" : path.string(), file);
    return file;
}

GraphFile read_any(const std::filesystem::path& path, const ReadOptions& options) {
    return read_any(path, options, [](const std::filesystem::path&) {});
}

}  // namespace teseo::io
