// Ranks a small league with the C++ library alone.
#include <cstdio>
#include <specrank/specrank.hpp>

int main() {
  const std::vector<std::int32_t> a{0, 0, 1, 2, 3, 4, 1, 4};
  std::vector<std::int32_t> b{1, 2, 2, 3, 4, 0, 3, 2};
  const std::vector<double> margin{2, 1, 1, 3, 1, -4, -1, 0};
  const specrank::Matches matches{5, 8, a.data(), b.data(), margin.data()};

  using specrank::Method;
  for (const auto& [name, method] :
       {std::pair{"bt", Method::bradley_terry}, {"svd", Method::svd}, {"serial", Method::serial}}) {
    specrank::Options options;
    options.method = method;
    std::printf("%s:", name);
    for (const double score : specrank::rank(matches, options).scores) std::printf(" %.12f", score);
    std::printf("\n");
  }

  b[3] = 99;
  try {
    specrank::rank(matches);
  } catch (const specrank::InputError& error) {
    std::printf("caught: %s\n", error.what());
  }
}
