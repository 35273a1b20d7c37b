// What players bring to a match from strictly earlier dates, so that it gives no result away.
#pragma once

#include "data/matches.hpp"

namespace specrank {

// log(1 + matches so far), a first appearance, and log(1 + time idle / idle_scale).
constexpr Index kExperienceColumns = 3;

// By player. `first` and `last` are times, and NaN before the first match.
struct Careers {
  Vector played, first, last;
  Vector dates;  // how many they have played on
};

// Carries `careers` through the matches. If `out` has columns, it gets a's experience less b's.
void count_experience(const Matches& matches, const double* times, double idle_scale,
                      Careers& careers, Grid<float> out);

// The same for contests of any size. `out` gets each entry's own experience.
void count_experience(const Entries& entries, const double* times, const double* weights,
                      double idle_scale, Careers& careers, Grid<float> out);

}  // namespace specrank
