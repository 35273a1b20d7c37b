// The spectral methods. Each names an operator and hands it to top_eigenpair.
//
// `c` is an averaged PairTable, and `start` is an earlier answer or empty. The solutions have an
// arbitrary sign and scale until orient() fixes them. Where every player's results cancel, no
// order is better than another, and all scores are 0.
#pragma once

#include "specrank/features.hpp"
#include "specrank/pairs.hpp"

namespace specrank {

// Cᵏx.
Vector power(const PairTable& c, Vector x, int exponent, Team& team);

// The top eigenvector of HCCᵀH, or of its degree-scaled form.
Solution svd_rank(const PairTable& c, bool normalize, VectorIn start, double tolerance, Team& team);

// The Fiedler vector of S + λΦΦᵀ, where S = ½(n11ᵀ + CCᵀ). `kernel` may be null.
Solution serial_rank(const PairTable& c, const Features* kernel, double lambda, VectorIn start,
                     double tolerance, Team& team);

// r = HΦβ with β = Wγ, for the unit γ that maximises rᵀCCᵀr.
Solution covariate_svd_rank(const PairTable& c, const Features& features, MatrixIn whitener,
                            VectorIn start, double tolerance, Team& team);

// The players' rows of A = HCCᵀH. With `rank` above 0 they are sketched as AQ, where Q spans that
// many Krylov vectors of A from `seed`: these hold A's dominant directions and its action on
// `seed`.
RowMatrix match_profiles(const PairTable& c, Index rank, VectorIn seed, Team& team);

// The most correlated pair of embeddings: HΦβ first, then that of the match profiles Ψ.
// `cross` is ΦᵀHΨ.
std::pair<Solution, Solution> canonical_pair(const Features& covariates, MatrixIn whitener,
                                             const Features& profiles, MatrixIn profile_whitener,
                                             MatrixIn cross, double tolerance, Team& team);

}  // namespace specrank
