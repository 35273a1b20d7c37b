// What the curvature of a posterior says: how wide its priors should be, and how sure it is.
#pragma once

#include "inference/posterior.hpp"

namespace specrank {

// Finds the mode. On the way, fits the precisions that ask for it by marginal likelihood and, for
// an averaged model, the variance of each player's own term.
void fit(Posterior& posterior, double tolerance);

// The Laplace approximation at the current point.
struct Spread {
  Vector scores;      // the standard deviations of the scores, less the mean of the players' last
  Vector level;       // one more row of the R below, for the mean score
  Matrix parameters;  // R, where RRᵀ is the covariance of β, then γ
};

// Exact with `samples` 0; otherwise estimated from at most that many sparse solves.
Spread laplace(Posterior& posterior, int samples, std::uint64_t seed);

}  // namespace specrank
