// The loss of contests that a table of pairs cannot hold: of teams, of a whole field, or with
// conditions of their own. Each η is a sum over a row of the design.
#pragma once

#include "observations/observation.hpp"

namespace specrank {

// Borrowed arrays. η_k = Σ share·score over the row's entries, plus context(k, ·)·effects.
struct Design {
  Index scores;
  Entries rows;  // `players` number the scores, and `values` are the shares, negative for b
  Grid<const float> context;
};

// Its effects are one for each column of context, and then the observation's own parameters.
class ContestLoss : public Loss {
 public:
  // `comparisons` is as in Loss::Shape.
  ContestLoss(const Design& design, std::unique_ptr<Observation> observation, Index comparisons,
              ThreadPool& pool);

  void evaluate(const Point& point) override;
  Gradient hessian_times(VectorIn scores, VectorIn effects) override;
  Gradient noise(std::uint64_t stream) override;

 private:
  // The design times (scores, effects), and its transpose. With `squared`, of its squares.
  template <bool squared>
  Vector to_rows(const Vector& scores, VectorIn effects) const;
  template <bool squared>
  Gradient from_rows(const Vector& by_row) const;

  Design design_;
  std::unique_ptr<Observation> observation_;
  ThreadPool& pool_;
};

}  // namespace specrank
