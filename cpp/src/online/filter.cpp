#include "online/filter.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "observations/observation.hpp"
#include "terms/drift.hpp"

namespace specrank {
namespace {

constexpr double kYear = 365.25;
constexpr double kLongestIdle = 1e12;
constexpr double kEffectWear = 1e-7;  // the variance that a game adds to an effect that is learned
// As in the full fit: a few draws are not worth all, and a rout counts as this many mean margins.
constexpr double kPriorDecided = 4, kWidest = 5;

// Dates are NaN until there is one, so the caller puts others in their place.
template <class Doubles>
bool are_finite(const Doubles& fields) {
  double values[sizeof fields / sizeof(double)];
  std::memcpy(values, &fields, sizeof fields);
  return std::all_of(std::begin(values), std::end(values),
                     [](double x) { return std::isfinite(x); });
}

// Turns a loss's slope and curvature into one Newton step's pull and information, where the gap has
// this variance. A heavy weight moves the gap no further than a few matches' worth of surprise.
std::pair<double, double> newton_step(double slope, double curvature, double variance) {
  const double damping = 1 / std::max(1 + variance * curvature, variance * std::abs(slope) / 4);
  return {-slope * damping, 0.9999 * curvature * damping};
}

void blend(double& mean, double value, double share) { mean += share * (value - mean); }

}  // namespace

FilterSettings FilterSettings::of(const LiveOptions& options) {
  require(options.deviation > 0 && options.drift >= 0 && options.drift_per_game >= 0,
          "the deviation must be above 0, and the drifts from 0 up");
  const double rate = options.drift * options.drift / kYear;
  FilterSettings settings{};
  settings.first_variance = options.deviation * options.deviation;
  settings.rate = rate, settings.reversion = 0.05 * rate;  // the full fit's prior, as is γ
  settings.wear = options.drift_per_game * options.drift_per_game;
  settings.cell_variance = 0.09;
  settings.idle_scale = 30, settings.margin_weight = 0.7, settings.noise = 1;
  return settings;
}

Filter::Filter(const FilterSettings& s, const Common& c) : settings_(s), common_(c) {
  require(are_finite(s) && s.first_variance > 0 && s.idle_scale > 0 && s.noise > 0 &&
              std::min({s.rate, s.reversion, s.wear, s.margin_weight, s.lapse, s.attrition,
                        s.cell_variance}) >= 0 &&
              std::max(s.margin_weight, s.attrition) <= 1 && s.lapse < 0.5,
          "a setting of the live ratings is out of range");
  Common dated = c;
  if (std::isnan(c.now)) dated.start = dated.now = 0;
  require(are_finite(dated) && c.pooling <= 1 &&
              std::min({c.pooling, c.pooling_variance, c.duels, c.drawn, c.evenness, c.decided,
                        c.margin, c.width, c.squared_width,
                        *std::min_element(c.variances.begin(), c.variances.end())}) >= 0,
          "a total of the live ratings is out of range");
}

Filter::Entrant Filter::newcomer() const {
  const FilterSettings& s = settings_;
  return {{s.first_score, s.first_base, 0, s.first_variance, 0, NAN, 0, 0, 0, double(size())}, 0};
}

std::int32_t Filter::enrol() {
  require(size() < INT32_MAX, "there are too many players");
  players_.push_back(newcomer());
  return std::int32_t(size() - 1);
}

std::int32_t Filter::enrol(const Player& p) {
  Player dated = p;
  if (std::isnan(p.last)) dated.last = 0;
  require(are_finite(dated) && p.variance > 0 && p.variance + p.blur > 0 &&
              std::min({p.wins, p.draws, p.losses, p.group}) >= 0 && p.group <= double(size()),
          "a player's rating is out of range");
  const std::int32_t number = enrol();
  players_[number] = {p, std::log(1 + (p.wins + p.draws + p.losses))};
  return number;
}

void Filter::enrol(std::int32_t player, std::int32_t category, Cell cell) {
  require(are_finite(cell) && cell.variance >= 0 && std::uint32_t(player) < size() && category >= 0,
          "a player's effect in a category is out of range");
  cells_[key_of(player, category)] = cell;
}

Cell Filter::cell(std::int32_t player, std::int32_t category) const {
  if (category < 0) return {0, 0};
  const auto found = cells_.find(key_of(player, category));
  return found == cells_.end() ? Cell{0, settings_.cell_variance} : found->second;
}

Player Filter::player(std::int32_t number) {
  players_[number].group = root(number);
  return players_[number];
}

std::int32_t Filter::root(std::int32_t player) {
  for (;;) {
    double& group = players_[player].group;
    if (std::int32_t(group) == player) return player;
    player = std::int32_t(group = players_[std::int32_t(group)].group);
  }
}

// No clock runs backwards, so a late result counts as if it had just been played.
inline double Filter::idle(const Player& player, double time) const {
  const bool predates = std::isnan(player.last) && player.wins + player.draws + player.losses > 0;
  const double last = predates ? common_.start : player.last;
  return time > last ? std::min(time - last, kLongestIdle) : 0;
}

inline void Filter::advance(Player& player, double idle) const {
  if (idle == 0) return;
  const auto [decay, gained] = transition(settings_.rate, settings_.reversion, idle);
  player.own *= decay;
  player.variance = std::max(decay * decay * player.variance + gained, 1e-12);
  player.blur *= decay * decay;
}

// What a full share counts for.
double Filter::part(const Game& game) const {
  if (game.size == game.sides()) return 1;
  return std::pow(double(game.size) / double(game.sides()), -common_.pooling);
}

inline void Filter::join(Side& side, const Entrant& player, double share, double idle) const {
  side.score += share * (player.base + player.own), side.own += share * player.own;
  side.variance += share * share * player.variance;
  side.columns[kExtraPlayer] += share;
  side.columns[kPractice] += share * player.practice;
  side.columns[kDebut] += share * (player.played() == 0);
  if (idle > 0) side.columns[kIdle] += share * std::log(1 + idle / settings_.idle_scale);
}

inline double Filter::gap(const Side& first, const Side& second, const Game& game,
                          ByEffect& columns) const {
  double sum = first.score - second.score + game.offset;
  for (int j = 0; j < kSharedEffects; ++j) {
    columns[j] = j == kHome ? game.home : first.columns[j] - second.columns[j];
    sum += common_.effects[j] * columns[j];
  }
  return sum;
}

double Filter::lead(const Game& duel) const {
  const double time = std::isnan(duel.time) ? common_.now : duel.time;
  const double each = part(duel);
  Side sides[2];
  for (Index i = 0; i < duel.size; ++i) {
    const Seat& seat = duel.seats[i];
    Entrant player = seat.player < 0 ? newcomer() : players_[seat.player];
    const double away = idle(player, time);
    advance(player, away);
    join(sides[seat.side > 0], player, each * seat.share, away);
    sides[seat.side > 0].score += each * seat.share * cell(seat.player, duel.category).effect;
  }
  ByEffect columns;
  return gap(sides[0], sides[1], duel, columns) * tempering(sides[0].variance + sides[1].variance);
}

Live::Rating Filter::rating(std::int32_t number, double time, std::int32_t category) const {
  Player player = number < 0 ? newcomer() : players_[number];
  advance(player, idle(player, std::isnan(time) ? common_.now : time));
  const auto [effect, variance] = cell(number, category);
  return {player.score + effect, std::sqrt(player.variance + player.blur + variance)};
}

void Filter::play(const Game& game, double* changes) {
  if (game.weight == 0) {
    std::fill_n(changes, game.size, 0.0);
  } else if (game.size == 2) {
    Side sides[2];
    play<2>(game, sides, changes);
  } else {
    sides_.assign(game.sides(), {});
    play<0>(game, sides_.data(), changes);
  }
}

template <Index Size>
void Filter::play(const Game& game, Side* sides, double* changes) {
  const Index size = Size ? Size : game.size;
  const double time = std::isnan(game.time) ? common_.now : game.time;
  if (std::isnan(common_.now)) common_.start = time;
  if (!(common_.now >= time)) common_.now = time;

  taught_ = kSharedEffects;
  const double each = Size ? 1 : part(game);
  for (Index i = 0; i < size; ++i) {
    const Seat& seat = game.seats[i];
    Entrant& player = players_[seat.player];
    const double away = idle(player, time);
    advance(player, away);
    // One date's games may come in any order, finals first, and experience would then give the
    // results away. So it is learned only from those that are everyone's first of the date.
    if (player.last >= game.time) taught_ = kPractice;
    if (!(player.last >= time)) player.last = time;
    // Like a Glicko deviation, wear takes nobody past a newcomer's doubt.
    player.variance += std::clamp(settings_.first_variance - player.variance, 0.0, settings_.wear);
    Side& side = sides[Size ? i : seat.side];
    const double share = each * seat.share;
    join(side, player, share, away);
    side.place = seat.place;
    if (game.category >= 0) {
      const auto [effect, variance] = cell(seat.player, game.category);
      side.score += share * effect, side.cell_variance += share * share * variance;
    }
    if (const Entrant& first = players_[game.seats[0].player]; player.group != first.group) {
      const auto [low, high] = std::minmax({root(seat.player), root(game.seats[0].player)});
      players_[high].group = low;
    }
  }
  const bool has_finisher = !(sides[0].place == INFINITY && sides[1].place == INFINITY);
  game.sides() == 2 && has_finisher ? observe_duel(game, sides[0], sides[1])
                                    : observe_order(game, sides);
  // Time away may cost form, but is never taken to add to it.
  common_.effects[kIdle] = std::min(common_.effects[kIdle], 0.0);
  for (Index i = 0; i < size; ++i) {
    const Seat& seat = game.seats[i];
    const Side& side = sides[Size ? i : seat.side];
    const double share = each * seat.share;
    changes[i] = settle(players_[seat.player], side, share, game.weight);
    if (game.category < 0) continue;
    const auto [effect, variance] = cell(seat.player, game.category);
    cells_[key_of(seat.player, game.category)] = {
        effect + share * side.pull * variance,
        variance * (1 - share * share * side.information * variance)};
  }
}

// How much a win weighs for its margin, beside the usual one.
inline double Filter::weigh_margin(double margin, double weight) {
  Common& c = common_;
  c.decided += weight;
  if (margin == c.margin && c.squared_width == c.width * c.width) return 1;  // all have been alike
  const double share = weight / c.decided;
  blend(c.margin, c.margin > 0 ? std::min(margin, kWidest * c.margin) : margin, share);
  const double ratio = c.margin > 0 ? std::min(margin / c.margin, kWidest) : 1;
  const double width = std::log(1 + ratio);
  blend(c.width, width, share), blend(c.squared_width, width * width, share);
  return 1 + settings_.margin_weight * (width / c.width - 1);
}

// How much more every result weighs, for being less noisy where draws are common.
inline double Filter::weigh_draws(bool drawn, double evenness, double weight) {
  Common& c = common_;
  const double share = weight / (c.duels += weight);
  blend(c.drawn, drawn, share), blend(c.evenness, evenness, share);
  if (c.drawn == 0) return 1;
  const double dispersion = 1 - c.drawn / (c.evenness + kPriorDecided / c.duels);
  return 1 / std::max({dispersion, (1 - c.drawn) / 2, 0.01});
}

// One step on the forecasts' loss, whose derivatives are given in the logarithm of `part`.
inline void Filter::learn_pooling(const Game& game, double pull, double information) {
  double& variance = common_.pooling_variance;
  if (game.size == game.sides() || variance == 0) return;
  const double column = -std::log(double(game.size) / double(game.sides()));
  variance = variance / (1 + variance * column * column * information) + kEffectWear;
  common_.pooling = std::clamp(common_.pooling + variance * column * pull, 0.0, 1.0);
}

inline void Filter::observe_duel(const Game& game, Side& first, Side& second) {
  const double outcome =
      game.is_order() ? (first.place < second.place) - (first.place > second.place) : game.outcome;
  first.result = (outcome > 0) - (outcome < 0), second.result = -first.result;
  double weight = game.weight / settings_.noise, stretch = 1;
  if (outcome != 0) weight *= weigh_margin(std::abs(outcome), game.weight);
  if (const double usual = common_.width * common_.width; common_.squared_width > usual) {
    stretch += std::pow(settings_.margin_weight, 2) * (common_.squared_width / usual - 1);
  }

  // The loss is weight·ℓ(κρη)/κρ, for the stretch ρ and the tempering κ.
  ByEffect columns;
  double variance = first.variance + second.variance;
  const double kappa = tempering(stretch * stretch * variance), sharpness = stretch * kappa;
  const double odds =
      std::exp(-std::clamp(sharpness * gap(first, second, game, columns), -200.0, 200.0));
  const double p = 1 / (1 + odds), q = odds * p, won = (1 + first.result) / 2.0;
  weight *= weigh_draws(outcome == 0, 4 * p * q, game.weight);
  double wins = weight * won, losses = weight * (1 - won);
  if (const double lapse = settings_.lapse; lapse > 0) {  // each counts as far as it was no lapse
    const double kept = 1 - 2 * lapse;
    wins *= kept * p / (lapse + kept * p), losses *= kept * q / (lapse + kept * q);
  }
  for (int j = 0; j < kSharedEffects; ++j)
    variance += columns[j] * columns[j] * common_.variances[j];
  variance += first.cell_variance + second.cell_variance;
  const auto [pull, information] =
      newton_step(losses * p - wins * q, (wins + losses) * sharpness * p * q, variance);

  first.pull = pull, second.pull = -pull;
  first.information = second.information = information;
  const double growth = kappa * kappa * (first.own - second.own);
  learn_pooling(game, growth * pull, growth * growth * information);
  for (int j = 0; j < taught_; ++j) {
    double& doubt = common_.variances[j];
    if (columns[j] == 0 || doubt == 0) continue;
    common_.effects[j] += doubt * columns[j] * pull;
    doubt += kEffectWear - doubt * doubt * columns[j] * columns[j] * information;
  }
}

void Filter::observe_order(const Game& game, Side* sides) {
  const Index count = game.sides();
  std::vector<Side*> order(count);
  for (Index i = 0; i < count; ++i) order[i] = &sides[i], sides[i].result = -1;
  std::stable_sort(order.begin(), order.end(),
                   [](const Side* x, const Side* y) { return x->place < y->place; });
  const double best = order[0]->place;
  if (best == INFINITY) return;
  Vector eta(count), doubt(count), places(count), slope = Vector::Zero(count), curvature = slope;
  ByEffect usual{};
  double usual_own = 0;
  for (Index i = 0; i < count; ++i) {
    Side& side = *order[i];
    if (side.place == best) side.result = order[1]->place > best;
    eta[i] = side.score, doubt[i] = side.variance, places[i] = side.place;
    usual_own += side.own / double(count);
    for (int j = 0; j < kSharedEffects; ++j) {
      eta[i] += common_.effects[j] * side.columns[j];
      usual[j] += side.columns[j] / double(count);
    }
  }

  ThreadPool alone;
  const std::int64_t bounds[] = {0, count};
  for (const double share : {1 - settings_.attrition, settings_.attrition}) {
    if (const double weight = share * game.weight / settings_.noise; weight > 0) {
      const auto seen = observe_orders({1, bounds, nullptr, places.data()}, &weight);
      seen->evaluate(eta, doubt, {eta, {}, doubt, 0, false}, alone);
      slope += seen->slope, curvature += seen->information;
    }
    // From the back, the lowest score is chosen first. A second turn restores the order.
    for (Vector* odd : {&eta, &places, &slope}) *odd = -odd->reverse().eval();
    doubt.reverseInPlace(), curvature.reverseInPlace();
  }

  // A side is held against the mean of the others, which for two sides is the step of a duel.
  ByEffect pulls{}, information{};
  const double total = doubt.sum(), others = std::pow(double(count - 1), 2);
  const double kappa = tempering(2 * total / double(count));
  double part_pull = 0, part_information = 0, gained = 0, lost = 0;
  for (Index i = 0; i < count; ++i) {
    Side& side = *order[i];
    std::tie(side.pull, side.information) = newton_step(
        slope[i], curvature[i], doubt[i] + side.cell_variance + (total - doubt[i]) / others);
    (side.pull > 0 ? gained : lost) += std::abs(side.pull);
  }
  for (Index i = 0; i < count; ++i) {
    Side& side = *order[i];
    // An order says nothing of the common level. Damped unequally, the pulls would raise it.
    if (side.pull != 0) side.pull *= std::min(gained, lost) / (side.pull > 0 ? gained : lost);
    const double growth = kappa * kappa * (side.own - usual_own);
    part_pull += growth * side.pull, part_information += growth * growth * side.information;
    for (int j = 0; j < kSharedEffects; ++j) {
      const double column = side.columns[j] - usual[j];
      pulls[j] += column * side.pull, information[j] += column * column * side.information;
    }
  }
  learn_pooling(game, part_pull, part_information);
  for (int j = 0; j < taught_; ++j) {
    double& variance = common_.variances[j];
    if (information[j] < 1e-20 || variance == 0) continue;
    variance /= 1 + variance * information[j];
    common_.effects[j] += variance * pulls[j];
    variance += kEffectWear;
  }
}

// Experience and the pull to the mean also move a score, and could raise a loser. So the score that
// is shown goes the way of the result by at least half its step, and catches up in later games.
inline double Filter::settle(Entrant& player, const Side& side, double share, double weight) {
  const double step = share * side.pull * player.variance;
  const double kept = 1 - share * share * side.information * player.variance;
  player.own += step, player.variance *= kept, player.blur *= kept;
  (side.result > 0 ? player.wins : side.result < 0 ? player.losses : player.draws) += weight;
  if (common_.effects[kPractice] != 0) player.practice = std::log(1 + player.played());

  const double before = player.score;
  const double full = player.base + player.own + common_.effects[kPractice] * player.practice;
  if (step > 0) player.score = std::max(full, before + step / 2);
  if (step < 0) player.score = std::min(full, before + step / 2);
  return player.score - before;
}

void play(Filter& filter, const Games& games, const std::int32_t* ids, double* changes,
          const Games& asked, double* leads) {
  constexpr Index kAhead = 16;  // seats
  const Index seated = games.start(games.count);
  std::vector<Seat> seats;
  std::vector<double> unwanted;
  for (Index k = 0, answered = 0; k <= games.count; ++k) {
    while (answered < asked.count && (k == games.count || asked.time(answered) <= games.time(k))) {
      leads[answered] = filter.lead(asked.at(answered, ids, seats));
      ++answered;
    }
    if (k == games.count) break;
    for (Index i = games.start(k) + kAhead; i < std::min(games.start(k + 1) + kAhead, seated);
         ++i) {
      filter.expect(ids[games.players[i]]);
    }
    const Game game = games.at(k, ids, seats);
    if (!changes) unwanted.resize(game.size);
    filter.play(game, changes ? changes + games.start(k) : unwanted.data());
  }
}

}  // namespace specrank
