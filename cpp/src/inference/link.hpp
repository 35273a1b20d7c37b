// From a gap in scores to a chance: P(a wins) = lapse + (1 - 2·lapse)·σ(slope·gap + home·venue).
#pragma once

#include "base/types.hpp"

namespace specrank {

struct Link {
  double slope, home, lapse;
};

// Held-out matches. `won` is a's share of the win.
struct Forecasts {
  Eigen::ArrayXd gap, venue, won, weight;
};

// Fisher scoring on the slope and the home term, from `start`. Their prior is centred on `around`,
// with the deviations `slope_doubt` and ½. Returns the link and its penalised loss.
std::pair<Link, double> fit_link(const Forecasts& forecasts, Link start, Link around,
                                 double slope_doubt);

}  // namespace specrank
