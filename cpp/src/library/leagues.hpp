// Many small leagues in one call, one league a task.
#pragma once

#include <string>
#include <vector>

#include "data/matches.hpp"

namespace specrank {

// rank() on the caller's threads. Tries each of the options and keeps the one with fewer upsets.
struct Choice {
  Ranking ranking;
  int option = 0;
  double upset_rate = 0;
};
Choice rank_best(const Matches& matches, const std::vector<Options>& options, ThreadPool& pool);

struct League {
  std::vector<std::int64_t> rows;     // its matches
  std::vector<std::int32_t> players;  // ascending
  Choice choice;
  bool ordered = true;  // false if some groups never meet, or all scores are equal
  std::string error;    // empty if it was ranked
};

// Ranks each league among its own players. `league` numbers the matches from 0 to count - 1.
std::vector<League> rank_leagues(const Matches& matches, const std::int32_t* league, Index count,
                                 const std::vector<Options>& options, ThreadPool& pool);

}  // namespace specrank
