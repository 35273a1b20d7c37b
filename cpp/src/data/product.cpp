#include "data/product.hpp"

namespace specrank {

Vector Product::skew(VectorIn x) { return signed_skew(x, false); }

Vector Product::square(VectorIn x) { return signed_skew(skew(x), true); }

Vector Product::signed_skew(VectorIn x, bool negated) {
  return by_tiles(x, [=](const PairArrays& arrays, const Tile& tile, const auto* in, auto* out) {
    hot::loops_for(in).skew(arrays, tile, negated, in, out);
  });
}

Vector Product::laplacian(const float* weights, VectorIn x) {
  return by_tiles(x, [=](const PairArrays& arrays, const Tile& tile, const auto* in, auto* out) {
    hot::loops_for(in).laplacian(arrays, tile, weights, in, out);
  });
}

Vector Product::inflow(const Rates* rates, VectorIn x) {
  return by_tiles(x, [=](const PairArrays& arrays, const Tile& tile, const auto* in, auto* out) {
    hot::loops_for(in).inflow(arrays, tile, rates, in, out);
  });
}

const float* Product::in_floats(VectorIn x) {
  pool_.split(x.size(), 1 << 15, [&](Index begin, Index length) {
    Eigen::VectorXf::Map(input_.data() + begin, length) = x.segment(begin, length).cast<float>();
  });
  return input_.data();
}

}  // namespace specrank
