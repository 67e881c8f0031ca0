#include "base/simd.hpp"

#include <algorithm>
#include <vector>

#include "support/catch.hpp"
#include "support/random.hpp"

namespace teseo::test {

TEST_CASE("the vector search and the portable one agree with std::find", "[base]") {
    Random random(2);
    for (size_t size = 0; size < 70; ++size) {
        std::vector<uint32_t> values(size);
        for (uint32_t& value : values) value = static_cast<uint32_t>(random.below(40));
        for (size_t from = 0; from <= size; ++from) {
            for (uint32_t wanted = 0; wanted < 40; wanted += 3) {
                const uint32_t* data = values.data();
                const auto expected = static_cast<size_t>(std::find(data + from, data + size, wanted) - data);
                REQUIRE(detail::simd::find_portable(data, from, size, wanted) == expected);
                REQUIRE(detail::simd::find(data, from, size, wanted) == expected);
            }
        }
    }
}

}  // namespace teseo::test
