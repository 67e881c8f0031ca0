// teseo: an embedded transactional graph store. This header gives the whole engine, and compiles as C++17 and later.
#pragma once

// The original Teseo's header brings these, and its clients rely on that.
#include <cassert>
#include <chrono>
#include <cinttypes>
#include <condition_variable>
#include <future>
#include <iostream>
#include <mutex>

#include "teseo/codec.hpp"
#include "teseo/database.hpp"
#include "teseo/errors.hpp"
#include "teseo/graph.hpp"
#include "teseo/iterator.hpp"
#include "teseo/options.hpp"
#include "teseo/statistics.hpp"
#include "teseo/table.hpp"
#include "teseo/transaction.hpp"
