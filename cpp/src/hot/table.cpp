// Fills in the table of hot/loops.hpp. This file is compiled once for each instruction set, with
// its name as SPECRANK_ISA and with `Eigen` renamed, so that no two copies share their templates.
#include "columns.hpp"
#include "duels.hpp"
#include "lines.hpp"
#include "loss.hpp"
#include "matches.hpp"
#include "orthogonal.hpp"
#include "placement.hpp"
#include "products.hpp"
#include "rbf.hpp"
#include "sparse.hpp"

namespace specrank::hot::SPECRANK_ISA {

template <class T>
void fill(TypedLoops<T>& table) {
  table.skew = skew<T>;
  table.laplacian = laplacian<T>;
  table.inflow = inflow<T>;
  table.add = add<T>;
  table.loss = loss<T>;
  table.gemm = gemm<T>;
  table.gemv = gemv<T>;
  table.gram = gram<T>;
  table.add_column_sums = add_column_sums<T>;
  table.centre_columns = centre_columns<T>;
  table.squared_distances = squared_distances<T>;
  table.rbf_column = rbf_column<T>;
}

Loops table() {
  Loops table{};
  fill(table.floats);
  fill(table.doubles);
  table.has_fault = has_fault;
  table.agree = agree;
  table.locate = locate;
  table.weigh = weigh;
  table.row_loss = row_loss;
  table.add_column = add_column;
  table.column_product = column_product;
  table.duel_loss = duel_loss;
  table.duel_product = duel_product;
  table.mix_rows = mix_rows;
  table.add_moments = add_moments;
  table.turn_lines = turn_lines;
  table.solve_chains = solve_chains;
  table.take_log = take_log<float>;
  table.reflect = reflect;
  table.reflect_both_sides = reflect_both_sides;
  table.rotate = rotate;
  return table;
}

}  // namespace specrank::hot::SPECRANK_ISA
