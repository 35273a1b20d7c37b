// The eigendecomposition of a dense symmetric matrix. Unlike Eigen's, it can be interrupted.
#pragma once

#include "base/thread_pool.hpp"

namespace specrank {

struct Spectrum {
  Vector values;  // ascending
  Matrix vectors;
};

// Reads only the lower triangle.
Spectrum decompose(Matrix symmetric, ThreadPool& pool);

}  // namespace specrank
