// Own terms that drift: each player's form a chain through time, so that Q is tridiagonal.
//
// After a time t, u becomes e^(-reversion·t)·u plus noise, whose variance grows at `rate`.
#pragma once

#include "data/periods.hpp"
#include "terms/prior.hpp"

namespace specrank {

class Chain : public Prior {
 public:
  Chain(const Periods& periods, double reversion, ThreadPool& pool);

  Index players() const override { return Index(starts_.size()) - 1; }
  Vector spread(Vector by_player) const override;
  Vector gather(Vector by_term) const override;
  Vector firsts(Vector by_term) const override;
  Vector lasts(Vector by_term) const override;

  void set_precision(double alpha) override;
  void times(VectorIn u, VectorOut out) const override;
  Vector noise(std::uint64_t stream) const override;

  void factor(const Vector& information) override;
  void solve(VectorIn x, VectorOut out) const override;
  Vector variances() const override;
  double log_ratio() const override;
  Vector first_information() const override { return first_information_; }

 private:
  // Calls body(begin, end) on runs of whole chains.
  template <class Body>
  void each_run(const Body& body) const {
    pool_.run(runs_.size() - 1, [&](Index r) { body(runs_[r], runs_[r + 1]); });
  }

  const std::vector<std::int64_t>& starts_;
  ThreadPool& pool_;
  std::vector<Index> runs_;
  // u_k = decay_k·u_(k-1) + noise of this precision. A chain's first term has decay 0.
  Vector decay_, precision_;
  // Given the data from k on, u_k = gain_k·u_(k-1) + noise of this variance.
  Vector gain_, variance_, first_information_;
};

}  // namespace specrank
