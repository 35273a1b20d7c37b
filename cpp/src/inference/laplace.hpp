// The Gaussian approximation of a posterior, from its curvature at the current point.
#pragma once

#include "inference/posterior.hpp"

namespace specrank {

struct Uncertainty {
  Vector scores;      // the standard deviations of the scores, less the mean of the players' last
  Vector level;       // one more row of the R below, for the mean score
  Matrix parameters;  // R, where RRᵀ is the covariance of β, then the effects
};

// Exact with `samples` 0; otherwise estimated from at most that many sparse solves.
Uncertainty laplace(Posterior& posterior, int samples, std::uint64_t seed);

}  // namespace specrank
