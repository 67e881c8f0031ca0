// What transactions have seen and written, and whether their isolation can explain it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <variant>
#include <vector>

namespace teseo::stress {

/// The model of a database is one ordered map. A key is a subject, a kind of fact, and two numbers.
using Key = std::array<uint64_t, 4>;
using Facts = std::map<Key, uint64_t>;

/// An edge from a to b is the fact (out, a, b), and (in, b, a) too if it is directed.
enum Kind : uint64_t { vertex, out, in, row };

/// The keys that agree with `key` in their first `length` numbers.
struct Prefix {
    Key key;
    size_t length = 4;
};

struct Read {
    Prefix where;
    Facts found;
};
struct Count {
    Prefix where;
    uint64_t found;
};
struct Write {
    Key key;
    std::optional<uint64_t> value;
};
using Step = std::variant<Read, Count, Write>;

/// One transaction. Its times are those of the engine's clock, which counts the commits.
struct Record {
    /// commit() does not tell its time. One thread alone uses it, whose commits take the times that no other has.
    static constexpr uint64_t untold = UINT64_MAX;

    uint64_t snapshot = 0;
    std::optional<uint64_t> commit{};
    std::vector<Step> steps{};
    bool is_serializable = false;
};

/// Replays the commits, which took the times after `start`, on the initial state, and returns the state that they
/// leave. Throws unless
/// - each read found what the commits up to its snapshot, and its own transaction, had written;
/// - no two concurrent transactions committed a write to the same key;
/// - each read of a serializable transaction would have found the same just before its commit;
/// - no commit left an edge without its ends.
Facts verify(std::vector<Record> history, uint64_t start, Facts initial);

}  // namespace teseo::stress
