// The model of drifting scores, fitted in one sweep through time as Glicko is.
//
// It never revises the past, so it is rougher than the posterior's mode. But it forecasts every
// match from earlier dates alone, which makes it a cheap and honest judge of settings.
#pragma once

#include <vector>

#include "data/dated.hpp"
#include "data/matches.hpp"

namespace specrank {

// What is known before the first match: one entry a player, then one for the home advantage.
// A player whose time is NaN has not played, and starts at 0 with the settings' first variance.
struct FilterStart {
  Vector means, variances, times;
  Vector offsets;  // the parts of the players' scores that never move; may be empty
};

// Writes the first lane's tempered η for each match to `forecasts`. Each result counts `weight`
// times its own weight as evidence.
FilterSums run_filter(const DatedMatches& dated, const FilterSettings& settings,
                      const FilterStart& start, double weight, Index first_scored, float* forecasts,
                      ThreadPool& pool);

}  // namespace specrank
