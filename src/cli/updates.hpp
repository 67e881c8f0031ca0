// A file of lines "+ a b [weight]", "- a b", "+ v" and "- v".
#pragma once

#include <optional>
#include <string>

#include "cli/arguments.hpp"
#include "io/text/cells.hpp"
#include "io/text/file_names.hpp"
#include "io/text/line_reader.hpp"
#include "io/text/weights.hpp"

namespace teseo::cli {

struct Update {
    bool adds;
    std::string source;
    std::optional<std::string> destination;  ///< none for a vertex
    std::optional<double> weight;
};

class UpdateReader {
public:
    explicit UpdateReader(const Input& input) : lines(input.path, input.options) {}

    /// Nothing at the end of the file.
    std::optional<Update> next();

    /// Its messages name the line of the last update.
    io::LineReader lines;

private:
    io::Cells cells_;
    io::Weights weights_{lines, io::blanks};
    io::GraphFile notes_;
    io::FileNames names_{lines, notes_};
};

}  // namespace teseo::cli
