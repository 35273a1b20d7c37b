// Each player's career, cut into periods that have one score each.
//
// A period lasts until the drift within it could show in its results. So a busy player has short
// periods, and a sparse or steady one long ones. Later matches never change how earlier ones were
// divided.
#pragma once

#include <vector>

#include "base/buffer.hpp"
#include "data/matches.hpp"

namespace specrank {

struct Periods {
  Index size() const { return times.size(); }

  // For each period, the nearest in time of the periods [begins[p], ends[p]) of another division,
  // p being its player; -1 where there are none.
  std::vector<std::int64_t> nearest(const std::int64_t* begins, const std::int64_t* ends,
                                    VectorIn other_times) const;

  std::vector<std::int64_t> starts;  // of each player's periods, and the end; everyone has one
  Vector times;                      // of each period: the mean over its matches
  // Of each period, from cut_matches. They go by era and then by player. So matches in time order
  // read cells that are in the cache, and a pass over the periods reads a few streams of them.
  std::vector<std::int32_t> cells;
};

// Takes appearances in time order. Periods are numbered as they open, and then again by player.
class PeriodCutter {
 public:
  // `rate` is the variance that a score gains in a unit of time. A period also ends once its
  // matches weigh `longest`.
  PeriodCutter(Index players, Index appearances, double rate, double longest);

  void expect(std::int32_t player) const {
    prefetch(&open_[player].start), prefetch(&open_[player].earlier);
  }

  // Returns the period's first number.
  std::int32_t enter(std::int32_t player, double time, double weight) {
    Open& o = open_[player];
    const bool full = (rate_ * (time - o.start) * o.weight > kLimit) | (o.weight >= longest_);
    if (o.period < 0 || (full & (time > o.last))) {
      close(o);
      o.start = time, o.weight = o.weighted_time = 0;
      o.period = opened_++, o.earlier += 1;
      owners_[o.period] = {player, o.earlier};
    }
    o.last = time;
    o.weight += weight;
    o.weighted_time += weight * (time - o.start);
    return o.period;
  }

  Index opened() const { return opened_; }

  // Fills in `out`, and returns each first number's final one. Idle players get a period `now`.
  Buffer<std::int32_t> finish(double now, Periods& out);

 private:
  // A period ends when the variance of its drift, times its matches, passes this. A match holds
  // about 0.2 of information, so the drift is then a third of the noise that hides it.
  static constexpr double kLimit = 0.5;

  struct Open {
    double start = 0, last = 0, weight = 0, weighted_time = 0;
    std::int32_t period = -1, earlier = -1;  // its number, and how many came before it
  };
  struct Owner {
    std::int32_t player, earlier;
  };
  struct Closed {
    std::int32_t period;
    double time;
  };

  void close(const Open& o) {
    if (o.period < 0) return;
    closed_[ended_++] = {o.period, o.start + (o.weight > 0 ? o.weighted_time / o.weight : 0)};
  }

  double rate_, longest_;
  Index players_;
  Buffer<Open> open_;
  // Both are only appended to, and only the touched pages are ever allocated.
  Buffer<Owner> owners_;
  Buffer<Closed> closed_;
  std::int32_t opened_ = 0, ended_ = 0;
};

// The periods of matches at ascending times. Writes each side's cell to `a` and `b`.
Periods cut_matches(const Matches& matches, const double* times, double rate, double longest,
                    std::int32_t* a, std::int32_t* b, ThreadPool& pool);

// The periods of contests at ascending times. Writes each entry's to `by_entry`.
Periods cut_entries(const Entries& entries, Index players, const double* times,
                    const double* weights, double rate, double longest, std::int32_t* by_entry);

}  // namespace specrank
