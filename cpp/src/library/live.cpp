// specrank::Live: the filter, with players by name.
#include <algorithm>
#include <unordered_map>

#include "online/filter.hpp"

namespace specrank {

struct Live::State {
  Filter filter;
  std::unordered_map<std::string, std::int32_t> numbers;

  std::int32_t find(const std::string& player) const {
    const auto found = numbers.find(player);
    return found == numbers.end() ? -1 : found->second;
  }

  // Checks the game, and gives it seats, in which a stranger is -1. `places` may be null.
  void seat(const std::vector<const Lineup*>& sides, const double* places, Game& game,
            std::vector<Seat>& seats) const {
    std::unordered_map<std::string, std::int32_t> strangers;
    for (std::size_t s = 0; s < sides.size(); ++s) {
      require(!sides[s]->empty(), "a line-up is empty; give each side at least one player");
      for (const Member& member : *sides[s]) {
        require(!member.player.empty(), "a player's name is empty");
        std::int32_t number = find(member.player);
        if (number < 0) {
          number = strangers.emplace(member.player, -1 - std::int32_t(seats.size())).first->second;
        }
        seats.push_back({number, std::int32_t(s), member.share, places ? places[s] : NAN});
      }
    }
    game.seats = seats.data(), game.size = Index(seats.size());
    if (const char* fault = fault_of(game)) throw InputError(fault);
  }

  Changes play(const std::vector<const Lineup*>& sides, const double* places, Game game) {
    std::vector<Seat> seats;
    seat(sides, places, game, seats);
    Changes changes;
    for (const Lineup* side : sides) {
      for (const Member& member : *side) {
        std::int32_t& number = seats[changes.size()].player;
        if (number < 0) numbers.emplace(member.player, number = filter.enrol());
        changes.push_back({member.player, 0});
      }
    }
    std::vector<double> moves(seats.size());
    filter.play(game, moves.data());
    for (std::size_t i = 0; i < moves.size(); ++i) changes[i].change = moves[i];
    return changes;
  }
};

Live::Live(const LiveOptions& options)
    : state_(new State{Filter(FilterSettings::of(options), Common()), {}}) {}
Live::Live(Live&&) noexcept = default;
Live& Live::operator=(Live&&) noexcept = default;
Live::~Live() = default;

Live::Changes Live::add(const Lineup& a, const Lineup& b, double outcome, double day, int home) {
  return state_->play({&a, &b}, nullptr, {nullptr, 0, outcome, day, double(home)});
}

Live::Changes Live::add_ranking(const std::vector<Lineup>& sides, std::vector<double> places,
                                double day) {
  require(places.empty() || places.size() == sides.size(), "give one place for each side, or none");
  std::vector<const Lineup*> lineups;
  for (const Lineup& side : sides) lineups.push_back(&side);
  while (places.size() < sides.size()) places.push_back(double(places.size()));
  require(std::none_of(places.begin(), places.end(), [](double x) { return std::isnan(x); }),
          "a place is NaN; give infinity for a side that did not finish");
  return state_->play(lineups, places.data(), {nullptr, 0, 1, day});
}

Live::Rating Live::rating(const std::string& player, double day) const {
  require(!std::isinf(day), "the date must be finite");
  return state_->filter.rating(state_->find(player), day);
}

double Live::win_probability(const Lineup& a, const Lineup& b, double day, int home) const {
  Game game{nullptr, 0, 1, day, double(home)};
  std::vector<Seat> seats;
  state_->seat({&a, &b}, nullptr, game, seats);
  return state_->filter.chance(state_->filter.lead(game));
}

std::vector<Live::Standing> Live::leaderboard() const {
  std::vector<Standing> board;
  for (const auto& [player, number] : state_->numbers) {
    board.push_back({state_->filter.rating(number, NAN), player});
  }
  std::sort(board.begin(), board.end(), [](const Standing& x, const Standing& y) {
    return x.score != y.score ? x.score > y.score : x.player < y.player;
  });
  return board;
}

}  // namespace specrank
