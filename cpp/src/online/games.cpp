#include "online/games.hpp"

#include <algorithm>
#include <string>

namespace specrank {
namespace {

bool seats_anyone_twice(const Game& game) {
  std::vector<std::int32_t> players(game.size);
  for (Index i = 0; i < game.size; ++i) players[i] = game.seats[i].player;
  std::sort(players.begin(), players.end());
  return std::adjacent_find(players.begin(), players.end()) != players.end();
}

}  // namespace

const char* fault_of(const Game& game) {
  const char* const empty = "a side has no player; give two or more sides, with one or more each";
  if (game.size < 2 || game.seats[0].side != 0 || game.sides() < 2) return empty;
  for (Index i = 0; i < game.size; ++i) {
    const Seat& seat = game.seats[i];
    if (i > 0 && std::uint32_t(seat.side) - std::uint32_t(game.seats[i - 1].side) > 1) return empty;
    if (!(seat.share > 0 && seat.share <= 1)) return "a share must be above 0 and at most 1";
    if (game.is_order() ? !(seat.place > -INFINITY) : seat.side > 1)
      return "each side needs a place";
  }
  if (game.size == 2 ? game.seats[0].player == game.seats[1].player : seats_anyone_twice(game))
    return "a player is in it twice; name each player once";
  if (!std::isfinite(game.outcome)) return "the outcome must be finite";
  if (std::isinf(game.time)) return "the date must be finite";
  if (game.home != 0 && std::abs(game.home) != 1) return "home must be +1, -1 or 0";
  if (!(game.weight >= 0 && game.weight <= kMaxWeight)) return "the weight must be from 0 to 1e15";
  if (!(std::abs(game.offset) < 1e100)) return "the offset must be finite";
  return nullptr;
}

void check(const Games& games, Index players) {
  std::vector<Seat> seats;
  for (Index k = 0; k < games.count; ++k) {
    const char* fault = fault_of(games.at(k, nullptr, seats));
    for (const Seat& seat : seats) {
      if (std::uint32_t(seat.player) >= players) fault = "a player id is out of range";
    }
    if (fault) throw InputError("In match " + std::to_string(k) + ", " + fault + ".");
  }
}

}  // namespace specrank
