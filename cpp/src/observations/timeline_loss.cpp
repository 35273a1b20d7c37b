#include "observations/timeline_loss.hpp"

namespace specrank {

TimelineLoss::TimelineLoss(const Timeline& timeline, ThreadPool& pool)
    : Loss({timeline.size(), timeline.home_times.size() + timeline.arrays().context.columns,
            timeline.matches(), true}),
      arrays_(timeline.arrays()),
      homes_(timeline.home_times.size()),
      pool_(pool),
      lanes_{0},
      curvature_(timeline.matches()) {
  // A lane costs a pass over the scores, so it should hold several matches for each of them.
  const Index count = shape.comparisons;
  const Index affordable = std::min(count / 8'000, count / (8 * shape.scores) + 2);
  const Index lanes = affordable >= 8 ? 8 : affordable >= 4 ? 4 : affordable >= 2 ? 2 : 1;
  for (Index l = 0; l < lanes; ++l) {
    for (const Span& span : timeline.spans()) {
      const Span part{std::max(span.begin, count * l / lanes),
                      std::min(span.end, count * (l + 1) / lanes), span.home};
      if (part.begin < part.end) spans_.push_back(part);
    }
    lanes_.push_back(spans_.size());
  }
  cells_ = Buffer<float>(4 * shape.scores * lanes);
}

template <int Width, class Visit>
void TimelineLoss::sweep(std::array<const double*, Width> inputs,
                         std::array<Vector*, Width> outputs, const Visit& visit) {
  const Index lanes = lanes_.size() - 1, stride = 2 * Width * shape.scores;
  sums_.assign(spans_.size(), {});
  pool_.run(lanes, [&](Index l) {
    float* const cells = cells_.data() + l * stride;
    for (Index k = 0; k < shape.scores; ++k) {
      for (int w = 0; w < Width; ++w) {
        cells[2 * Width * k + w] = inputs[w] ? float(inputs[w][k]) : 0;
        cells[2 * Width * k + Width + w] = 0;
      }
    }
    for (Index s = lanes_[l]; s < lanes_[l + 1]; ++s) visit(spans_[s], cells, sums_[s]);
  });
  for (Vector* output : outputs) output->resize(shape.scores);
  pool_.split(shape.scores, 1 << 12, [&](Index begin, Index length) {
    float* const total = cells_.data() + 2 * Width * begin;
    for (Index l = 1; l < lanes; ++l) {
      hot::loops<float>().add(total + l * stride, 2 * Width * length, total);
    }
    for (int w = 0; w < Width; ++w) {
      double* const output = outputs[w]->data() + begin;
      for (Index k = 0; k < length; ++k) output[k] = total[2 * Width * k + Width + w];
    }
  });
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
  const double* const variance = point.variance.size() ? point.variance.data() : nullptr;
  const auto visit = [&](const Span& span, float* cells, hot::SpanSums& totals) {
    const hot::LossPoint<float> at{cells, variance ? cells + 1 : nullptr,
                                   homes_ ? float(point.effects[span.home]) : 0, float(point.lapse),
                                   point.expected};
    hot::loops().span_loss(arrays_, span, at, point.effects.data() + homes_, curvature_.data(),
                           cells, totals);
  };
  sweep<2>({point.scores.data(), variance}, {&gradient.scores, &information}, visit);
  value = 0;
  for (const hot::SpanSums& sums : sums_) value += sums.value;
  gradient.effects = by_effect(false);
  effect_information = by_effect(true).asDiagonal();
}

Gradient TimelineLoss::hessian_times(VectorIn scores, VectorIn effects) {
  Gradient out;
  sweep<1>({scores.data()}, {&out.scores},
           [&](const Span& span, float* cells, hot::SpanSums& totals) {
             hot::loops().span_product(arrays_, span, homes_ ? float(effects[span.home]) : 0,
                                       effects.data() + homes_, curvature_.data(), cells, totals);
           });
  out.effects = by_effect(false);
  return out;
}

Gradient TimelineLoss::noise(std::uint64_t stream) {
  Gradient out;
  sweep<1>({nullptr}, {&out.scores}, [&](const Span& span, float* cells, hot::SpanSums& totals) {
    for (Index k = span.begin; k < span.end; ++k) {
      const float kick = float(coin(stream, k)) * std::sqrt(curvature_[k]);
      cells[2 * Index(arrays_.a[k]) + 1] += kick;
      cells[2 * Index(arrays_.b[k]) + 1] -= kick;
      if (arrays_.venues) totals.pull[0] += kick * arrays_.venues[k];
      for (Index j = 0; j < arrays_.context.columns; ++j) {
        totals.pull[1 + j] += kick * arrays_.context(k, j);
      }
    }
  });
  out.effects = by_effect(false);
  return out;
}

}  // namespace specrank
