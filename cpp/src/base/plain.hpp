// The vocabulary that needs no Eigen, which is all that the hot loops share with the rest.
#pragma once

#include <cstddef>
#include <cstdint>

#include "specrank/specrank.hpp"

namespace specrank {

// On macOS this is not std::int64_t, so name the type where they meet: std::min<Index>(...).
using Index = std::ptrdiff_t;

constexpr double kMaxWeight = 1e15;  // sums of weights are stored as floats

// How well scores fit results, as sums of weights. Draws are left out.
struct Agreement {
  double right = 0, wrong = 0, tied = 0;
  double slope = 0;  // Σ weight · sign(outcome) · (r_a - r_b)
  void operator+=(const Agreement& other);
};

// A borrowed column-major matrix.
template <class T>
struct Grid {
  T* data;
  Index rows, columns, stride;

  T& operator()(Index i, Index j) const { return data[i + j * stride]; }

  template <class Const>
  operator Grid<Const>() const {
    return {data, rows, columns, stride};
  }
};

// Borrowed arrays: who takes part in each contest, and a number for each of them.
struct Entries {
  Index count = 0;
  const std::int64_t* starts = nullptr;  // of each contest's entries, and the end
  const std::int32_t* players = nullptr;
  const double* values = nullptr;

  Index size() const { return starts[count]; }
};

inline void require(bool condition, const char* message) {
  if (!condition) throw InputError(message);
}

inline double outcome_of(const Matches& m, Index k) { return m.outcome ? m.outcome[k] : 1.0; }
inline double weight_of(const Matches& m, Index k) { return m.weight ? m.weight[k] : 1.0; }

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address, 0, 2);
#endif
}

}  // namespace specrank
