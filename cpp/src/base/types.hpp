// The vocabulary that the whole core shares.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <type_traits>

#include "base/plain.hpp"

namespace specrank {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

using VectorIn = const Eigen::Ref<const Vector>&;
using VectorOut = Eigen::Ref<Vector>;
using MatrixIn = const Eigen::Ref<const Matrix>&;
using RowsIn = const Eigen::Ref<const RowMatrix>&;

// What a solver returns. `coefficients` is empty for a method without covariates.
struct Solution {
  Vector scores;
  Vector coefficients;
  int iterations = 0;
  double residual = 0;
};

// A column-major matrix or block, as the hot loops take it.
template <class Dense>
auto grid_of(Dense&& a) {
  return Grid<std::remove_pointer_t<decltype(a.data())>>{a.data(), a.rows(), a.cols(),
                                                         a.outerStride()};
}

inline Vector centred(Vector x) {
  x.array() -= x.mean();
  return x;
}

// SplitMix64's finaliser: random bits as a pure function, the same on every thread and platform.
inline std::uint64_t scramble(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

}  // namespace specrank
