// The default model as a filter: each game moves its own players at once, and is then forgotten.
//
// A score is base + own + experience, as in the full fit, and `own` has a Gaussian belief. A game
// takes one Newton step on the full fit's averaged loss, which is shared out by variance.
#pragma once

#include <array>
#include <unordered_map>
#include <vector>

#include "online/games.hpp"

namespace specrank {

// Python reads the three structures below as rows of doubles: see online/state.py.

struct FilterSettings {
  double first_variance, first_base, first_score;  // a newcomer's
  double rate, reversion;                          // by the day, as in drift.hpp
  double wear;                                     // the variance that any game adds
  double idle_scale;                               // in days
  double margin_weight, lapse, attrition;
  double cell_variance;  // of a player's effect in a category
  double noise;          // what weights are divided by, besides what margins and draws call for

  static FilterSettings of(const LiveOptions& options);
};

// The coefficients that all games share. The last three are those of data/experience.hpp.
enum SharedEffect { kHome, kExtraPlayer, kPractice, kDebut, kIdle, kSharedEffects };
using ByEffect = std::array<double, kSharedEffects>;

// What is learned from all games together. A variance of 0 holds a value fixed. Practice is held:
// it builds up, so each change to its effect would shift the level of the whole league.
struct Common {
  double start = NAN, now = NAN;              // the first date, and the latest
  double duels = 0, drawn = 0, evenness = 0;  // their weight; the means of a draw and of 4p(1 - p)
  double decided = 0, margin = 0;             // their weight, and their mean margin
  double width = 0, squared_width = 0;        // the means of log(1 + margin / that mean)
  // In sides of n, a player counts n^-pooling: a team is between its players' sum and their mean.
  double pooling = 0.5, pooling_variance = 0.1;
  ByEffect effects{}, variances{1, 1, 0, 0.1, 0.1};
};

struct Player {
  double score;  // as it is shown: see `settle`
  double base, own, variance;
  double blur;  // the rest of the shown variance, which a full fit owes to all the other players
  double last;  // the date that `own` is for
  double wins, draws, losses;
  double group;  // a player of lower number who is linked to this one, or else their own number
};

// A player's effect in one category.
struct Cell {
  double effect, variance;
};

class Filter {
 public:
  Filter(const FilterSettings& settings, const Common& common);

  // Each returns the new player's number.
  std::int32_t enrol();
  std::int32_t enrol(const Player& player);

  // The game must have no fault, and only enrolled players. Writes each seat's change in score.
  void play(const Game& game, double* changes);

  // In these two, the player -1 is a newcomer, and the time NaN is the latest.
  double lead(const Game& duel) const;  // the first side's log-odds, tempered by doubt
  Live::Rating rating(std::int32_t player, double time, std::int32_t category = -1) const;

  double chance(double lead) const { return 0.5 + (0.5 - settings_.lapse) * std::tanh(lead / 2); }

  void expect(std::int32_t player) const {
    prefetch(&players_[player]), prefetch(&players_[player].practice);
  }

  // By key_of(player, category).
  const std::unordered_map<std::uint64_t, Cell>& cells() const { return cells_; }
  static std::uint64_t key_of(std::uint32_t player, std::uint32_t category) {
    return std::uint64_t(player) << 32 | category;
  }
  void enrol(std::int32_t player, std::int32_t category, Cell cell);

  const FilterSettings& settings() const { return settings_; }
  const Common& common() const { return common_; }
  Index size() const { return Index(players_.size()); }
  Player player(std::int32_t number);  // with the lowest number in their group

 private:
  struct Entrant : Player {
    double practice;  // log(1 + matches)
    double played() const { return wins + draws + losses; }
  };

  struct Side {
    double score = 0, own = 0, variance = 0, place = 0;
    double cell_variance = 0;  // the full fit tempers no chance by it
    ByEffect columns{};
    // What the game says: a mean moves by pull·v, and v shrinks by the share information·v.
    double pull = 0, information = 0;
    int result = 0;  // +1, 0 or -1
  };

  Entrant newcomer() const;
  Cell cell(std::int32_t player, std::int32_t category) const;
  double idle(const Player& player, double time) const;
  void advance(Player& player, double idle) const;
  double part(const Game& game) const;
  void join(Side& side, const Entrant& player, double share, double idle) const;
  double gap(const Side& first, const Side& second, const Game& game, ByEffect& columns) const;

  // With a Size, its loops unroll; with 0, the game may have any.
  template <Index Size>
  void play(const Game& game, Side* sides, double* changes);
  void observe_duel(const Game& game, Side& first, Side& second);
  void observe_order(const Game& game, Side* sides);
  double weigh_margin(double margin, double weight);
  double weigh_draws(bool drawn, double evenness, double weight);
  void learn_pooling(const Game& game, double pull, double information);
  double settle(Entrant& player, const Side& side, double share, double weight);
  std::int32_t root(std::int32_t player);

  FilterSettings settings_;
  Common common_;
  std::vector<Entrant> players_;
  std::unordered_map<std::uint64_t, Cell> cells_;
  std::vector<Side> sides_;  // of a game of more than two players
  int taught_ = 0;           // the effects that the game in play may teach
};

// Plays the games in turn. `ids` renumbers their players, and `changes` may be null. Before that,
// it writes the lead in each of the duels `asked` to `leads`, from the games of earlier times.
void play(Filter& filter, const Games& games, const std::int32_t* ids, double* changes,
          const Games& asked = {}, double* leads = nullptr);

}  // namespace specrank
