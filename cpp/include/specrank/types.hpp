// The vocabulary that the whole core shares.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <stdexcept>

#include "specrank/specrank.hpp"

namespace specrank {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

using VectorIn = const Eigen::Ref<const Vector>&;
using MatrixIn = const Eigen::Ref<const Matrix>&;
using RowsIn = const Eigen::Ref<const RowMatrix>&;

// What a solver returns. `coefficients` is empty for a method without covariates.
struct Solution {
  Vector scores;
  Vector coefficients;
  int iterations = 0;
  double residual = 0;
};

inline void require(bool condition, const char* message) {
  if (!condition) throw InputError(message);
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

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address, 0, 2);
#endif
}

}  // namespace specrank
