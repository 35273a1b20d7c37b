// A random effect u for each player, or for each period of a career where scores drift.
#pragma once

#include <vector>

#include "terms/term.hpp"

namespace specrank {

class PlayerEffects : public Term {
 public:
  // `starts` are those of each player's periods, and the end; empty if everyone has one score.
  PlayerEffects(std::vector<std::int64_t> starts, std::shared_ptr<Prior> prior);

  void add_scores(VectorIn all, Vector& scores, ThreadPool&) const override;
  void add_gradient(const Gradient& gradient, Vector& all, ThreadPool&) const override;
  void factor(const Gradient& information, ThreadPool& pool) override;

  // M⁻¹D1: how far u moves to make up for a rise in all of a player's scores.
  Vector following(ThreadPool& pool) const;
  // Qu, summed by player. Of `following`, it is the information D - DM⁻¹D that is left on that
  // rise.
  Vector pulls(VectorIn u, ThreadPool& pool) const;

  Index players() const { return is_static() ? size() : Index(starts_.size()) - 1; }
  bool is_static() const { return starts_.empty(); }
  Vector to_periods(Vector by_player) const;
  Vector summed(Vector by_period) const;  // the transpose of that
  Vector firsts(Vector by_period) const;
  Vector lasts(Vector by_period) const;
  Vector at_lasts(Vector by_player) const;  // the transpose of that

  // Shifting every score changes no match, and the preconditioner is a poor model of that
  // direction. With one score a player the mode has Σu = 0, so the search stays there.
  void centre(Vector& all) const {
    if (is_static()) of(all).array() -= of(all).mean();
  }

  // δ: a match says less about a player, by 1 + δ, when the others in it are uncertain too.
  double coupling = 0;

 private:
  std::vector<std::int64_t> starts_;
};

}  // namespace specrank
