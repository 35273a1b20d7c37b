// Kernel matrices, held as factors: K ≈ ΦΦᵀ with Φ = K[:, landmarks] · transform (Nyström).
// With enough landmarks this is exact, and the same formula gives a newcomer's row of Φ.
#pragma once

#include <memory>
#include <vector>

#include "linalg/features.hpp"

namespace specrank {

struct KernelFactor {
  std::shared_ptr<Features> features;
  std::vector<Index> landmarks;
  Matrix transform;
};

// The median distance between two rows, from a sample when there are many. Never 0.
double median_distance(RowsIn x, std::uint64_t seed, ThreadPool& pool);

// k(x, x') = exp(-‖x - x'‖² / 2ℓ²), with at most `max_rank` landmarks.
KernelFactor rbf_factor(RowsIn x, double length_scale, Index max_rank, std::uint64_t seed,
                        ThreadPool& pool);

// The same for a positive semidefinite matrix that the caller brings.
KernelFactor similarity_factor(RowsIn similarity, Index max_rank, ThreadPool& pool);

// Σ_j weights_j · k(x_i, landmarks_j) for each row of x.
Vector rbf_expansion(RowsIn x, RowsIn landmarks, double length_scale, VectorIn weights,
                     ThreadPool& pool);

}  // namespace specrank
