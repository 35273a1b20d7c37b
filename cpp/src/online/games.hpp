// Contests of any form, as the filter takes them: two or more sides, each of one or more players.
#pragma once

#include <cmath>
#include <vector>

#include "base/plain.hpp"

namespace specrank {

struct Seat {
  std::int32_t player, side;  // sides are numbered from 0, and their seats stand together
  double share = 1;           // of the playing time
  double place = NAN;         // the side's in a finishing order: the lower, the better
};

// It is a finishing order if its seats have places, and otherwise has two sides and an outcome.
struct Game {
  const Seat* seats;
  Index size;
  double outcome = 1;  // the first side's margin
  double time = NAN;   // in days; NaN if it has no date
  double home = 0, weight = 1;
  double offset = 0;           // a known edge for the first side
  std::int32_t category = -1;  // none

  Index sides() const { return seats[size - 1].side + 1; }
  bool is_order() const { return !std::isnan(seats[0].place); }
};

// What is wrong with a game, or null.
const char* fault_of(const Game& game);

// Borrowed arrays. All but `players` may be null, for the defaults above.
struct Games {
  Index count = 0;
  const std::int64_t* starts = nullptr;  // of each game's seats, and the end; null for two each
  const std::int32_t *players = nullptr, *sides = nullptr;
  const double *shares = nullptr, *places = nullptr;
  const double *outcomes = nullptr, *times = nullptr, *weights = nullptr, *offsets = nullptr;
  const std::int8_t* homes = nullptr;
  const std::int32_t* categories = nullptr;

  Index start(Index k) const { return starts ? starts[k] : 2 * k; }
  double time(Index k) const { return times ? times[k] : NAN; }

  // Game k. It borrows `seats`, whose players are renumbered by `ids` unless that is null.
  Game at(Index k, const std::int32_t* ids, std::vector<Seat>& seats) const {
    const Index first = start(k), size = start(k + 1) - first;
    seats.resize(size);
    for (Index j = 0, i = first; j < size; ++j, ++i) {
      seats[j] = {ids ? ids[players[i]] : players[i], sides ? sides[i] : std::int32_t(j),
                  shares ? shares[i] : 1, places ? places[i] : NAN};
    }
    return {seats.data(),
            size,
            outcomes ? outcomes[k] : 1,
            time(k),
            homes ? double(homes[k]) : 0,
            weights ? weights[k] : 1,
            offsets ? offsets[k] : 0,
            categories ? categories[k] : -1};
  }
};

// Throws at the first game that has a fault, or a player who is not below `players`.
void check(const Games& games, Index players);

}  // namespace specrank
