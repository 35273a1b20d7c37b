// The eigendecomposition of a dense symmetric matrix. Unlike Eigen's, it can be interrupted.
#pragma once

#include "specrank/team.hpp"

namespace specrank {

struct Spectrum {
  Vector values;  // ascending
  Matrix vectors;
};

// Reads only the lower triangle.
Spectrum decompose(Matrix symmetric, Team& team);

}  // namespace specrank
