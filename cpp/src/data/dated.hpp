// Matches in time order, as the hot loops take them.
#pragma once

#include "base/plain.hpp"

namespace specrank {

// Borrowed arrays. An outcome runs from -1, a loss for a, to 1: it is a share of a win.
struct DatedMatches {
  Matches matches;
  const double* times;        // ascending
  Grid<const float> context;  // one row a match, in a's favour; each column has an effect
  Entries lineups;  // for the filter, if they stand for a and b; their values are signed shares
};

constexpr Index kMostContext = 8;

// Throws unless the times ascend, the ids are in range and the context fits.
void check(const DatedMatches& dated);

// The home advantage drifts too, at this share of the variance of a player's drift.
constexpr double kHomeDrift = 0.01;

// The one-sweep filter of filter.hpp tries this many settings side by side.
constexpr int kLanes = 8;
using Lanes = float[kLanes];

struct FilterSettings {
  Lanes rate, reversion;  // as in chain.hpp
  Lanes first_variance;
  Lanes unit;  // results see η/unit
  Lanes effects[kMostContext];
};

// What the filter believes about a score. One fills a cache line.
struct alignas(64) Belief {
  Lanes mean, variance;
};

// How well the first lane forecast who won, with Gauss–Newton's derivatives. Their direction l
// moves to lane l's settings.
struct FilterSums {
  double loss = 0, gradient[kLanes] = {}, hessian[kLanes][kLanes] = {};
};

}  // namespace specrank
