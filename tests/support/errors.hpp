#pragma once

#include <stdexcept>

namespace teseo::test {

/// The Error that `action` throws.
template <class Error, class Action>
Error thrown_by(const Action& action) {
    try {
        action();
    } catch (const Error& error) {
        return error;
    }
    throw std::logic_error("nothing was thrown");
}

}  // namespace teseo::test
