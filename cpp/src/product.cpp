#include "specrank/product.hpp"

namespace specrank {
namespace {

// The loops in the precision of `x`.
template <class T>
const hot::TypedLoops<T>& loops_for(const T*) {
  return hot::loops<T>();
}

}  // namespace

Vector Product::skew(VectorIn x) { return signed_skew(x, false); }

Vector Product::square(VectorIn x) { return signed_skew(skew(x), true); }

Vector Product::signed_skew(VectorIn x, bool negated) {
  return by_tiles(x, [=](const PairArrays& arrays, const Tile& tile, const auto* in, auto* out) {
    loops_for(in).skew(arrays, tile, negated, in, out);
  });
}

Vector Product::laplacian(const float* weights, VectorIn x) {
  return by_tiles(x, [=](const PairArrays& arrays, const Tile& tile, const auto* in, auto* out) {
    loops_for(in).laplacian(arrays, tile, weights, in, out);
  });
}

const float* Product::in_floats(VectorIn x) {
  team_.split(x.size(), 1 << 15, [&](Index begin, Index length) {
    Eigen::VectorXf::Map(input_.data() + begin, length) = x.segment(begin, length).cast<float>();
  });
  return input_.data();
}

}  // namespace specrank
