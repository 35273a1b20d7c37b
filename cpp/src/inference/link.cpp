#include "inference/link.hpp"

namespace specrank {
namespace {

// The penalised loss at a link, and the step that Fisher scoring takes from there.
struct Scored {
  Link link;
  double loss, slope_step, home_step, expected_gain;
};

Scored scored(const Forecasts& f, Link link, Link around, double slope_doubt) {
  const double precision = 1 / (slope_doubt * slope_doubt), range = 1 - 2 * link.lapse;
  double pull = precision * (link.slope - around.slope), home_pull = 4 * (link.home - around.home);
  double loss = (pull * (link.slope - around.slope) + home_pull * (link.home - around.home)) / 2;
  double own = precision, cross = 0, home_own = 4;
  for (Index k = 0; k < f.gap.size(); ++k) {
    const double gap = f.gap[k], venue = f.venue[k], won = f.won[k];
    const double s = 1 / (1 + std::exp(std::min(-link.slope * gap - link.home * venue, 700.0)));
    const double p = std::clamp(link.lapse + range * s, 1e-12, 1 - 1e-12);
    const double rise = range * s * (1 - s), ratio = f.weight[k] * rise / (p * (1 - p));
    if (won > 0) loss -= f.weight[k] * won * std::log(p);
    if (won < 1) loss -= f.weight[k] * (1 - won) * std::log(1 - p);
    pull += ratio * (p - won) * gap;
    home_pull += ratio * (p - won) * venue;
    own += ratio * rise * gap * gap;
    cross += ratio * rise * gap * venue;
    home_own += ratio * rise * venue * venue;
  }
  const double determinant = own * home_own - cross * cross;
  const double slope_step = (home_own * pull - cross * home_pull) / determinant;
  const double home_step = (own * home_pull - cross * pull) / determinant;
  return {link, loss, slope_step, home_step, (pull * slope_step + home_pull * home_step) / 2};
}

}  // namespace

std::pair<Link, double> fit_link(const Forecasts& forecasts, Link start, Link around,
                                 double slope_doubt) {
  const Index count = forecasts.gap.size();
  require(forecasts.venue.size() == count && forecasts.won.size() == count &&
              forecasts.weight.size() == count,
          "the arrays differ in length");
  Scored best = scored(forecasts, start, around, slope_doubt);
  double length = 1;
  for (int k = 0; k < 100 && length > 4e-4; ++k) {
    // The slope stays positive: a probability never contradicts the ranking.
    const double slope =
        std::max({best.link.slope - length * best.slope_step, best.link.slope / 10, 1e-6});
    const Link next{slope, best.link.home - length * best.home_step, start.lapse};
    if (best.expected_gain < 1e-2 && length == 1) return {next, best.loss - best.expected_gain};
    const Scored trial = scored(forecasts, next, around, slope_doubt);
    const double gain = best.loss - trial.loss;
    length = gain >= -1e-9 ? 1 : length / 2;
    if (length < 1) continue;
    best = trial;
    if (gain < 1e-3) break;
  }
  return {best.link, best.loss};
}

}  // namespace specrank
