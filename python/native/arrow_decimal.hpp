// Arrow's decimals, in which DuckDB has its literals and its sums of integers.
#pragma once

#include <string_view>

#include "column.hpp"

namespace teseo::python {

/// Each value is an integer in two's complement, and stands for that times 10 to the power of minus `scale`.
class DecimalType {
public:
    /// From "d:precision,scale", which has 128 bits, or "d:precision,scale,bits".
    explicit DecimalType(std::string_view format);

    bool is_known() const noexcept { return bits_ == 32 || bits_ == 64 || bits_ == 128 || bits_ == 256; }

    bool has_fraction() const noexcept { return scale_ > 0; }

    /// A whole value is given exactly, and any other as the nearest double.
    void put(Sink& sink, const void* values, size_t place) const;

private:
    int scale_ = 0;
    size_t bits_ = 128;
};

}  // namespace teseo::python
