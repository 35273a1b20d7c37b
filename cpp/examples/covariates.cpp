// Ranks a league with each method that takes covariates, and scores two newcomers.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <specrank/specrank.hpp>

void print(const char* name, const char* what, const std::vector<double>& values) {
  std::printf("%s %s:", name, what);
  for (const double value : values) std::printf(" %.12f", value);
  std::printf("\n");
}

int main(int argc, char** argv) {
  const int players = argc > 1 ? std::atoi(argv[1]) : 12;
  std::vector<double> traits, margin;  // each player's height and age
  for (int i = 0; i < players; ++i) {
    traits.insert(traits.end(), {180 + 9 * std::sin(i), 30 + 6 * std::cos(0.7 * i)});
  }
  std::vector<std::int32_t> a, b;
  std::vector<std::int8_t> home;
  for (int k = 0; k < 12 * players; ++k) {
    a.push_back(k % players);
    b.push_back((k + 1 + k * 7 % 1009 % (players - 1)) % players);
    home.push_back(std::int8_t(k % 5 < 2));
    margin.push_back(traits[2 * a[k]] - traits[2 * b[k]] + 12 * std::sin(2.3 * k));
  }
  const specrank::Matches matches{players,       12 * players, a.data(),   b.data(),
                                  margin.data(), nullptr,      home.data()};
  const double newcomers[] = {188, 25, 171, 33};

  using Method = specrank::CovariateMethod;
  const std::pair<const char*, Method> methods[] = {
      {"cserial", Method::cserial}, {"svdc", Method::svdc}, {"svdk", Method::svdk},
      {"cc", Method::cc},           {"kcc", Method::kcc},   {"rrc", Method::rrc},
      {"btlr", Method::btlr},       {"btgp", Method::btgp}, {"hybrid", Method::hybrid}};
  for (const auto& [name, method] : methods) {
    specrank::CovariateOptions options;
    options.method = method;
    options.kernel_scale = 0.5;
    const specrank::CovariateRanking ranking =
        specrank::rank(matches, {players, 2, traits.data()}, options);
    print(name, "scores", ranking.scores);
    try {
      print(name, "newcomers", specrank::predict(ranking.predictor, {2, 2, newcomers}));
    } catch (const specrank::InputError& error) {
      std::printf("%s caught: %s\n", name, error.what());
    }
  }
}
