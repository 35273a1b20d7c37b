// The posterior of every likelihood model, and the Newton–CG solver that finds its mode.
//
// Scores are r = u + HΦβ. The parameters θ = (u, β, γ) have Gaussian priors. A model may lack any
// of the three: the players' own terms u, the features, or the effects γ that belong to matches.
// The Loss says who is compared, and the Prior how a player's own terms hang together.
#pragma once

#include <optional>
#include <vector>

#include "linalg/features.hpp"
#include "terms/prior.hpp"

namespace specrank {

// Enough to keep the home advantage finite when the home side won every match.
constexpr double kWeakHomePrecision = 1e-3;

// Parameters that share a prior variance.
struct Block {
  Index size = 0;
  double precision = 0;
  // Above 0, the precision is fitted, and this is the standard deviation that the block is
  // thought to add to a score before any match is seen.
  double typical_scale = 0;
};

struct Model {
  std::optional<Block> own;
  std::vector<Block> features;  // consecutive columns of Φ
  Matrix effect_precision;
  double lapse = 0;       // ε
  bool averaged = false;  // average the loss over the doubt about u: see Point
  Vector roughness;       // of each column of Φ, as in embedding.hpp; empty if all are 1
};

class Posterior {
 public:
  Posterior(Loss& loss, Prior& prior, const Features* features, Model model, ThreadPool& pool);

  // Moves to the likeliest parameters that give these scores.
  void start_from(VectorIn scores, VectorIn effects);

  // One damped Newton step, solved to a relative `accuracy`. Returns the largest change that the
  // full step makes to a score.
  double step(double accuracy);

  // Steps until the scores are within `tolerance` of the mode; throws ConvergenceError otherwise.
  void solve(double tolerance);

  // H⁻¹·rhs by preconditioned conjugate gradients, stopped at negative curvature.
  Vector solve_hessian(const Vector& rhs, double relative_tolerance);
  Vector hessian_times(VectorIn direction);
  // A random vector whose covariance is the Hessian: each match and each prior adds its own noise.
  Vector hessian_noise(std::uint64_t stream);

  // Re-evaluates the loss after a change to `model`, `variance` or `expected_curvature`.
  void refresh();

  // For each column of Φ, the share of its coefficient that the data rather than the prior decide.
  Vector determined_shares() const;

  // The log marginal likelihood, with the preconditioner standing in for the Hessian.
  double evidence();

  Vector scores_of(VectorIn parameters) const;  // u + HΦβ
  Index size() const { return theta_.size(); }
  Index own_size() const { return own_size_; }
  Vector own() const { return theta_.head(own_size_); }
  Vector coefficients() const { return theta_.segment(own_size_, feature_size_); }
  Vector effects() const { return theta_.tail(effect_size_); }
  const Vector& scores() const { return scores_; }
  const Loss& loss() const { return loss_; }
  const Prior& prior() const { return prior_; }
  const Features* features() const { return features_; }
  ThreadPool& pool() const { return pool_; }

  Model model;
  Vector variance;  // of each u, where the model is averaged
  bool expected_curvature = false;
  int steps = 0;
  double last_change = 0;

 private:
  void read_precisions();
  void evaluate();
  double objective() const;
  Vector prior_times(VectorIn parameters) const;
  void add_pull(const Gradient& pull, Vector& parameters) const;  // the transpose of scores_of
  void prepare_preconditioner();
  double first_stride(const Vector& gradient, const Vector& direction) const;
  Vector precondition(const Vector& residual) const;

  Loss& loss_;
  Prior& prior_;
  const Features* features_;
  ThreadPool& pool_;
  Index own_size_, feature_size_, effect_size_;
  Vector theta_, scores_, feature_precisions_, roughness_;
  bool evaluated_ = false;

  Vector following_;     // M⁻¹D1: how far u moves to make up for a rise in Φβ
  Vector gram_weights_;  // the weights that gram_ was computed with
  Matrix gram_, schur_root_, effect_root_;
};

}  // namespace specrank
