// Descriptors 0, 1 and 2, any of which the command's parent may have closed.
#pragma once

namespace teseo::cli {

/// Fills each closed one with a stand-in that can be neither read nor written. Else the next file to be opened would
/// get its number, and with it the timings or the results. Call it before anything is opened.
void reserve_standard_streams();

/// Whether a descriptor is closed, or such a stand-in.
bool is_closed(int descriptor) noexcept;

}  // namespace teseo::cli
