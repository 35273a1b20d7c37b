// The loss of observations/timeline_loss.hpp and its Hessian's product, a batch of matches at a
// time.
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

// As `loss`, for a span of matches. A score's cell holds its value, variance, gradient and
// information, so that one cache line serves all four. Of `point`'s arrays, it matters only
// whether `variance` is null.
inline void span_loss(const TimelineArrays& rows, const Span& span, const LossPoint<float>& point,
                      const double* effects, float* curvature, float* cells, SpanSums& sums) {
  const auto cell = [cells](Index score) { return cells + 4 * score; };
  for (Index at = span.begin; at < span.end; at += kBatch) {
    const Index size = std::min(kBatch, span.end - at),
                ahead = std::min(kBatch, span.end - at - size);
    const std::int32_t *a = rows.a + at, *b = rows.b + at;
    Conditions conditions(rows, at, size);
    Terms<float> t;
    for (Index k = 0; k < size; ++k) {
      prefetch(cell(a[k + ahead]));
      t.eta[k] = cell(a[k])[0] - cell(b[k])[0];
      t.doubt[k] = cell(a[k])[1] + cell(b[k])[1];
    }
    conditions.add_effects(point.home, effects, t.eta);
    std::copy_n(rows.wins + at, size, t.wins);
    std::copy_n(rows.losses + at, size, t.losses);
    differentiate(t, size, point, curvature + at);

    for (Index k = 0; k < size; ++k) {
      prefetch(cell(b[k + ahead]));
      add_to_sides(t, k, cell(a[k]) + 2, cell(b[k]) + 2);
    }
    sums.value += sum(t.value, size);
    conditions.add_products(t.slope, sums.pull);
    for (Index j = conditions.first; j < conditions.end; ++j) {
      for (Index k = 0; k < size; ++k) conditions.values[j][k] *= conditions.values[j][k];
    }
    conditions.add_products(t.information, sums.information);
  }
}

// Adds a span's share of the Hessian times (x, home, effects) to y and to `sums.pull`. A score's
// cell holds its x and y.
inline void span_product(const TimelineArrays& rows, const Span& span, float home,
                         const double* effects, const float* curvature, float* cells,
                         SpanSums& sums) {
  const auto cell = [cells](Index score) { return cells + 2 * score; };
  for (Index at = span.begin; at < span.end; at += kBatch) {
    const Index size = std::min(kBatch, span.end - at),
                ahead = std::min<Index>(32, span.end - at - size);
    const std::int32_t *a = rows.a + at, *b = rows.b + at;
    const Conditions conditions(rows, at, size);
    alignas(64) float flow[kBatch] = {};
    conditions.add_effects(home, effects, flow);
    for (Index k = 0; k < size; ++k) {
      prefetch(cell(a[k + ahead])), prefetch(cell(b[k + ahead]));
      float *const first = cell(a[k]), *const second = cell(b[k]);
      flow[k] = curvature[at + k] * (flow[k] + first[0] - second[0]);
      first[1] += flow[k];
      second[1] -= flow[k];
    }
    conditions.add_products(flow, sums.pull);
  }
}

}  // namespace specrank::hot::SPECRANK_ISA
