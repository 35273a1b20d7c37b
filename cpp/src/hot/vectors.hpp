// What a compiler does not vectorise by itself, done by this copy's own Eigen. The rest is written
// as plain loops, which compile several times faster than Eigen's expressions.
#pragma once

#include <Eigen/Core>

#include "hot/loops.hpp"

namespace specrank::hot::SPECRANK_ISA {

template <class T>
using Scratch = Eigen::ArrayX<T>;  // aligned and uninitialised

template <class T>
auto array_at(T* data, Index size) {
  return Eigen::ArrayX<std::remove_const_t<T>>::Map(data, size);
}

// The rounding of these three depends on where `x` lies in a cache line. So that results repeat,
// pass arrays that are aligned to 64 bytes, or a fixed distance into one.
template <class T>
void take_exp(T* x, Index size) {
  array_at(x, size) = array_at(x, size).exp();
}

template <class T>
void take_log(T* x, Index size) {
  array_at(x, size) = array_at(x, size).log();
}

template <class T>
T sum(const T* x, Index size) {
  return array_at(x, size).sum();
}

template <class T>
T dot(const T* x, const T* y, Index size) {
  return (array_at(x, size) * array_at(y, size)).sum();
}

}  // namespace specrank::hot::SPECRANK_ISA
