// The loss of specrank/timeline_loss.hpp and its Hessian's product, a batch of matches at a time.
#pragma once

#include "loss.hpp"

namespace specrank::hot::SPECRANK_ISA {

// What multiplies the effects in a batch: the venue, then the context.
struct alignas(64) Conditions {
  Conditions(const TimelineArrays& rows, Index at, Index size)
      : first(rows.venues ? 0 : 1), end(1 + rows.context.columns), size(size) {
    for (Index k = 0; rows.venues && k < size; ++k) values[0][k] = rows.venues[at + k];
    for (Index j = 1; j < end; ++j) std::copy_n(&rows.context(at, j - 1), size, values[j]);
  }

  void add_effects(float home, const double* effects, float* eta) const {
    for (Index j = first; j < end; ++j) {
      const float effect = j == 0 ? home : float(effects[j - 1]);
      for (Index k = 0; k < size; ++k) eta[k] += effect * values[j][k];
    }
  }

  void add_products(const float* by_match, double* sums) const {
    for (Index j = first; j < end; ++j) sums[j] += dot(by_match, values[j], size);
  }

  float values[1 + kMostContext][kBatch];
  Index first, end, size;
};

// As `loss`, for a span of matches.
inline void span_loss(const TimelineArrays& rows, const Span& span, const LossPoint<float>& point,
                      const double* effects, float* curvature, float* by_score, SpanSums& sums) {
  for (Index at = span.begin; at < span.end; at += kBatch) {
    const Index size = std::min(kBatch, span.end - at);
    const std::int32_t *a = rows.a + at, *b = rows.b + at;
    Conditions conditions(rows, at, size);
    Terms<float> t;
    for (Index k = 0; k < size; ++k) {
      prefetch(by_score + 2 * Index(a[k])), prefetch(by_score + 2 * Index(b[k]));
      t.eta[k] = point.scores[a[k]] - point.scores[b[k]];
    }
    for (Index k = 0; point.variance && k < size; ++k) {
      t.doubt[k] = point.variance[a[k]] + point.variance[b[k]];
    }
    conditions.add_effects(point.home, effects, t.eta);
    std::copy_n(rows.wins + at, size, t.wins);
    std::copy_n(rows.losses + at, size, t.losses);
    differentiate(t, size, point, curvature + at);

    for (Index k = 0; k < size; ++k)
      add_to_sides(t, k, by_score + 2 * Index(a[k]), by_score + 2 * Index(b[k]));
    sums.value += sum(t.value, size);
    conditions.add_products(t.slope, sums.pull);
    for (Index j = conditions.first; j < conditions.end; ++j) {
      for (Index k = 0; k < size; ++k) conditions.values[j][k] *= conditions.values[j][k];
    }
    conditions.add_products(t.information, sums.information);
  }
}

// Adds a span's share of the Hessian times (x, home, effects) to y and to `sums.pull`.
inline void span_product(const TimelineArrays& rows, const Span& span, const float* x, float home,
                         const double* effects, const float* curvature, float* y, SpanSums& sums) {
  for (Index at = span.begin; at < span.end; at += kBatch) {
    const Index size = std::min(kBatch, span.end - at);
    const std::int32_t *a = rows.a + at, *b = rows.b + at;
    const Conditions conditions(rows, at, size);
    alignas(64) float flow[kBatch];
    for (Index k = 0; k < size; ++k) {
      prefetch(y + a[k]), prefetch(y + b[k]);
      flow[k] = x[a[k]] - x[b[k]];
    }
    conditions.add_effects(home, effects, flow);
    for (Index k = 0; k < size; ++k) flow[k] *= curvature[at + k];
    for (Index k = 0; k < size; ++k) {
      y[a[k]] += flow[k];
      y[b[k]] -= flow[k];
    }
    conditions.add_products(flow, sums.pull);
  }
}

}  // namespace specrank::hot::SPECRANK_ISA
