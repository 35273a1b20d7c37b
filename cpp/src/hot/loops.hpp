// The hot loops: the only code that is compiled once for each instruction set.
//
// Eigen picks its instructions and alignment at compile time, so none of its types may cross this
// table. The loops are in cpp/src/hot, in the file that each heading names. They do not throw.
#pragma once

#include <type_traits>

#include "data/tile.hpp"
#include "linalg/line.hpp"

namespace specrank::hot {

constexpr Index kBatch = 256;  // matches or pairs that are gathered, so that their work vectorises

// Where the loss is evaluated. Point in loss.hpp explains the fields; `variance` may be null.
template <class T>
struct LossPoint {
  const T *scores, *variance;
  T home, lapse;
  bool expected;
};

struct LossSums {
  double value = 0, home_gradient = 0, home_curvature = 0, home_information = 0;
};

// By row.
struct Derivatives {
  double *slope, *information;
  float* curvature;
};

// A batch of matches as table entries.
struct Placed {
  std::uint32_t tile[kBatch];
  std::uint16_t row[kBatch], column[kBatch];
  float side[kBatch];  // +1 if a is the row player, else -1
  Pair pair[kBatch];
};

// The loops that exist in floats and in doubles.
template <class T>
struct TypedLoops {
  // sparse.hpp
  void (*skew)(const PairArrays&, const Tile&, bool negated, const T* x, T* y);
  void (*laplacian)(const PairArrays&, const Tile&, const float* weights, const T* x, T* y);
  void (*inflow)(const PairArrays&, const Tile&, const Rates*, const T* x, T* y);
  void (*add)(const T* x, Index size, T* y);
  // loss.hpp
  void (*loss)(const PairArrays&, const Tile&, const LossPoint<T>&, float* curvature, T* by_player,
               LossSums&);
  // products.hpp
  void (*gemm)(T alpha, Grid<const T> a, bool transpose_a, Grid<const T> b, bool transpose_b,
               Grid<T> c);
  void (*gemv)(T alpha, Grid<const T> a, bool transpose, const T* x, Index x_step, T* y,
               Index y_step);
  void (*gram)(Grid<const T> panel, const double* weights, Grid<double> sum);
  // columns.hpp
  void (*add_column_sums)(Grid<const T> panel, double* sums);
  void (*centre_columns)(Grid<T> panel, const double* means, double* squares);
  // rbf.hpp
  void (*squared_distances)(Grid<const T> points, const double* centre, T* out);
  void (*rbf_column)(Grid<const T> points, const double* centre, T* out);
};

struct Loops {
  TypedLoops<float> floats;
  TypedLoops<double> doubles;
  // matches.hpp
  bool (*has_fault)(const Matches&, Index begin, Index end);
  bool (*agree)(const Matches&, Index at, Index size, const double* scores, double home, double tie,
                Agreement&);
  // placement.hpp
  bool (*locate)(const Matches&, Index at, Index size, int shift, std::uint32_t blocks, Placed&);
  void (*weigh)(const Matches&, Index at, Index size, double scale, Placed&);
  // loss.hpp
  double (*row_loss)(const LossPoint<double>&, const double* outcomes, const double* weights,
                     Index begin, Index end, const Derivatives&);
  // duels.hpp
  void (*add_column)(const float* values, Index size, double factor, double* out);
  double (*column_product)(const float* values, Index size, bool squared, const double* by_row);
  double (*duel_loss)(const Matches&, Index at, Index size, const LossPoint<float>&,
                      const double* edges, float* cells, const Derivatives&);
  void (*duel_product)(const Matches&, Index at, Index size, const float* curvature, float* cells,
                       double* flow);
  // lines.hpp
  void (*mix_rows)(const GraphArrays&, Index begin, Index end, const Line* x, Mix, Line* y);
  void (*add_moments)(const Line* x, const Line* y, const float* weights, Index count, double*);
  void (*turn_lines)(Line* x, Index count, const Line* rows);
  void (*solve_chains)(Line* x, Index count, const ChainStep*);
  // vectors.hpp
  void (*take_log)(float* x, Index size);
  // orthogonal.hpp
  void (*reflect)(Grid<double> a, const double* v);
  void (*reflect_both_sides)(Grid<double> symmetric, const double* v);
  void (*rotate)(double* x, double* y, Index size, double cosine, double sine);
};

// The copy for the chosen instruction set: see isa.hpp.
const Loops& loops();

template <class T>
const TypedLoops<T>& loops() {
  if constexpr (std::is_same_v<T, float>) {
    return loops().floats;
  } else {
    return loops().doubles;
  }
}

// The loops in the precision of `data`.
template <class T>
const TypedLoops<T>& loops_for(const T* /*data*/) {
  return loops<T>();
}

}  // namespace specrank::hot
