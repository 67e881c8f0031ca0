#include <cxxabi.h>

#include <cstdlib>
#include <memory>
#include <new>

#include "teseo/detail/table/codecs.hpp"

namespace teseo::detail {

std::string readable_name(const std::type_info& type) {
    int status = 0;
    const std::unique_ptr<char, void (*)(void*)> name(abi::__cxa_demangle(type.name(), nullptr, nullptr, &status),
                                                      std::free);
    if (status == -1) throw std::bad_alloc();
    return name ? name.get() : type.name();
}

}  // namespace teseo::detail
