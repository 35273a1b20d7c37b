// The evidence, or marginal likelihood: the one objective by which hyperparameters are chosen.
//
// Each match's loss is averaged over the variance of its gap, and reaches each player as a Gaussian
// message. The messages' likelihood under a term's prior is cheap, and has the evidence's gradient.
#pragma once

#include <vector>

#include "inference/posterior.hpp"

namespace specrank {

// Over the logarithms of the hyperparameters that are fitted. It is normal, but may be flat for a
// variance x that can be 0. That has an exponential prior, times e^(-k²·atan(t / k)), where t is x
// in its standard errors and k is its `sparsity`. So x stays at 0 until the evidence rises by k
// standard errors, leaves 0 without a jump, and is not held back once it is clear.
struct Hyperprior {
  std::vector<Index> fitted;  // their places among all the terms' hyperparameters
  Vector centre;
  Matrix precision;
  Vector sparsity, mean;  // of such a variance; the sparsity is 0 for the rest
  Vector highest;         // where it ends, since results without an upset favour ever wider priors
};

// A small league is settled further, as its rounds cost next to nothing.
inline double default_settled(Index matches) { return matches <= 10'000 ? 0.002 : 0.01; }

// Finds the mode. On the way it fits the hyperparameters and, for an averaged model, the variance
// of each player effect, until a round changes those and the scores by under the share `settled`.
// A `tolerance` of 0 leaves it at that, with no last solve.
void fit(Posterior& posterior, const Hyperprior& hyperprior, double tolerance,
         double settled = 0.01);

// Of an averaged model that has been fitted, without its hyperprior.
double log_evidence(Posterior& posterior);

// Every term's, side by side.
Vector hyperparameters(const Posterior& posterior);
Vector significance(const Posterior& posterior);  // each one's size, in its standard errors

}  // namespace specrank
