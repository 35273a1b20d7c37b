#include "observations/contest_loss.hpp"

namespace specrank {
namespace {

// How far a row can move, in two players' worth, if no score moves by more than 1.
double sway_of(const Entries& rows) {
  double most = 2;
  for (Index k = 0; k < rows.count; ++k) {
    double sum = 0;
    for (Index i = rows.starts[k]; i < rows.starts[k + 1]; ++i) sum += std::abs(rows.values[i]);
    most = std::max(most, sum);
  }
  return most / 2;
}

}  // namespace

ContestLoss::ContestLoss(Index scores, const Entries& rows, Effects effects,
                         std::unique_ptr<Observation> observation, double comparisons,
                         ThreadPool& pool)
    : Loss({scores, effects.size(), comparisons, false, sway_of(rows)}),
      rows_(rows),
      effects_(std::move(effects)),
      observation_(std::move(observation)),
      pool_(pool) {
  require(observation_->slope.size() == rows.count + observation_->parameters(),
          "the design does not fit what was observed");
}

template <bool squared>
Vector ContestLoss::to_rows(const Vector& scores, VectorIn effects) const {
  Vector out = Vector::Zero(observation_->slope.size());
  pool_.split(out.size(), 1 << 13, [&](Index begin, Index length) {
    for (Index k = begin; k < std::min(begin + length, rows_.count); ++k) {
      double sum = 0;
      for (Index i = rows_.starts[k]; i < rows_.starts[k + 1]; ++i) {
        sum += (squared ? rows_.values[i] : 1) * rows_.values[i] * scores[rows_.players[i]];
      }
      out[k] = sum;
    }
    if (!squared) effects_.add_rows(effects, begin, length, &out[begin]);
  });
  return out;
}

template <bool squared>
Gradient ContestLoss::from_rows(const Vector& by_row) const {
  // A piece adds into an array of its own, so it should hold several rows for each score.
  const Index piece = std::max<Index>({1 << 14, 2 * shape.scores, rows_.count / 16});
  const Vector sums = pool_.sum<Vector>(by_row.size(), piece, [&](Index begin, Index length) {
    Vector part = Vector::Zero(shape.scores + shape.effects);
    for (Index k = begin; k < std::min(begin + length, rows_.count); ++k) {
      const double pull = by_row[k];
      for (Index i = rows_.starts[k]; i < rows_.starts[k + 1]; ++i) {
        part[rows_.players[i]] += (squared ? rows_.values[i] : 1) * rows_.values[i] * pull;
      }
    }
    effects_.add_sums(by_row.data() + begin, begin, length, squared, part.data() + shape.scores);
    return part;
  });
  return {sums.head(shape.scores), sums.tail(shape.effects)};
}

void ContestLoss::evaluate(const Point& point) {
  const Vector doubt =
      point.variance.size() ? to_rows<true>(point.variance, point.effects) : Vector();
  value = observation_->evaluate(to_rows<false>(point.scores, point.effects), doubt, point, pool_);
  gradient = from_rows<false>(observation_->slope);
  information = from_rows<true>(observation_->information);
}

Gradient ContestLoss::hessian_times(VectorIn scores, VectorIn effects) {
  return from_rows<false>(observation_->hessian_times(to_rows<false>(scores, effects), pool_));
}

Gradient ContestLoss::noise(std::uint64_t stream) {
  return from_rows<false>(observation_->noise(stream));
}

}  // namespace specrank
