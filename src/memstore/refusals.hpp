// The errors of graph operations, worded once and kept out of the hot paths.
#pragma once

#include <cstdint>

#include "teseo/errors.hpp"

namespace teseo::detail::refuse {

using Origin = Exception::Origin;

[[noreturn]] void reserved_id(Origin origin = {});
[[noreturn]] void missing_vertex(uint64_t id, Origin origin = {});
[[noreturn]] void repeated_vertex(uint64_t id, Origin origin = {});
[[noreturn]] void contested_vertex(uint64_t id, Origin origin = {});
[[noreturn]] void rank_out_of_range(uint64_t rank, uint64_t vertices, Origin origin = {});

[[noreturn]] void self_loop(uint64_t id, Origin origin = {});
[[noreturn]] void missing_edge(uint64_t source, uint64_t destination, Origin origin = {});
[[noreturn]] void repeated_edge(uint64_t source, uint64_t destination, Origin origin = {});
[[noreturn]] void contested_edge(uint64_t source, uint64_t destination, Origin origin = {});

}  // namespace teseo::detail::refuse
