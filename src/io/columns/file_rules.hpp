// The rule for the columns of a table, which the Python package applies to Parquet and to data
// frames too.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "teseo/errors.hpp"

namespace teseo::io {

/// A column's heading, and what is known of the values below it, missing ones aside.
struct Heading {
    std::string text;
    bool numbers = false;      ///< all are numbers
    bool mixed = false;        ///< most are numbers, but not all
    bool times = false;        ///< all are dates, or numbers of the size of Unix times
    bool row_numbers = false;  ///< they count the rows
    bool empty = false;        ///< there are none
    bool unclear = false;  ///< they may be amounts all the same: with a unit, of another type, or only in later rows
};

/// What the user has said of a column: nothing, its heading, or its place from 0.
using AskedColumn = std::variant<std::monostate, std::string, size_t>;

struct ColumnRequest {
    AskedColumn source{};
    AskedColumn target{};
    AskedColumn weight{};
    bool no_weight = false;  ///< the user wants none, so that no column is missed
    /// The rule of Python's add_edges. Where each end is asked for, or is called "source" or "target", only a column
    /// called "weight" is the weight by default. Another that a file would have taken gets a warning.
    bool frame = false;
    bool guesses_weight = true;  ///< as in ReadOptions
    /// The other columns are kept as attributes. So they raise no doubt beside one that is called "weight", nor in a
    /// frame.
    bool keeps_others = false;
    std::optional<size_t> time{};  ///< the place of a multigraph's times, which are no weights unless that is asked for
};

/// The caller's words, for the advice in warnings and errors.
struct ColumnTerms {
    std::string ends;             ///< how to name the ends: "--columns", "columns=" or "source= and target="
    std::string weight;           ///< how to name the weight: "--columns", "columns=" or "weight="
    std::string noun = "column";  ///< or "attribute"
    std::string matrix{};         ///< how to ask for an adjacency matrix, if the caller reads those
};

/// Places from 0.
struct ChosenColumns {
    size_t source = 0;
    size_t target = 1;
    std::optional<size_t> weight{};
    std::vector<std::string> warnings{};  ///< they do not name the input
};

/// The columns cannot be chosen. what() does not name the input.
class ColumnError : public LogicalError {
public:
    enum class Cause {
        missing,    ///< no column is what was asked for, or is clearly an end
        ambiguous,  ///< two columns have a heading that matters, or one was asked for as both ends
    };

    ColumnError(Cause cause, const std::string& message) : LogicalError(message), cause_(cause) {}
    Cause cause() const noexcept { return cause_; }

private:
    Cause cause_;
};

/// The one rule for which columns of a table are the source, the target and the weight. Call it once for a whole input.
/// A heading that is asked for is sought as it is written, and failing that in any case. Throws a ColumnError.
ChosenColumns choose_columns(std::span<const Heading> headings, const ColumnRequest& request, const ColumnTerms& terms);

/// The one rule for which column has a multigraph's times, if any: the one asked for, or else the one called "time".
/// Failing that, a file's is the one that looks most like it, and for a `frame` that only gets a warning.
std::optional<size_t> choose_time(std::span<const Heading> headings, const AskedColumn& asked, bool frame,
                                  std::vector<std::string>& warnings);

}  // namespace teseo::io
