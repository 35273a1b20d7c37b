#include "specrank/loss.hpp"

namespace specrank {
namespace {

// Pairs are gathered in batches, so that the exponentials and logarithms vectorise.
constexpr Index kBatch = 256;
using Batch = Eigen::Array<double, Eigen::Dynamic, 1, 0, kBatch>;

struct Derivatives {
  Batch value, slope, curvature, information;
};

void logistic(const Batch& eta, const Batch& wins, const Batch& losses, Derivatives& out) {
  const Batch odds = (-eta).exp(), p = (1 + odds).inverse(), q = odds * p;
  out.value = (wins + losses) * (1 + odds).log() + losses * eta;
  out.slope = losses * p - wins * q;
  out.curvature = out.information = (wins + losses) * p * q;
}

void flipped(const Batch& eta, const Batch& wins, const Batch& losses, double flip,
             Derivatives& out) {
  const Batch odds = (-eta).exp(), s = (1 + odds).inverse();
  const Batch p = flip + (1 - 2 * flip) * s, q = 1 - p;
  const Batch rise = (1 - 2 * flip) * s * (odds * s);  // dp/dη
  const Batch shared = rise / (p * q), up = shared * q, down = shared * p;
  out.value = -(wins * p.log() + losses * q.log());
  out.slope = losses * down - wins * up;
  out.curvature = wins * up.square() + losses * down.square() + out.slope * (1 - 2 * s);
  out.information = (wins + losses) * up * down;
}

}  // namespace

void Loss::evaluate(const Vector& scores, double home, double flip, const Vector& variance,
                    bool expected, Team& team) {
  const Index n = table.players();
  const std::int8_t* venues = table.venues();
  const bool averaged = variance.size() > 0;
  if (by_player_.size() == 0) by_player_.resize(2, 2 * n);
  team.split(2 * n, 1 << 15,
             [&](Index at, Index size) { by_player_.middleCols(at, size).setZero(); });
  Vector cross = Vector::Zero(venues ? 2 * n : 0);
  Eigen::Matrix4Xd by_band = Eigen::Matrix4Xd::Zero(4, table.bands());

  table.sweep(team, [&](const Tile& tile) {
    Derivatives d;
    for (Index at = tile.begin; at < tile.end; at += kBatch) {
      const Index size = std::min(kBatch, tile.end - at);
      const Pair* pairs = table.pairs() + at;
      const auto row = [&, first = tile.row](Index k) { return first + pairs[k].row; };
      const auto column = [&, first = tile.column](Index k) { return first + pairs[k].column; };

      Batch eta(size), net(size), venue, kappa;
      for (Index k = 0; k < size; ++k) {
        eta[k] = scores[row(k)] - scores[column(k)];
        net[k] = pairs[k].net;
      }
      if (venues) {
        venue = Eigen::Array<std::int8_t, Eigen::Dynamic, 1>::Map(venues + at, size).cast<double>();
        eta += home * venue;
      }
      if (averaged) {
        kappa.resize(size);
        for (Index k = 0; k < size; ++k) kappa[k] = variance[row(k)] + variance[column(k)];
        kappa = (1 + double(EIGEN_PI) / 8 * kappa).sqrt().inverse();
        eta *= kappa;
      }
      eta = eta.max(-300).min(300);
      const Batch weight = Eigen::ArrayXf::Map(table.weights() + at, size).cast<double>();
      const Batch wins = (0.5 * (weight + table.unit() * net)).max(0).min(weight);
      if (flip > 0) flipped(eta, wins, weight - wins, flip, d);
      if (flip == 0) logistic(eta, wins, weight - wins, d);
      if (expected) d.curvature = d.information;
      if (averaged) {  // the loss is ℓ(κη)/κ
        d.value /= kappa;
        d.curvature *= kappa;
        d.information *= kappa;
      }

      // The floor keeps slow subnormal floats out of the products.
      Eigen::ArrayXf::Map(curvature.data() + at, size) = (d.curvature + 1e-25).cast<float>();
      double* const sums = by_player_.data();
      for (Index k = 0; k < size; ++k) {
        const double slope = d.slope[k], information = d.information[k];
        Eigen::Vector2d::Map(sums + 2 * row(k)) += Eigen::Vector2d(slope, information);
        Eigen::Vector2d::Map(sums + 2 * (n + column(k))) += Eigen::Vector2d(-slope, information);
      }
      by_band(0, tile.band) += d.value.sum();
      if (!venues) continue;
      for (Index k = 0; k < size; ++k) {
        cross[row(k)] += d.curvature[k] * venue[k];
        cross[n + column(k)] -= d.curvature[k] * venue[k];
      }
      by_band(1, tile.band) += (d.slope * venue).sum();
      by_band(2, tile.band) += (d.curvature * venue.abs()).sum();
      by_band(3, tile.band) += (d.information * venue.abs()).sum();
    }
  });

  gradient.resize(n);
  information.resize(n);
  team.split(n, 1 << 15, [&](Index at, Index size) {
    for (Index i = at; i < at + size; ++i) {
      gradient[i] = by_player_(0, i) + by_player_(0, n + i);
      information[i] = by_player_(1, i) + by_player_(1, n + i);
    }
  });
  if (venues) home_cross = cross.head(n) + cross.tail(n);
  value = by_band.row(0).sum();
  home_gradient = by_band.row(1).sum();
  home_curvature = by_band.row(2).sum();
  home_information = by_band.row(3).sum();
}

}  // namespace specrank
