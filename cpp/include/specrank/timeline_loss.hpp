// The loss of a Timeline. Its effects are the home advantages, then one for each column of context.
#pragma once

#include "specrank/hot.hpp"
#include "specrank/loss.hpp"
#include "specrank/timeline.hpp"

namespace specrank {

class TimelineLoss : public Loss {
 public:
  TimelineLoss(const Timeline& timeline, Team& team);

  void evaluate(const Point& point) override;
  Pull hessian_times(const Vector& scores, VectorIn effects) override;
  Pull noise(std::uint64_t stream) override;

 private:
  // As in Sweep, each lane adds into an array of its own. visit(span, by_score, sums) adds `width`
  // numbers a score; this returns their totals, one column each, and each span's sums in `sums_`.
  template <class Visit>
  Matrix sweep(Index width, const Visit& visit);
  const float* in_floats(VectorIn x, Index slot);  // null if x is empty
  Vector by_effect(bool information) const;

  TimelineArrays arrays_;
  Index homes_;
  Team& team_;
  std::vector<Span> spans_;  // cut at the lanes' ends too
  std::vector<Index> lanes_;
  std::vector<hot::SpanSums> sums_;
  Buffer<float> curvature_, inputs_, partial_;
};

}  // namespace specrank
