#include "io/recognise/format.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "io/formats.hpp"
#include "io/options.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view as_table = "export its edges as CSV";
constexpr std::string_view as_graph = "export the graph as GraphML or as an edge list";
constexpr std::string_view unpack = "unpack it first";

struct Foreign {
    std::string_view mark;
    std::string_view kind;
    std::string_view advice;
};

std::string refusal(std::string_view kind, std::string_view advice) {
    return std::string("this is ").append(kind).append(", which is not read; ").append(advice);
}

/// In lower case, from its first word on.
std::string opening_of(LineReader& lines) {
    constexpr size_t enough = 1000;
    std::string_view start = lines.start();
    start.remove_prefix(std::min(start.find_first_not_of(" \t\n"), start.size()));
    return lower_case(start.substr(0, enough));
}

bool opens_json(std::string_view text) {
    if (!text.starts_with('{') && !text.starts_with('[')) return false;
    const size_t next = text.find_first_not_of(" \t\n", 1);
    if (next == std::string_view::npos) return true;
    if (text[0] == '{') return text[next] == '"' || trim(text.substr(0, text.find('\n'))) == "{}";
    const std::string_view first_list = text.substr(0, text.find(']'));
    return text.find_first_of("{[\"]", next) == next ||
           (text.find_first_of("0123456789", next) == next && first_list.find(',') != std::string_view::npos);
}

/// Lists and dictionaries as Python or JavaScript print them: with single quotes, bare keys or tuples.
bool is_like_json(std::string_view text) {
    if (!text.starts_with('{') && !text.starts_with('[')) return false;
    const size_t first = text.find_first_not_of("{[ \t\n");
    if (first == std::string_view::npos) return false;
    if (text[first] == '\'' || (text[first] == '(' && text[0] == '[')) return true;
    const size_t key_end = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_", first);
    return text.substr(0, first).find('{') != std::string_view::npos && key_end != first &&
           key_end != std::string_view::npos && text.substr(key_end).starts_with(": ");
}

bool is_ucinet(std::string_view text) {
    if (text.find_first_of(" ,\t\n") != 2 || !text.starts_with("dl")) return false;
    const std::string_view rest = text.substr(std::min(text.find_first_not_of(" ,\t\n", 2), text.size()));
    const size_t end = std::min(rest.find_first_of(" ="), rest.size());
    return is_one_of(rest.substr(0, end), "n nr nc nm format") &&
           trim(rest.substr(end)).find_first_of("=0123456789") == 0;
}

}  // namespace

void refuse_foreign_bytes(ByteSource& source) {
    constexpr auto kinds = std::to_array<Foreign>({
        {"PAR1", "Parquet", "write it as CSV, for example with DuckDB or pandas"},
        {"ARROW1", "an Arrow or Feather file", "write it as CSV, for example with DuckDB or pandas"},
        {"\xD0\xCF\x11\xE0", "a spreadsheet or another Office file", "save the sheet with the edges as CSV"},
        {"SQLite format 3", "an SQLite database", as_table},
        {"\x89HDF", "an HDF5 file", as_table},
        {"MATLAB ", "a MATLAB file", "write the matrix in Matrix Market format"},
        {"\x93NUMPY", "a NumPy array", "write it as text, with numpy.savetxt"},
        {"\x80\x04\x95", "a Python pickle", as_graph},
        {"\x80\x05\x95", "a Python pickle", as_graph},
        {"RDX", "a file of R data", as_graph},
        {"X\n\0\0\0"sv, "a file of R data", as_graph},
        {"\xE2\x9B\xBE gt", "a file of graph-tool", as_graph},
        {"7z\xBC\xAF", "a 7z archive", unpack},
        {"Rar!\x1A", "a RAR archive", unpack},
        {"\x04\"M\x18", "a file compressed with lz4", unpack},
        {"\x1F\x9D", "a file compressed with compress", unpack},
    });
    const std::string_view start = source.start();
    if (start.starts_with("%PDF-")) source.fail(refusal("a PDF document", "look for the data that goes with it"));
    // A name may start like any of the marks, but text has no such bytes.
    const bool binary =
        std::ranges::any_of(start, [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < '\x1A'); });
    for (const auto& [mark, kind, advice] : kinds) {
        if (binary && start.starts_with(mark)) source.fail(refusal(kind, advice));
    }
    constexpr size_t first_name_in_zip = 30;
    if (!start.starts_with("PK\3\4") || start.size() < first_name_in_zip) return;
    for (const char* part : {"[Content_Types].xml", "_rels/", "docProps/", "xl/", "mimetypeapplication/vnd.oasis"}) {
        if (start.substr(first_name_in_zip).starts_with(part))
            source.fail(refusal("a spreadsheet or another office file", "save the sheet with the edges as CSV"));
    }
}

void refuse_placeholder(LineReader& lines) {
    const std::string text = opening_of(lines);
    const auto refuse = [&](const char* cause) { lines.fail_at(0, cause); };
    if (text.starts_with("version http") && text.find("\noid sha256:") != std::string::npos)
        refuse("this is a Git LFS pointer, and not the file that it stands for; fetch that with 'git lfs pull'");
    if (text.starts_with("/annex/objects/"))
        refuse("this is a git-annex pointer, and not the file that it stands for; fetch that with 'git annex get'");
    const bool html = text.starts_with('<') &&
                      std::ranges::any_of(std::array{"<!doctype html", "<html", "<head>", "<body"},
                                          [&](const char* tag) { return text.find(tag) != std::string::npos; });
    if (html && text.find("<graphml") == std::string::npos && text.find("<gexf") == std::string::npos)
        refuse("this is an HTML page, perhaps an error in the place of a download; download the raw file again");
    if (text.starts_with("404: not found") || text.starts_with("400: invalid request"))
        refuse("this is a server's error in the place of a download; check the address, and download the file again");
}

bool is_json(LineReader& lines) {
    const std::string text = opening_of(lines);
    return !is_like_json(text) && opens_json(text);
}

void refuse_foreign_text(LineReader& lines, const std::filesystem::path& name) {
    constexpr auto by_opening = std::to_array<Foreign>({
        {"nodedef>", "GDF", as_graph},
        {"leda.graph", "a LEDA graph", as_graph},
        {"(tlp ", "a Tulip graph", as_graph},
        {"*node data", "NetDraw's VNA", as_graph},
        {"*tie data", "NetDraw's VNA", as_graph},
        {"adjacencygraph\n", "Ligra's adjacency format", as_graph},
        {"weightedadjacencygraph\n", "Ligra's adjacency format", as_graph},
        {">>graph6<<", "graph6", as_graph},
        {">>sparse6<<", "sparse6", as_graph},
    });
    constexpr auto by_ending = std::to_array<Foreign>({
        {".tgf", "the Trivial Graph Format", as_graph},
        {".lgl", "LGL", as_graph},
        {".g6", "graph6", as_graph},
        {".s6", "sparse6", as_graph},
    });
    const std::string text = opening_of(lines);
    if (text.starts_with("@prefix ")) {
        const std::string advice =
            "write it as N-Triples, and give the columns by position" + advise(Option::columns, "1,3");
        lines.fail_at(0, refusal("RDF in Turtle", advice));
    }
    if (is_like_json(text)) {
        lines.fail_at(0, "this looks like JSON, but is not: it may be what Python or JavaScript prints of an object; " +
                             std::string(as_graph));
    }
    if (opens_json(text)) {
        lines.fail_at(0, refusal("JSON", "write it as CSV, for example with jq"));
    }
    if (is_ucinet(text)) lines.fail_at(0, refusal("UCINET DL", "export the graph as Pajek, or with Gephi as GraphML"));
    for (const auto& [mark, kind, advice] : by_opening) {
        if (text.starts_with(mark)) lines.fail_at(0, refusal(kind, advice));
    }
    for (const auto& [mark, kind, advice] : by_ending) {
        if (plain_name(name).extension() == mark && !text.starts_with("# directed graph\n") &&
            !text.starts_with("# undirected graph\n"))
            lines.fail_at(0, refusal(kind, advice));
    }
}

}  // namespace teseo::io
