// The loss of two-player matches taken row by row, in floats: the fast case where scores drift, and
// so few pairs of scores meet twice.
#pragma once

#include <array>

#include "base/buffer.hpp"
#include "observations/loss.hpp"

namespace specrank {

class DuelLoss : public Loss {
 public:
  // The "players" of `rows` are cells, and an outcome runs from -1 to 1. `cell_of` has each score's
  // cell, or is null where they are numbered alike. Both are borrowed.
  DuelLoss(const Matches& rows, const std::int32_t* cell_of, Effects effects, double comparisons,
           ThreadPool& pool);

  void evaluate(const Point& point) override;
  void hessian_times(VectorIn scores, VectorIn effects, Gradient& out) override;
  Gradient noise(Stream stream) override;

 private:
  // As in Sweep, each lane adds into arrays of its own. A score's cell there holds its inputs,
  // which may be null, and then as many sums. visit(first row, rows, cells, sums by effect) adds to
  // those, which end in `outputs`, and returns a number to add up.
  template <int Width, class Visit>
  double sweep(std::array<const double*, Width> inputs, std::array<Gradient*, Width> outputs,
               const Visit& visit);

  Index cell_of(Index score) const { return cell_of_ ? cell_of_[score] : score; }

  Matches rows_;
  const std::int32_t* cell_of_;
  Effects effects_;
  ThreadPool& pool_;
  Index lanes_;
  Buffer<float> curvature_, cells_;
};

}  // namespace specrank
