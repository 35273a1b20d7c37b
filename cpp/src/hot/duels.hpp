// The loss of observations/duel_loss.hpp and its Hessian's product, for one batch of matches; and
// the columns of terms/match_columns.hpp.
#pragma once

#include "loss.hpp"

namespace specrank::hot::SPECRANK_ISA {

inline void add_column(const float* values, Index size, double factor, double* out) {
  for (Index k = 0; k < size; ++k) out[k] += factor * values[k];
}

template <bool Squared>
double product_of(const float* values, Index size, const double* by_row) {
  constexpr Index kWidth = 16;  // separate sums, which the compiler may then keep in vectors
  const auto term = [&](Index k) {
    const double value = values[k];
    return (Squared ? value * value : value) * by_row[k];
  };
  double sums[kWidth] = {}, total = 0;
  Index k = 0;
  for (; k + kWidth <= size; k += kWidth) {
    for (Index j = 0; j < kWidth; ++j) sums[j] += term(k + j);
  }
  for (; k < size; ++k) total += term(k);
  for (const double sum : sums) total += sum;
  return total;
}

inline double column_product(const float* values, Index size, bool squared, const double* by_row) {
  return squared ? product_of<true>(values, size, by_row) : product_of<false>(values, size, by_row);
}

// A score's cell holds its value, variance, gradient and information, so that one cache line serves
// all four. Of `point`'s arrays, it matters only whether `variance` is null.
inline double duel_loss(const Matches& rows, Index at, Index size, const LossPoint<float>& point,
                        const double* edges, float* cells, const Derivatives& out) {
  const auto cell = [cells](Index score) { return cells + 4 * score; };
  const Index ahead = std::min<Index>(kBatch, rows.count - at - size);
  const std::int32_t *a = rows.a + at, *b = rows.b + at;
  Terms<float> t;
  for (Index k = 0; k < size; ++k) {
    prefetch(cell(a[k + ahead]));
    t.eta[k] = cell(a[k])[0] - cell(b[k])[0];
    t.doubt[k] = cell(a[k])[1] + cell(b[k])[1];
  }
  for (Index k = 0; k < size; ++k) t.eta[k] += float(edges[k]);
  observe(t, rows.outcome, rows.weight, at, size);
  differentiate(t, size, point, out.curvature);

  for (Index k = 0; k < size; ++k) {
    prefetch(cell(b[k + ahead]));
    add_to_sides(t, k, cell(a[k]) + 2, cell(b[k]) + 2);
  }
  std::copy_n(t.slope, size, out.slope);
  std::copy_n(t.information, size, out.information);
  return sum(t.value, size);
}

// A score's cell holds its x and its sum. `flow` comes with what the effects add to each η, and
// leaves with the curvature times all of η.
inline void duel_product(const Matches& rows, Index at, Index size, const float* curvature,
                         float* cells, double* flow) {
  const auto cell = [cells](Index score) { return cells + 2 * score; };
  const Index ahead = std::min<Index>(64, rows.count - at - size);
  const std::int32_t *a = rows.a + at, *b = rows.b + at;
  alignas(64) float moved[kBatch];
  for (Index k = 0; k < size; ++k) moved[k] = float(flow[k]);
  for (Index k = 0; k < size; ++k) {
    prefetch(cell(a[k + ahead])), prefetch(cell(b[k + ahead]));
    float *const first = cell(a[k]), *const second = cell(b[k]);
    moved[k] = curvature[k] * (moved[k] + first[0] - second[0]);
    first[1] += moved[k];
    second[1] -= moved[k];
  }
  std::copy_n(moved, size, flow);
}

}  // namespace specrank::hot::SPECRANK_ISA
