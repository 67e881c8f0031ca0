// teseo: an embedded transactional graph store. This header gives the whole engine, and compiles as C++17 and later.
#pragma once

#include "teseo/codec.hpp"
#include "teseo/database.hpp"
#include "teseo/errors.hpp"
#include "teseo/graph.hpp"
#include "teseo/iterator.hpp"
#include "teseo/options.hpp"
#include "teseo/statistics.hpp"
#include "teseo/table.hpp"
#include "teseo/transaction.hpp"
