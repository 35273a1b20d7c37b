#include "base/buffer.hpp"
#include "hot/loops.hpp"
#include "observations/observation.hpp"

namespace specrank {
namespace {

class Wins : public Observation {
 public:
  Wins(Index count, const double* outcomes, const double* weights)
      : count_(count), outcomes_(outcomes), weights_(weights), curvature_(count) {
    slope.resize(count);
    information.resize(count);
  }

  double evaluate(const Vector& eta, const Vector& doubt, const Point& point,
                  ThreadPool& pool) override {
    const hot::LossPoint<double> at{eta.data(), doubt.size() ? doubt.data() : nullptr, 0,
                                    point.lapse, point.expected};
    const hot::Derivatives out{slope.data(), information.data(), curvature_.data()};
    return pool.sum<double>(count_, 1 << 14, [&](Index begin, Index length) {
      return hot::loops().row_loss(at, outcomes_, weights_, begin, begin + length, out);
    });
  }

  Vector hessian_times(Vector moved, ThreadPool&) const override {
    for (Index k = 0; k < count_; ++k) moved[k] *= curvature_[k];
    return moved;
  }

  Vector noise(Stream stream) const override {
    Vector out(count_);
    for (Index k = 0; k < count_; ++k) out[k] = stream(k) * std::sqrt(curvature_[k]);
    return out;
  }

 private:
  Index count_;
  const double *outcomes_, *weights_;
  Buffer<float> curvature_;
};

}  // namespace

std::unique_ptr<Observation> observe_wins(Index count, const double* outcomes,
                                          const double* weights) {
  return std::make_unique<Wins>(count, outcomes, weights);
}

}  // namespace specrank
