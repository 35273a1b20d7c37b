#include "specrank/timeline_loss.hpp"

namespace specrank {

TimelineLoss::TimelineLoss(const Timeline& timeline, Team& team)
    : Loss({timeline.size(), timeline.home_times.size() + timeline.arrays().context.columns,
            timeline.matches(), true}),
      arrays_(timeline.arrays()),
      homes_(timeline.home_times.size()),
      team_(team),
      lanes_{0},
      curvature_(timeline.matches()),
      inputs_(2 * shape.scores) {
  // A lane costs a pass over the scores, so it should hold several matches for each of them.
  const Index count = shape.comparisons;
  const Index affordable = std::min(count / 8'000, count / (4 * shape.scores) + 2);
  const Index lanes = affordable >= 8 ? 8 : affordable >= 4 ? 4 : affordable >= 2 ? 2 : 1;
  for (Index l = 0; l < lanes; ++l) {
    for (const Span& span : timeline.spans()) {
      const Span part{std::max(span.begin, count * l / lanes),
                      std::min(span.end, count * (l + 1) / lanes), span.home};
      if (part.begin < part.end) spans_.push_back(part);
    }
    lanes_.push_back(spans_.size());
  }
  partial_ = Buffer<float>(2 * shape.scores * lanes);
}

template <class Visit>
Matrix TimelineLoss::sweep(Index width, const Visit& visit) {
  const Index lanes = lanes_.size() - 1, stride = width * shape.scores;
  sums_.assign(spans_.size(), {});
  team_.run(lanes, [&](Index l) {
    float* by_score = partial_.data() + l * stride;
    std::fill_n(by_score, stride, 0.0f);
    for (Index s = lanes_[l]; s < lanes_[l + 1]; ++s) visit(spans_[s], by_score, sums_[s]);
  });
  Matrix out(shape.scores, width);
  team_.split(shape.scores, 1 << 14, [&](Index begin, Index length) {
    float* total = partial_.data() + width * begin;
    for (Index l = 1; l < lanes; ++l) {
      hot::loops<float>().add(total + l * stride, width * length, total);
    }
    for (Index w = 0; w < width; ++w) {
      double* column = &out(begin, w);
      for (Index k = 0; k < length; ++k) column[k] = total[width * k + w];
    }
  });
  return out;
}

const float* TimelineLoss::in_floats(VectorIn x, Index slot) {
  float* const out = inputs_.data() + slot * shape.scores;
  team_.split(x.size(), 1 << 16, [&](Index begin, Index length) {
    Eigen::VectorXf::Map(out + begin, length) = x.segment(begin, length).cast<float>();
  });
  return x.size() ? out : nullptr;
}

Vector TimelineLoss::by_effect(bool information) const {
  Vector out = Vector::Zero(shape.effects);
  for (std::size_t s = 0; s < spans_.size(); ++s) {
    const double* sums = information ? sums_[s].information : sums_[s].pull;
    if (homes_) out[spans_[s].home] += sums[0];
    for (Index j = 0; j < arrays_.context.columns; ++j) out[homes_ + j] += sums[1 + j];
  }
  return out;
}

void TimelineLoss::evaluate(const Point& point) {
  const float *scores = in_floats(point.scores, 0), *variance = in_floats(point.variance, 1);
  const Matrix by_score = sweep(2, [&](const Span& span, float* sums, hot::SpanSums& totals) {
    const hot::LossPoint<float> at{scores, variance, homes_ ? float(point.effects[span.home]) : 0,
                                   float(point.flip), point.expected};
    hot::loops().span_loss(arrays_, span, at, point.effects.data() + homes_, curvature_.data(),
                           sums, totals);
  });
  value = 0;
  for (const hot::SpanSums& sums : sums_) value += sums.value;
  gradient = {by_score.col(0), by_effect(false)};
  information = by_score.col(1);
  effect_information = by_effect(true).asDiagonal();
}

Pull TimelineLoss::hessian_times(const Vector& scores, VectorIn effects) {
  const float* x = in_floats(scores, 0);
  const Matrix by_score = sweep(1, [&](const Span& span, float* sums, hot::SpanSums& totals) {
    hot::loops().span_product(arrays_, span, x, homes_ ? float(effects[span.home]) : 0,
                              effects.data() + homes_, curvature_.data(), sums, totals);
  });
  return {by_score.col(0), by_effect(false)};
}

Pull TimelineLoss::noise(std::uint64_t stream) {
  const Matrix by_score = sweep(1, [&](const Span& span, float* sums, hot::SpanSums& totals) {
    for (Index k = span.begin; k < span.end; ++k) {
      const float kick = float(coin(stream, k)) * std::sqrt(curvature_[k]);
      sums[arrays_.a[k]] += kick;
      sums[arrays_.b[k]] -= kick;
      if (arrays_.venues) totals.pull[0] += kick * arrays_.venues[k];
      for (Index j = 0; j < arrays_.context.columns; ++j) {
        totals.pull[1 + j] += kick * arrays_.context(k, j);
      }
    }
  });
  return {by_score.col(0), by_effect(false)};
}

}  // namespace specrank
