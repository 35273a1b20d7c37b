// Loops over the lines of linalg/line.hpp.
#pragma once

#include "vectors.hpp"

namespace specrank::hot::SPECRANK_ISA {

using Floats = Eigen::Array<float, kLineWidth, 1>;

inline Eigen::Map<Floats> of(Line& line) { return Eigen::Map<Floats>(line.at); }
inline Eigen::Map<const Floats> of(const Line& line) { return Eigen::Map<const Floats>(line.at); }

// Rows [begin, end) of a mix, of which y[0] is the first.
inline void mix_rows(const GraphArrays& graph, Index begin, Index end, const Line* x, Mix mix,
                     Line* y) {
  const Edge* edge = graph.edges + graph.starts[begin];
  for (Index k = begin; k < end; ++k, ++y) {
    Floats total = Floats::Zero();
    for (const Edge* last = graph.edges + graph.starts[k + 1]; edge != last; ++edge) {
      prefetch(x + edge[kEdgesAhead].to);
      total += edge->weight * of(x[edge->to]);
    }
    total *= mix.product;
    if (mix.same != 0) total += mix.same * of(x[k]);
    if (mix.kept != 0) total += mix.kept * of(*y);
    of(*y) = total;
  }
}

// Adds Σ weight·x·yᵀ to a column-major square; `weights` may be null.
inline void add_moments(const Line* x, const Line* y, const float* weights, Index count,
                        double* sums) {
  using Doubles = Eigen::Array<double, kLineWidth, 1>;
  for (Index k = 0; k < count; ++k) {
    const Doubles left = (weights ? weights[k] : 1.0) * of(x[k]).cast<double>();
    for (Index j = 0; j < kLineWidth; ++j) {
      Eigen::Map<Doubles>(sums + j * kLineWidth) += double(y[k].at[j]) * left;
    }
  }
}

// Each line becomes its own combination of `rows`.
inline void turn_lines(Line* x, Index count, const Line* rows) {
  for (Index k = 0; k < count; ++k) {
    Floats even = Floats::Zero(), odd = even;
    for (Index i = 0; i < kLineWidth; i += 2) {
      even += x[k].at[i] * of(rows[i]);
      odd += x[k].at[i + 1] * of(rows[i + 1]);
    }
    of(x[k]) = even + odd;
  }
}

// Chain::solve, in place.
inline void solve_chains(Line* x, Index count, const ChainStep* steps) {
  Floats carried = Floats::Zero();
  for (Index k = count - 1; k >= 0; --k) {
    const Floats sum = of(x[k]) + carried;
    carried = steps[k].gain * sum;
    of(x[k]) = steps[k].variance * sum;
  }
  for (Index k = 0; k < count; ++k) of(x[k]) = carried = of(x[k]) + steps[k].gain * carried;
}

}  // namespace specrank::hot::SPECRANK_ISA
