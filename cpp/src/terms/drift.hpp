// What a time does to a parameter that drifts: θ becomes decay·θ, plus noise of the variance
// gained.
#pragma once

#include <cmath>

namespace specrank {

struct Transition {
  double decay, gained;
};

// Of an Ornstein–Uhlenbeck process, whose variance grows at `rate`.
inline Transition transition(double rate, double reversion, double time) {
  const double x = reversion * time;
  // (1 - e^-x) / x, by its series where that is exact to nine digits.
  const double ratio = x < 0.02 ? 1 - x / 2 * (1 - x * (1.0 / 3 - x / 12)) : -std::expm1(-x) / x;
  return {1 - x * ratio, rate * time * ratio * (1 - x * ratio / 2)};
}

}  // namespace specrank
