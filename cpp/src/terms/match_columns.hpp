// Numbers that come with each match, such as its home side or its context, times coefficients.
#pragma once

#include <vector>

#include "hot/loops.hpp"
#include "terms/term.hpp"

namespace specrank {

// The rows are cut into spans, in each of which a column has a coefficient of its own. So with
// matches in time order and a Chain as the prior, an effect drifts.
class MatchColumns : public MatchTerm {
 public:
  // `bounds` are the spans' first rows, and the end. `values` are borrowed, and cover those rows.
  MatchColumns(Grid<const float> values, std::vector<Index> bounds, std::shared_ptr<Prior> prior)
      : MatchTerm(std::move(prior)), values_(values), bounds_(std::move(bounds)) {
    require(spans() > 0 && std::is_sorted(bounds_.begin(), bounds_.end()) &&
                bounds_.back() - bounds_[0] == values.rows && size() == spans() * values.columns,
            "the columns do not fit their spans or their prior");
    for (Index j = 0; j < values.columns; ++j) {
      largest_.push_back(
          values.rows ? Eigen::VectorXf::Map(&values(0, j), values.rows).cwiseAbs().maxCoeff() : 1);
    }
  }

  void add_rows(const double* theta, Index begin, Index count, double* eta) const override {
    each_stretch(begin, count, [&](Index parameter, const float* values, Index at, Index length) {
      hot::loops().add_column(values, length, theta[parameter], eta + at);
    });
  }

  void add_sums(const double* by_row, Index begin, Index count, bool squared,
                double* sums) const override {
    each_stretch(begin, count, [&](Index parameter, const float* values, Index at, Index length) {
      sums[parameter] += hot::loops().column_product(values, length, squared, by_row + at);
    });
  }

  double reach(const double* change) const override {
    double sum = 0;
    for (Index j = 0; j < values_.columns; ++j) {
      sum += largest_[j] * Vector::Map(change + j * spans(), spans()).cwiseAbs().maxCoeff();
    }
    return sum;
  }

 private:
  Index spans() const { return Index(bounds_.size()) - 1; }

  template <class Visit>
  void each_stretch(Index begin, Index count, const Visit& visit) const {
    Index span = std::upper_bound(bounds_.begin() + 1, bounds_.end(), begin) - bounds_.begin() - 1;
    for (; span < spans() && bounds_[span] < begin + count; ++span) {
      const Index low = std::max(begin, bounds_[span]);
      const Index high = std::min(begin + count, bounds_[span + 1]);
      for (Index j = 0; j < values_.columns; ++j) {
        visit(j * spans() + span, &values_(low - bounds_[0], j), low - begin, high - low);
      }
    }
  }

  Grid<const float> values_;
  std::vector<Index> bounds_;
  std::vector<double> largest_;  // of each column
};

}  // namespace specrank
