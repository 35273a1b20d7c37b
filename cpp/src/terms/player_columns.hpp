// Numbers that come with each player, times coefficients β: covariates, a kernel's factor, or the
// embedding of the schedule. They compete with the player effects, so those are eliminated first.
#pragma once

#include "linalg/features.hpp"
#include "terms/independent.hpp"
#include "terms/player_effects.hpp"

namespace specrank {

class PlayerColumns : public Term {
 public:
  // `players` may be null. `roughness` is as in embedding.hpp, and empty if it is 1 throughout.
  PlayerColumns(std::shared_ptr<const Features> features, Vector roughness,
                std::shared_ptr<PlayerEffects> players, std::shared_ptr<Independent> prior);

  void add_scores(VectorIn all, Vector& scores, ThreadPool& pool) const override;
  void add_gradient(const Gradient& gradient, Vector& all, ThreadPool& pool) const override;

  // These follow those of the player effects.
  void factor(const Gradient& information, ThreadPool& pool) override;
  void precondition(const Vector& all, Vector& out, ThreadPool& pool) const override;
  double log_ratio() const override;
  Score score(const Vector& all, ThreadPool&) const override;

  // The likeliest β that goes with these scores: a ridge regression, in which u is the residual.
  Vector explain(VectorIn scores, ThreadPool& pool) const;

  const Features& features() const { return *features_; }
  const PlayerEffects* players() const { return players_.get(); }

 private:
  const Independent& blocks() const { return static_cast<const Independent&>(prior()); }
  Vector to_periods(Vector x) const { return players_ ? players_->to_periods(std::move(x)) : x; }
  Vector summed(Vector x) const { return players_ ? players_->summed(std::move(x)) : x; }
  Matrix gram_for(const Vector& weights, ThreadPool& pool);

  std::shared_ptr<const Features> features_;
  Vector roughness_;
  std::shared_ptr<PlayerEffects> players_;
  Vector following_;
  Vector gram_weights_;  // the weights that gram_ was computed with
  Matrix gram_, root_;   // RRᵀ is the covariance of β
};

}  // namespace specrank
