// The loss of a Timeline. Its effects are the home advantages, then one for each column of context.
#pragma once

#include <array>

#include "data/timeline.hpp"
#include "hot/loops.hpp"
#include "observations/loss.hpp"

namespace specrank {

class TimelineLoss : public Loss {
 public:
  TimelineLoss(const Timeline& timeline, ThreadPool& pool);

  void evaluate(const Point& point) override;
  Gradient hessian_times(VectorIn scores, VectorIn effects) override;
  Gradient noise(std::uint64_t stream) override;

 private:
  // As in Sweep, each lane adds into an array of its own. A score's cell there holds its inputs,
  // which may be null, and then as many sums. visit(span, cells, sums) adds to those, which end in
  // `outputs`, and to the span's sums, which stay in `sums_`.
  template <int Width, class Visit>
  void sweep(std::array<const double*, Width> inputs, std::array<Vector*, Width> outputs,
             const Visit& visit);
  Vector by_effect(bool information) const;

  TimelineArrays arrays_;
  Index homes_;
  ThreadPool& pool_;
  std::vector<Span> spans_;  // cut at the lanes' ends too
  std::vector<Index> lanes_;
  std::vector<hot::SpanSums> sums_;
  Buffer<float> curvature_, cells_;
};

}  // namespace specrank
