#include "observations/contest_loss.hpp"

namespace specrank {
namespace {

// How far a row can move, in two players' worth, if no score or effect moves by more than 1.
double sway_of(const Design& design) {
  const Entries& rows = design.rows;
  double most = 2;
  for (Index k = 0; k < rows.count; ++k) {
    double sum = 0;
    for (Index i = rows.starts[k]; i < rows.starts[k + 1]; ++i) sum += std::abs(rows.values[i]);
    for (Index j = 0; j < design.context.columns; ++j) sum += std::abs(design.context(k, j));
    most = std::max(most, sum);
  }
  return most / 2;
}

}  // namespace

ContestLoss::ContestLoss(const Design& design, std::unique_ptr<Observation> observation,
                         Index comparisons, ThreadPool& pool)
    : Loss({design.scores, design.context.columns + observation->parameters(), comparisons, false,
            sway_of(design)}),
      design_(design),
      observation_(std::move(observation)),
      pool_(pool) {
  require(design.context.rows == design.rows.count &&
              observation_->slope.size() == design.rows.count + observation_->parameters(),
          "the design does not fit what was observed");
}

template <bool squared>
Vector ContestLoss::to_rows(const Vector& scores, VectorIn effects) const {
  const Entries& rows = design_.rows;
  const Index own = observation_->parameters();
  Vector out(rows.count + own);
  pool_.split(rows.count, 1 << 13, [&](Index begin, Index length) {
    for (Index k = begin; k < begin + length; ++k) {
      double sum = 0;
      for (Index i = rows.starts[k]; i < rows.starts[k + 1]; ++i) {
        sum += (squared ? rows.values[i] : 1) * rows.values[i] * scores[rows.players[i]];
      }
      out[k] = sum;
    }
    for (Index j = 0; !squared && j < design_.context.columns; ++j) {
      for (Index k = begin; k < begin + length; ++k) out[k] += effects[j] * design_.context(k, j);
    }
  });
  out.tail(own) = effects.tail(own);
  return out;
}

template <bool squared>
Gradient ContestLoss::from_rows(const Vector& by_row) const {
  const Entries& rows = design_.rows;
  // A piece adds into an array of its own, so it should hold several rows for each score.
  const Index piece = std::max<Index>({1 << 14, 2 * shape.scores, rows.count / 16});
  Vector sums = pool_.sum<Vector>(rows.count, piece, [&](Index begin, Index length) {
    Vector part = Vector::Zero(shape.scores + shape.effects);
    for (Index k = begin; k < begin + length; ++k) {
      const double pull = by_row[k];
      for (Index i = rows.starts[k]; i < rows.starts[k + 1]; ++i) {
        part[rows.players[i]] += (squared ? rows.values[i] : 1) * rows.values[i] * pull;
      }
    }
    for (Index j = 0; j < design_.context.columns; ++j) {
      double sum = 0;
      for (Index k = begin; k < begin + length; ++k) {
        const double value = design_.context(k, j);
        sum += (squared ? value : 1) * value * by_row[k];
      }
      part[shape.scores + j] = sum;
    }
    return part;
  });
  sums.tail(observation_->parameters()) = by_row.tail(observation_->parameters());
  return {sums.head(shape.scores), sums.tail(shape.effects)};
}

void ContestLoss::evaluate(const Point& point) {
  const Vector doubt =
      point.variance.size() ? to_rows<true>(point.variance, point.effects) : Vector();
  value = observation_->evaluate(to_rows<false>(point.scores, point.effects), doubt, point, pool_);
  gradient = from_rows<false>(observation_->slope);
  Gradient diagonal = from_rows<true>(observation_->information);
  information = std::move(diagonal.scores);
  effect_information = diagonal.effects.asDiagonal();
}

Gradient ContestLoss::hessian_times(VectorIn scores, VectorIn effects) {
  return from_rows<false>(observation_->hessian_times(to_rows<false>(scores, effects), pool_));
}

Gradient ContestLoss::noise(std::uint64_t stream) {
  return from_rows<false>(observation_->noise(stream));
}

}  // namespace specrank
