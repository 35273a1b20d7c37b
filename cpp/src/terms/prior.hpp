// The Gaussian prior of the players' own terms u. Q is its precision.
//
// A player has one term, or several through time; the first has precision α. The solver's
// preconditioner needs M = Q + diag(information), which couples no two players.
#pragma once

#include "observations/loss.hpp"

namespace specrank {

class Prior {
 public:
  virtual ~Prior() = default;

  virtual Index players() const = 0;
  virtual Vector spread(Vector by_player) const = 0;  // to each of the player's terms
  virtual Vector gather(Vector by_term) const = 0;    // the transpose of that
  virtual Vector firsts(Vector by_term) const = 0;
  virtual Vector lasts(Vector by_term) const = 0;

  virtual void set_precision(double alpha) = 0;
  virtual void times(VectorIn u, VectorOut out) const = 0;  // Qu
  virtual Vector noise(std::uint64_t stream) const = 0;     // with covariance Q
  // Removes a common shift, if the mode is known to have none.
  virtual void level(VectorOut) const {}

  // Fixes M for the rest.
  virtual void factor(const Vector& information) = 0;
  virtual void solve(VectorIn x, VectorOut out) const = 0;  // M⁻¹x
  virtual Vector variances() const = 0;                     // diag(M⁻¹)
  virtual double log_ratio() const = 0;                     // log det M - log det Q
  // By player: the precision that the data add to the first term.
  virtual Vector first_information() const = 0;
};

// One term a player.
class Independent : public Prior {
 public:
  explicit Independent(Index players) : players_(players) {}

  Index players() const override { return players_; }
  Vector spread(Vector by_player) const override { return by_player; }
  Vector gather(Vector by_term) const override { return by_term; }
  Vector firsts(Vector by_term) const override { return by_term; }
  Vector lasts(Vector by_term) const override { return by_term; }

  void set_precision(double alpha) override { alpha_ = alpha; }
  void times(VectorIn u, VectorOut out) const override { out = alpha_ * u; }
  Vector noise(std::uint64_t stream) const override {
    Vector out(players_);
    for (Index i = 0; i < players_; ++i) out[i] = coin(stream, i) * std::sqrt(alpha_);
    return out;
  }
  // Shifting every score changes no match, and M is a poor model of that direction. The mode has
  // Σu = 0, so the search stays there.
  void level(VectorOut u) const override { u.array() -= u.mean(); }

  void factor(const Vector& information) override {
    information_ = information;
    inverse_ = (information.array() + alpha_ + 1e-200).inverse();
  }
  void solve(VectorIn x, VectorOut out) const override { out = inverse_.cwiseProduct(x); }
  Vector variances() const override { return inverse_; }
  double log_ratio() const override { return -(alpha_ * inverse_.array()).log().sum(); }
  Vector first_information() const override { return information_; }

 private:
  Index players_;
  double alpha_ = 0;
  Vector information_, inverse_;
};

}  // namespace specrank
