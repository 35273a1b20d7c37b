// Rates the games of a server as they end, with the C++ library alone.
#include <cstdio>
#include <specrank/specrank.hpp>

int main() {
  specrank::Live live;
  for (const auto& [player, change] : live.add("Ana", "Bo")) {
    std::printf("%s: %.12f\n", player.c_str(), change);
  }
  live.add("Cy", "Bo", 0, /*day=*/1, /*home=*/1);
  live.add({"Ana", "Di"}, {"Bo", {"Cy", 0.5}}, -3, /*day=*/2);  // Cy played half of it
  live.add_ranking({{"Di"}, {"Ana", "Ed"}, {"Bo"}}, {1, 2, 2}, /*day=*/40);

  for (const auto& row : live.leaderboard()) {
    std::printf("%s: %.12f %.12f\n", row.player.c_str(), row.score, row.deviation);
  }
  std::printf("newcomer: %.12f\n", live.win_probability("Flo", "Di"));

  try {
    live.add({"Ana", "Bo"}, {"Cy", "Ana"});
  } catch (const specrank::InputError& error) {
    std::printf("caught: %s\n", error.what());
  }
}
