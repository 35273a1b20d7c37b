#include "specrank/loss.hpp"

#include "specrank/hot.hpp"

namespace specrank {
namespace {

template <class T>
void sweep_loss(Loss& loss, std::optional<Sweep<T, 2>>& sweep, const Eigen::VectorX<T>& scores,
                double home, double flip, const Eigen::VectorX<T>& variance, bool expected,
                Team& team) {
  if (!sweep) sweep.emplace(loss.table);
  const PairArrays arrays = loss.table.arrays();
  const hot::LossPoint<T> point{scores.data(), variance.size() ? variance.data() : nullptr, T(home),
                                T(flip), expected};
  std::vector<hot::LossSums> by_lane(loss.table.lanes().size());
  const Eigen::MatrixX2d by_player = (*sweep)(team, [&](Index l, const Lane& lane, T* sums) {
    hot::LossSums total;
    for (const Tile& tile : lane.tiles) {
      hot::loops<T>().loss(arrays, tile, point, loss.curvature.data(), sums, total);
    }
    by_lane[l] = total;
  });
  loss.gradient = by_player.col(0);
  loss.information = by_player.col(1);
  loss.value = loss.home_gradient = loss.home_curvature = loss.home_information = 0;
  for (const hot::LossSums& sums : by_lane) {
    loss.value += sums.value;
    loss.home_gradient += sums.home_gradient;
    loss.home_curvature += sums.home_curvature;
    loss.home_information += sums.home_information;
  }
}

}  // namespace

void Loss::evaluate(const Vector& scores, double home, double flip, const Vector& variance,
                    bool expected, Team& team) {
  if (table.single()) {
    sweep_loss<float>(*this, floats_, scores.cast<float>(), home, flip, variance.cast<float>(),
                      expected, team);
  } else {
    sweep_loss<double>(*this, doubles_, scores, home, flip, variance, expected, team);
  }
  if (!table.venues()) return;
  home_cross = totals(table, team, [&](Index k) {
    const float pull = curvature[k] * table.venues()[k];
    return std::pair{pull, -pull};
  });
}

}  // namespace specrank
