// The sparse products, one tile at a time.
#pragma once

#include "hot/loops.hpp"

namespace specrank::hot::SPECRANK_ISA {

// y += Cx, or y -= Cx if `negated`.
template <class T>
void skew(const PairArrays& table, const Tile& tile, bool negated, const T* x, T* y) {
  if (!negated) {
    multiply_tile(table, tile, x, y, [](Index, float net, T xi, T xj, T& yi, T& yj) {
      yi += net * xj;
      yj -= net * xi;
    });
  } else {
    multiply_tile(table, tile, x, y, [](Index, float net, T xi, T xj, T& yi, T& yj) {
      yi -= net * xj;
      yj += net * xi;
    });
  }
}

// y += Lx, for the graph Laplacian with one edge weight a slot.
template <class T>
void laplacian(const PairArrays& table, const Tile& tile, const float* weights, const T* x, T* y) {
  multiply_tile(table, tile, x, y, [weights](Index k, float, T xi, T xj, T& yi, T& yj) {
    const T flow = weights[k] * (xi - xj);
    yi += flow;
    yj -= flow;
  });
}

// y += what a walk brings to each player from the distribution x.
template <class T>
void inflow(const PairArrays& table, const Tile& tile, const Rates* rates, const T* x, T* y) {
  multiply_tile(table, tile, x, y, [rates](Index k, float, T xi, T xj, T& yi, T& yj) {
    yi += rates[k].to_row * xj;
    yj += rates[k].to_column * xi;
  });
}

// y += x, which sums the lanes of a sweep.
template <class T>
void add(const T* x, Index size, T* y) {
  for (Index i = 0; i < size; ++i) y[i] += x[i];
}

}  // namespace specrank::hot::SPECRANK_ISA
