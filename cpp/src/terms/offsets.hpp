// Known edges. They move η, but have no parameter, and so no part in any derivative.
#pragma once

#include "terms/independent.hpp"
#include "terms/term.hpp"

namespace specrank {

class Offsets : public MatchTerm {
 public:
  explicit Offsets(Vector values)
      : MatchTerm(std::make_shared<Independent>(std::vector<Index>(), Vector())),
        values_(std::move(values)) {}

  Index width() const override { return 1; }
  void expand(VectorIn, bool is_point, VectorOut wide) const override { wide[0] = is_point; }
  void reduce(VectorIn, bool, VectorOut) const override {}

  void add_rows(const double* wide, Index begin, Index count, double* eta) const override {
    count = std::min(count, values_.size() - begin);
    if (wide[0] != 0 && count > 0) Vector::Map(eta, count) += values_.segment(begin, count);
  }
  void add_sums(const double*, Index, Index, bool, double*) const override {}
  double reach(const double*) const override { return 0; }

 private:
  Vector values_;
};

}  // namespace specrank
