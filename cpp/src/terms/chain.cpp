#include "terms/chain.hpp"

#include <cmath>

namespace specrank {

Chain::Chain(const Periods& periods, double reversion, ThreadPool& pool)
    : starts_(periods.starts),
      pool_(pool),
      runs_{0},
      decay_(periods.size()),
      precision_(periods.size()),
      gain_(periods.size()),
      variance_(periods.size()) {
  require(reversion >= 0 && std::isfinite(reversion), "the reversion is negative or not finite");
  const Index length = std::max<Index>(periods.size() / 16, 1 << 13);
  for (const Index start : starts_) {
    if (start >= runs_.back() + length || start == periods.size()) runs_.push_back(start);
  }
  each_run([&](Index begin, Index end) {
    for (Index k = std::max<Index>(begin, 1); k < end; ++k) {
      const double time = std::max(periods.times[k] - periods.times[k - 1], 0.0);
      const double lost = reversion > 0 ? -std::expm1(-reversion * time) : 0;
      const double span = reversion > 0 ? lost * (2 - lost) / (2 * reversion) : time;
      decay_[k] = 1 - lost;
      precision_[k] = 1 / std::max(periods.rate * span, 1e-6);
    }
  });
  for (Index p = 0; p < players(); ++p) decay_[starts_[p]] = 0;
}

Vector Chain::spread(Vector by_player) const {
  Vector out(decay_.size());
  for (Index p = 0; p < players(); ++p) {
    std::fill(out.data() + starts_[p], out.data() + starts_[p + 1], by_player[p]);
  }
  return out;
}

Vector Chain::gather(Vector by_term) const {
  Vector out = Vector::Zero(players());
  for (Index p = 0; p < players(); ++p) {
    for (Index k = starts_[p]; k < starts_[p + 1]; ++k) out[p] += by_term[k];
  }
  return out;
}

Vector Chain::firsts(Vector by_term) const {
  Vector out(players());
  for (Index p = 0; p < players(); ++p) out[p] = by_term[starts_[p]];
  return out;
}

Vector Chain::lasts(Vector by_term) const {
  Vector out(players());
  for (Index p = 0; p < players(); ++p) out[p] = by_term[starts_[p + 1] - 1];
  return out;
}

void Chain::set_precision(double alpha) {
  require(alpha > 0, "scores that drift need a prior for their start");
  for (Index p = 0; p < players(); ++p) precision_[starts_[p]] = alpha;
}

// Q = BᵀΛB, where (Bu)_k = u_k - decay_k·u_(k-1).
void Chain::times(VectorIn u, VectorOut out) const {
  each_run([&](Index begin, Index end) {
    double later = 0;
    for (Index k = end - 1; k >= begin; --k) {
      const double pull = precision_[k] * (u[k] - (k > begin ? decay_[k] * u[k - 1] : 0));
      out[k] = pull - later;
      later = decay_[k] * pull;
    }
  });
}

Vector Chain::noise(std::uint64_t stream) const {
  Vector out(decay_.size());
  each_run([&](Index begin, Index end) {
    double later = 0;
    for (Index k = end - 1; k >= begin; --k) {
      const double kick = coin(stream, k) * std::sqrt(precision_[k]);
      out[k] = kick - later;
      later = decay_[k] * kick;
    }
  });
  return out;
}

// Eliminates each chain from its end. Nothing is subtracted, so stiff links lose no digits.
void Chain::factor(const Vector& information) {
  Vector known(information.size());  // what the data from k on say about u_k
  each_run([&](Index begin, Index end) {
    double later = 0;
    for (Index k = end - 1; k >= begin; --k) {
      known[k] = information[k] + later;
      variance_[k] = 1 / (precision_[k] + known[k]);
      gain_[k] = decay_[k] * precision_[k] * variance_[k];
      later = decay_[k] * gain_[k] * known[k];
    }
  });
  first_information_ = firsts(std::move(known));
}

void Chain::solve(VectorIn x, VectorOut out) const {
  each_run([&](Index begin, Index end) {
    double carried = 0;
    for (Index k = end - 1; k >= begin; --k) {
      const double sum = x[k] + carried;
      carried = gain_[k] * sum;
      out[k] = variance_[k] * sum;
    }
    for (Index k = begin; k < end; ++k) out[k] = carried = out[k] + gain_[k] * carried;
  });
}

Vector Chain::variances() const {
  Vector out(variance_.size());
  each_run([&](Index begin, Index end) {
    double earlier = 0;
    for (Index k = begin; k < end; ++k) {
      out[k] = earlier = variance_[k] + gain_[k] * gain_[k] * earlier;
    }
  });
  return out;
}

double Chain::log_ratio() const { return -(precision_.array() * variance_.array()).log().sum(); }

}  // namespace specrank
