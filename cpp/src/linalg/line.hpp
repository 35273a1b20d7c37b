// What the hot loops take of a Multivector and a Graph: see multivector.hpp.
#pragma once

#include "base/plain.hpp"

namespace specrank {

constexpr Index kLineWidth = 16;

// One entry of each of sixteen vectors. It fills a cache line, and an AVX-512 register.
struct alignas(64) Line {
  float at[kLineWidth];
};

struct Edge {
  std::int32_t to;
  float weight;
};

constexpr Index kEdgesAhead = 24;  // that are fetched early; as many spare ones follow the last

struct GraphArrays {
  const std::int64_t* starts;  // of each row's edges, and the end
  const Edge* edges;
};

// y = product·Ax + same·x + kept·y.
struct Mix {
  float product = 1, same = 0, kept = 0;
};

// One row of a tridiagonal system, eliminated as in Chain.
struct ChainStep {
  float gain, variance;
};

}  // namespace specrank
