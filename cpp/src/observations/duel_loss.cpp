#include "observations/duel_loss.hpp"

#include "hot/loops.hpp"

namespace specrank {
namespace {

constexpr Index kAhead = 32;  // floats. The cells' streams are more than the processor follows

}  // namespace

DuelLoss::DuelLoss(const Matches& rows, const std::int32_t* cell_of, Effects effects,
                   double comparisons, ThreadPool& pool)
    : Loss({rows.players, effects.size(), comparisons, true}),
      rows_(rows),
      cell_of_(cell_of),
      effects_(std::move(effects)),
      pool_(pool),
      curvature_(rows.count) {
  pool.split(rows.count, 1 << 18, [&](Index at, Index n) {
    const auto highest = [&](const std::int32_t* ids) {
      return Eigen::VectorX<std::uint32_t>::Map(reinterpret_cast<const std::uint32_t*>(ids) + at, n)
          .maxCoeff();
    };
    require(n == 0 || std::max(highest(rows.a), highest(rows.b)) < rows.players,
            "a player id is out of range");
  });
  // A lane costs a pass over the scores, so it should hold several matches for each of them.
  const Index affordable =
      std::min(rows.count / 8'000, rows.count / (8 * shape.scores + effects_.width()) + 2);
  lanes_ = affordable >= 8 ? 8 : affordable >= 4 ? 4 : affordable >= 2 ? 2 : 1;
  cells_ = Buffer<float>(4 * shape.scores * lanes_ + 2 * kAhead);
}

template <int Width, class Visit>
double DuelLoss::sweep(std::array<const double*, Width> inputs,
                       std::array<Gradient*, Width> outputs, const Visit& visit) {
  const Index stride = 2 * Width * shape.scores, effects = effects_.width();
  const Vector sums = pool_.sum<Vector>(lanes_, 1, [&](Index l, Index) {
    float* const cells = cells_.data() + l * stride;
    for (Index k = 0; k < shape.scores; ++k) {
      float* const cell = cells + 2 * Width * cell_of(k);
      prefetch(cell + kAhead);
      for (int w = 0; w < Width; ++w) {
        cell[w] = inputs[w] ? float(inputs[w][k]) : 0;
        cell[Width + w] = 0;
      }
    }
    Vector part = Vector::Zero(Width * effects + 1);
    const Index end = rows_.count * (l + 1) / lanes_;
    for (Index at = rows_.count * l / lanes_; at < end; at += hot::kBatch) {
      part[Width * effects] += visit(at, std::min(hot::kBatch, end - at), cells, part.data());
    }
    return part;
  });
  for (int w = 0; w < Width; ++w) {
    sized(outputs[w]->scores, shape.scores);
    outputs[w]->effects = effects_.reduce(sums.segment(w * effects, effects), w == 1);
  }
  pool_.split(shape.scores, 1 << 12, [&](Index begin, Index length) {
    for (Index k = begin; k < begin + length; ++k) {
      const float* const by_lane = cells_.data() + 2 * Width * cell_of(k) + Width;
      for (Index l = 0; l < lanes_; ++l) prefetch(by_lane + l * stride + kAhead);
      for (int w = 0; w < Width; ++w) {
        float total = by_lane[w];
        for (Index l = 1; l < lanes_; ++l) total += by_lane[l * stride + w];
        outputs[w]->scores[k] = total;
      }
    }
  });
  return sums[Width * effects];
}

void DuelLoss::evaluate(const Point& point) {
  const double* const variance = point.variance.size() ? point.variance.data() : nullptr;
  const Vector wide = effects_.expand(point.effects, true);
  const auto visit = [&](Index at, Index size, float* cells, double* sums) {
    const hot::LossPoint<float> where{cells, variance ? cells + 1 : nullptr, 0, float(point.lapse),
                                      point.expected};
    alignas(64) double edges[hot::kBatch] = {}, slope[hot::kBatch], weights[hot::kBatch];
    effects_.add_rows(wide, at, size, edges);
    const double loss = hot::loops().duel_loss(rows_, at, size, where, edges, cells,
                                               {slope, weights, &curvature_[at]});
    effects_.add_sums(slope, at, size, false, sums);
    effects_.add_sums(weights, at, size, true, sums + effects_.width());
    return loss;
  };
  value = sweep<2>({point.scores.data(), variance}, {&gradient, &information}, visit);
}

void DuelLoss::hessian_times(VectorIn scores, VectorIn effects, Gradient& out) {
  const Vector wide = effects_.expand(effects, false);
  sweep<1>({scores.data()}, {&out}, [&](Index at, Index size, float* cells, double* sums) {
    alignas(64) double flow[hot::kBatch] = {};
    effects_.add_rows(wide, at, size, flow);
    hot::loops().duel_product(rows_, at, size, &curvature_[at], cells, flow);
    effects_.add_sums(flow, at, size, false, sums);
    return 0.0;
  });
}

Gradient DuelLoss::noise(Stream stream) {
  Gradient out;
  sweep<1>({nullptr}, {&out}, [&](Index at, Index size, float* cells, double* sums) {
    double kicks[hot::kBatch];
    for (Index k = at; k < at + size; ++k) {
      const float kick = float(stream(k)) * std::sqrt(curvature_[k]);
      cells[2 * Index(rows_.a[k]) + 1] += kick;
      cells[2 * Index(rows_.b[k]) + 1] -= kick;
      kicks[k - at] = kick;
    }
    effects_.add_sums(kicks, at, size, false, sums);
    return 0.0;
  });
  return out;
}

}  // namespace specrank
