// Stops a long call, and tells of its progress. C++20.
#pragma once

#if __cplusplus < 202002L
#error "teseo/control.hpp needs C++20: compile with -std=c++20"
#else

#include "teseo/detail/base/control.hpp"

namespace teseo {

/// A `std::stop_token stop`, and a function `progress` that hears what share of the work is done, from 0 to 1.
using kernels::Control;
/// What a call throws once its stop has been requested.
using kernels::Stopped;

/// Returns `work()`. Each long call that this thread makes in there reports to `control`, from 0 to 1, and can be
/// stopped by it. Those are insert_edges() and remove_edges(), opening a database, checkpoint(), backup() and the
/// kernels, also where another call makes them, as loading a file or projecting a typed graph does.
///
/// A call that is stopped leaves nothing half done: a batch is taken back and its transaction goes on, and the files of
/// a database hold what they held. If the progress function uses the transaction of a batch, or closes, checkpoints or
/// backs up the database whose files are being written, that is a LogicalError.
template <class Work>
decltype(auto) controlled(const Control& control, Work&& work) {
    return detail::under(control, work);
}

}  // namespace teseo

#endif
