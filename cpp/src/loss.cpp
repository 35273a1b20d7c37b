#include "specrank/loss.hpp"

namespace specrank {
namespace {

// One evaluation, in floats or doubles. Pairs are gathered in batches, so that the exponentials
// and logarithms vectorise.
template <class T>
class Evaluation {
 public:
  static constexpr Index kBatch = 256;

  Evaluation(Loss& loss, const Vector& scores, double home, double flip, const Vector& variance,
             bool expected)
      : loss_(loss),
        scores_(scores.cast<T>()),
        variance_(variance.cast<T>()),
        home_(T(home)),
        flip_(T(flip)),
        expected_(expected) {}

  // Adds the pairs from slot `at` to each player's gradient and information in `sums`. Returns
  // their loss, then their gradient, curvature and information for the home advantage.
  Eigen::Vector4d add_batch(const Tile& tile, Index at, T* sums) const {
    const PairTable& table = loss_.table;
    const Index size = std::min(kBatch, tile.end - at);
    const Pair* pairs = table.pairs() + at;
    Batch eta(size), net(size), venue, kappa;
    const T *row_scores = &scores_[tile.row], *column_scores = &scores_[tile.column];
    for (Index k = 0; k < size; ++k) {
      eta[k] = row_scores[pairs[k].row] - column_scores[pairs[k].column];
    }
    for (Index k = 0; k < size; ++k) net[k] = pairs[k].net;
    if (table.venues()) {
      venue = Eigen::ArrayX<std::int8_t>::Map(table.venues() + at, size).cast<T>();
      eta += home_ * venue;
    }
    if (variance_.size()) {
      kappa.resize(size);
      const T *rows = &variance_[tile.row], *columns = &variance_[tile.column];
      for (Index k = 0; k < size; ++k) kappa[k] = rows[pairs[k].row] + columns[pairs[k].column];
      kappa = (1 + T(EIGEN_PI / 8) * kappa).sqrt().inverse();
      eta *= kappa;
    }
    Batch weight(size);
    std::copy_n(table.weights() + at, size, weight.data());
    const Batch wins = (T(0.5) * (weight + T(table.unit()) * net)).max(0).min(weight);
    Derivatives d = flip_ > 0 ? flipped(eta, wins, weight - wins) : plain(eta, wins, weight - wins);
    if (expected_) d.curvature = d.information;
    if (variance_.size()) {  // the loss is ℓ(κη)/κ
      d.value /= kappa;
      d.curvature *= kappa;
      d.information *= kappa;
    }

    // The floor keeps slow subnormal floats out of the products.
    float* curvature = loss_.curvature.data() + at;
    for (Index k = 0; k < size; ++k) curvature[k] = float(d.curvature[k] + T(1e-25));
    T *row_sums = sums + 2 * tile.row, *column_sums = sums + 2 * tile.column;
    for (Index k = 0; k < size; ++k) {
      const T slope = d.slope[k], information = d.information[k];
      T *row = row_sums + 2 * pairs[k].row, *column = column_sums + 2 * pairs[k].column;
      row[0] += slope;
      row[1] += information;
      column[0] -= slope;
      column[1] += information;
    }
    if (!table.venues()) return {d.value.sum(), 0, 0, 0};
    return {d.value.sum(), (d.slope * venue).sum(), (d.curvature * venue.abs()).sum(),
            (d.information * venue.abs()).sum()};
  }

 private:
  using Batch = Eigen::Array<T, Eigen::Dynamic, 1, 0, kBatch>;
  struct Derivatives {
    Batch value, slope, curvature, information;
  };
  static constexpr T kReach =
      sizeof(T) == 4 ? 40 : 300;  // of η, before exp leaves the type's range

  static Derivatives plain(const Batch& eta, const Batch& wins, const Batch& losses) {
    const Batch bounded = eta.max(-kReach).min(kReach);
    const Batch odds = (-bounded).exp(), p = (1 + odds).inverse(), q = odds * p;
    const Batch curvature = (wins + losses) * p * q;
    return {(wins + losses) * ((1 + odds).log() + (bounded - eta).max(0)) + losses * eta,
            losses * p - wins * q, curvature, curvature};
  }

  Derivatives flipped(const Batch& eta, const Batch& wins, const Batch& losses) const {
    const Batch odds = (-eta.max(-kReach).min(kReach)).exp(), s = (1 + odds).inverse();
    const Batch p = flip_ + (1 - 2 * flip_) * s, q = flip_ + (1 - 2 * flip_) * odds * s;
    const Batch rise = (1 - 2 * flip_) * s * (odds * s);  // dp/dη
    const Batch shared = rise / (p * q), up = shared * q, down = shared * p;
    const Batch slope = losses * down - wins * up;
    return {-(wins * p.log() + losses * q.log()), slope,
            wins * up.square() + losses * down.square() + slope * (1 - 2 * s),
            (wins + losses) * up * down};
  }

  Loss& loss_;
  Eigen::VectorX<T> scores_, variance_;
  T home_, flip_;
  bool expected_;
};

template <class T>
void sweep_loss(Loss& loss, std::optional<Sweep<T, 2>>& sweep, const Evaluation<T>& evaluation,
                Team& team) {
  if (!sweep) sweep.emplace(loss.table);
  Eigen::Matrix4Xd by_lane = Eigen::Matrix4Xd::Zero(4, loss.table.lanes().size());
  const Eigen::MatrixX2d by_player = (*sweep)(team, [&](Index l, const Lane& lane, T* sums) {
    Eigen::Vector4d total = Eigen::Vector4d::Zero();
    for (const Tile& tile : lane.tiles) {
      for (Index at = tile.begin; at < tile.end; at += evaluation.kBatch) {
        total += evaluation.add_batch(tile, at, sums);
      }
    }
    by_lane.col(l) = total;
  });
  loss.gradient = by_player.col(0);
  loss.information = by_player.col(1);
  loss.value = by_lane.row(0).sum();
  loss.home_gradient = by_lane.row(1).sum();
  loss.home_curvature = by_lane.row(2).sum();
  loss.home_information = by_lane.row(3).sum();
}

}  // namespace

void Loss::evaluate(const Vector& scores, double home, double flip, const Vector& variance,
                    bool expected, Team& team) {
  if (table.single()) {
    sweep_loss<float>(*this, floats_, {*this, scores, home, flip, variance, expected}, team);
  } else {
    sweep_loss<double>(*this, doubles_, {*this, scores, home, flip, variance, expected}, team);
  }
  if (!table.venues()) return;
  home_cross = totals(table, team, [&](Index k) {
    const float pull = curvature[k] * table.venues()[k];
    return std::pair{pull, -pull};
  });
}

}  // namespace specrank
