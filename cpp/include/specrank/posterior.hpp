// The posterior of every likelihood model, and the Newton–CG solver that finds its mode.
//
// Scores are r = u + HΦβ. The parameters θ = (u, β, h) have independent Gaussian priors. A model
// may lack any of the three: the players' own terms u, the features, or the home advantage h.
#pragma once

#include <optional>
#include <vector>

#include "specrank/features.hpp"
#include "specrank/loss.hpp"
#include "specrank/product.hpp"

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
  double home_precision = 0;
  double flip = 0;        // ε
  bool averaged = false;  // average the loss over the doubt about u: see Loss::evaluate
};

class Posterior {
 public:
  Posterior(const PairTable& table, const Features* features, Model model, Team& team);

  // Moves to the likeliest parameters that give these scores.
  void start_from(VectorIn scores, double home);

  // One damped Newton step, solved to a relative `accuracy`. Returns the largest change that the
  // full step makes to a score.
  double step(double accuracy);

  // Steps until the scores are within `tolerance` of the mode; throws ConvergenceError otherwise.
  void solve(double tolerance);

  // H⁻¹·rhs by preconditioned conjugate gradients, stopped at negative curvature.
  Vector solve_hessian(const Vector& rhs, double relative_tolerance);
  Vector hessian_times(VectorIn direction);

  // Re-evaluates the loss after a change to `model`, `variance` or `expected_curvature`.
  void refresh();

  // For each column of Φ, the share of its coefficient that the data rather than the prior decide.
  Vector determined_shares() const;

  // The log marginal likelihood, with the preconditioner standing in for the Hessian.
  double evidence();

  Vector scores_of(VectorIn parameters) const;     // Jθ = u + HΦβ
  Vector parameters_of(VectorIn by_player) const;  // Jᵀx
  Index size() const { return theta_.size(); }
  Index own_size() const { return own_size_; }
  Index feature_size() const { return feature_size_; }
  bool has_home() const { return loss_.table.venues() != nullptr; }
  double home() const { return has_home() ? theta_[size() - 1] : 0; }
  const Vector& theta() const { return theta_; }
  const Vector& scores() const { return scores_; }
  const Vector& precisions() const { return precisions_; }
  const Loss& loss() const { return loss_; }
  const Features* features() const { return features_; }
  Team& team() const { return team_; }

  Model model;
  Vector variance;  // of each u, where the model is averaged
  bool expected_curvature = false;
  int steps = 0;
  double last_change = 0;

 private:
  void read_precisions();
  void evaluate();
  double objective() const;
  void prepare_preconditioner();
  Vector precondition(const Vector& residual) const;

  const Features* features_;
  Team& team_;
  Product product_;
  Loss loss_;
  Index own_size_, feature_size_;
  Vector theta_, scores_, precisions_;
  bool evaluated_ = false;

  Vector own_inverse_;   // 1 / (information + precision)
  Vector gram_weights_;  // the weights that gram_ was computed with
  Matrix gram_, schur_root_;
};

}  // namespace specrank
