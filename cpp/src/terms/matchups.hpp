// x_aᵀ·A·x_b for a skew-symmetric A: which kinds of player beat which.
//
// A product first takes Aᵀx for each player, so that a row costs d and not d².
#pragma once

#include "linalg/dense.hpp"
#include "terms/term.hpp"

namespace specrank {

class Matchups : public MatchTerm {
 public:
  using Pairs = Eigen::Matrix<std::int32_t, Eigen::Dynamic, 2, Eigen::RowMajor>;

  // `x` has a column for each player or line-up, `sides` are each row's two, and `entries` are the
  // parameters' places (i, j) in A. The rows of `x` should be uncorrelated: see `add_sums`.
  Matchups(Matrix x, Pairs sides, Pairs entries, std::shared_ptr<Prior> prior)
      : MatchTerm(std::move(prior)),
        x_(std::move(x)),
        squares_(x_.cwiseAbs2()),
        sides_(std::move(sides)),
        entries_(std::move(entries)) {
    require(sides_.size() && sides_.minCoeff() >= 0 && sides_.maxCoeff() < x_.cols() &&
                size() > 0 && entries_.rows() == size() && entries_.minCoeff() >= 0 &&
                entries_.maxCoeff() < x_.rows(),
            "the matchups do not fit the covariates or their prior");
    largest_ = squares_.colwise().sum().maxCoeff();
  }

  Index width() const override { return x_.size(); }

  void expand(VectorIn theta, bool, VectorOut wide) const override {
    Matrix a = Matrix::Zero(x_.rows(), x_.rows());
    for (Index k = 0; k < size(); ++k) {
      a(entries_(k, 0), entries_(k, 1)) = theta[k], a(entries_(k, 1), entries_(k, 0)) = -theta[k];
    }
    Matrix::Map(wide.data(), x_.rows(), x_.cols()) = crossed(a, x_);
  }

  void reduce(VectorIn wide, bool squared, VectorOut sums) const override {
    const Matrix against = Matrix::Map(wide.data(), x_.rows(), x_.cols()).transpose();
    const Matrix moments = multiplied(squared ? squares_ : x_, against);
    for (Index k = 0; k < size(); ++k) {
      const Index i = entries_(k, 0), j = entries_(k, 1);
      sums[k] = moments(i, j) + (squared ? 1 : -1) * moments(j, i);
    }
  }

  void add_rows(const double* wide, Index begin, Index count, double* eta) const override {
    for (Index k = begin; k < std::min(begin + count, sides_.rows()); ++k) {
      eta[k - begin] += x_.col(sides_(k, 1)).dot(Vector::Map(wide + at(k), x_.rows()));
    }
  }

  // A square lacks its cross term, which sums to about 0 between uncorrelated covariates.
  void add_sums(const double* by_row, Index begin, Index count, bool squared,
                double* wide) const override {
    for (Index k = begin; k < std::min(begin + count, sides_.rows()); ++k) {
      Vector::Map(wide + at(k), x_.rows()) +=
          by_row[k - begin] * (squared ? squares_ : x_).col(sides_(k, 1));
    }
  }

  double reach(const double* change) const override {
    return Vector::Map(change, size()).norm() * largest_;
  }

 private:
  Index at(Index row) const { return sides_(row, 0) * x_.rows(); }

  Matrix x_, squares_;
  Pairs sides_, entries_;
  double largest_;  // squared length of a column
};

}  // namespace specrank
