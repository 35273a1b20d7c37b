#include "terms/categories.hpp"

namespace specrank {

Categories::Categories(const Entries& rows, std::vector<std::int32_t> owners,
                       std::vector<std::int32_t> kinds, std::shared_ptr<PlayerEffects> players,
                       std::shared_ptr<Independent> prior)
    : MatchTerm(std::move(prior)),
      rows_(rows),
      owners_(std::move(owners)),
      kinds_(std::move(kinds)),
      players_(std::move(players)) {
  bool sound = players_ && size() > 0 && Index(owners_.size()) == size() &&
               Index(kinds_.size()) == size() && this->prior().hyperparameters().size() == 1;
  for (Index k = 0; sound && k < size(); ++k) {
    sound = std::uint32_t(owners_[k]) < players_->players() && kinds_[k] >= 0;
  }
  for (Index k = 0; k < rows.count; ++k) {
    double total = 0;
    each_entry(k, 1, [&](Index, Index cell, double share) {
      sound &= cell < size(), total += std::abs(share);
    });
    sway_ = std::max(sway_, total);
  }
  require(sound, "the categories do not fit the players or their prior");
}

template <class Visit>
void Categories::each_entry(Index begin, Index count, const Visit& visit) const {
  const std::int32_t* const cells = rows_.players;
  for (Index k = begin; k < std::min(begin + count, rows_.count); ++k) {
    if (!rows_.starts) {
      if ((cells[2 * k] | cells[2 * k + 1]) < 0) continue;
      visit(k - begin, cells[2 * k], 1.0), visit(k - begin, cells[2 * k + 1], -1.0);
      continue;
    }
    for (Index i = rows_.starts[k]; i < rows_.starts[k + 1]; ++i) {
      if (cells[i] >= 0) visit(k - begin, cells[i], rows_.values[i]);
    }
  }
}

void Categories::add_rows(const double* theta, Index begin, Index count, double* eta) const {
  each_entry(begin, count, [&](Index k, Index cell, double z) { eta[k] += z * theta[cell]; });
}

void Categories::add_sums(const double* by_row, Index begin, Index count, bool squared,
                          double* sums) const {
  each_entry(begin, count, [&](Index k, Index cell, double z) {
    sums[cell] += (squared ? z * z : z) * by_row[k];
  });
}

double Categories::reach(const double* change) const {
  return sway_ * Vector::Map(change, size()).lpNorm<Eigen::Infinity>();
}

Vector Categories::by_owner(const Vector& by_cell) const {
  Vector out = Vector::Zero(players_->players());
  for (Index k = 0; k < size(); ++k) out[owners_[k]] += by_cell[k];
  return out;
}

Vector Categories::of_owners(const Vector& by_player) const {
  Vector out(size());
  for (Index k = 0; k < size(); ++k) out[k] = by_player[owners_[k]];
  return out;
}

Vector Categories::by_kind(const Vector& by_cell) const {
  Vector out = Vector::Zero(1 + *std::max_element(kinds_.begin(), kinds_.end()));
  for (Index k = 0; k < size(); ++k) out[kinds_[k]] += by_cell[k];
  return out;
}

void Categories::factor(const Gradient& information, ThreadPool& pool) {
  const Vector d = information.effects.segment(first_effect, size()) / (1 + players_->coupling);
  const Vector& by_period = players_->prior().information();
  following_ = players_->following(pool);
  const Vector total = players_->summed(by_period).cwiseMax(by_owner(d)).cwiseMax(1e-100);
  const Vector followed = players_->summed(by_period.cwiseProduct(following_)).cwiseQuotient(total);
  inverse_ = 1 / (d.array() + 1 / prior().hyperparameters()[0]);
  y_ = d.cwiseProduct(inverse_), shares_ = d.cwiseQuotient(of_owners(total));

  const Eigen::ArrayXd decided = by_owner(shares_.cwiseProduct(y_));  // dᵀy / total
  const Eigen::ArrayXd rest = (1 - followed.array() * decided).max(1e-9);
  gamma_ = followed.array() / (rest * total.array());
  const Vector spread = 1 / (rest * total.array());
  with_m_ = y_.cwiseProduct(of_owners(spread)), m_variance_ = decided * spread.array();
  log_rest_ = rest.log().sum();
}

void Categories::precondition(const Vector& all, Vector& out, ThreadPool&) const {
  const Vector taken = players_->summed(following_.cwiseProduct(players_->of(all)));
  const Vector left = of(all) - shares_.cwiseProduct(of_owners(taken));
  const Vector along = gamma_.cwiseProduct(by_owner(y_.cwiseProduct(left)));
  of(out) = inverse_.cwiseProduct(left) + y_.cwiseProduct(of_owners(along));
  players_->of(out) -=
      following_.cwiseProduct(players_->to_periods(by_owner(shares_.cwiseProduct(of(out)))));
}

double Categories::log_ratio() const {
  return log_rest_ - (inverse_ / prior().hyperparameters()[0]).array().log().sum();
}

Vector Categories::variances() const {
  return inverse_ + of_owners(gamma_).cwiseProduct(y_.cwiseAbs2());
}

// What the data decide is Γ = diag(y) - γ·yyᵀ / variance. No match sees a category's own level.
Score Categories::score(const Vector& all, ThreadPool&) const {
  const double variance = prior().hyperparameters()[0];
  const Vector squares = y_.cwiseAbs2(), g = gamma_ / variance;
  const Vector decided = y_ - of_owners(g).cwiseProduct(squares);
  const Vector levels =
      by_kind(decided.cwiseProduct(y_)).cwiseQuotient(by_kind(Vector::Ones(size())).cwiseMax(1));
  Score out(1);
  out.determined[0] = decided.sum();
  out.gradient[0] = (of(all).squaredNorm() / variance - decided.sum() + levels.sum()) / 2;
  out.information(0, 0) = (squares.sum() - 2 * g.dot(by_owner(squares.cwiseProduct(y_))) +
                           g.cwiseProduct(by_owner(squares)).squaredNorm()) /
                          2;
  return out;
}

Vector Categories::added_to_players() const {
  return following_.cwiseAbs2().cwiseProduct(players_->to_periods(m_variance_));
}

// The mean of var(c - f·m) over a player's cells, of which the mean covariance with m is m's own.
Vector Categories::added_to_matches() const {
  const Vector own = players_->to_periods(by_owner(shares_.cwiseProduct(variances())));
  return own - 2 * following_.cwiseProduct(players_->to_periods(m_variance_)) + added_to_players();
}

Vector Categories::added_to_cells() const {
  const Vector f = of_owners(players_->lasts(following_));
  return variances() + f.cwiseProduct(f.cwiseProduct(of_owners(m_variance_)) - 2 * with_m_);
}

Vector Categories::totals(VectorIn all, const Vector& by_player) const {
  const Vector means = by_kind(of(all)) / double(players_->players());
  Vector out = of(all) + of_owners(by_player);
  for (Index k = 0; k < size(); ++k) out[k] -= means[kinds_[k]];
  return out;
}

}  // namespace specrank
