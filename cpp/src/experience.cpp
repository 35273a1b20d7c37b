#include "specrank/experience.hpp"

#include <cmath>
#include <vector>

#include "specrank/hot.hpp"

namespace specrank {

void count_experience(const Matches& m, const double* times, double idle_scale, Careers& careers,
                      Grid<float> out) {
  for (const Vector* part : {&careers.played, &careers.first, &careers.last, &careers.dates}) {
    require(part->size() == m.players, "the careers need one entry a player");
  }
  require(out.columns == 0 ||
              (out.columns == kExperienceColumns && out.rows == m.count && idle_scale > 0),
          "the experience does not fit the matches");
  struct Career {
    double played, last;
    float before, idle, dates;  // the first two are 1 + the counts, as the latest date began
  };
  std::vector<Career> all(m.players);
  for (Index p = 0; p < m.players; ++p) {
    all[p] = {careers.played[p], careers.last[p], float(1 + careers.played[p]), 1,
              float(careers.dates[p])};
  }
  const double pace = idle_scale > 0 ? 1 / idle_scale : 0;
  const auto enter = [&](Index p, double time, double weight) {
    Career& c = all[p];
    if (!(c.last >= time)) {
      const bool first = !(c.played > 0);
      if (first) careers.first[p] = time;
      c = {c.played, time, float(1 + c.played), first ? 1 : float(1 + pace * (time - c.last)),
           c.dates + 1};
    }
    c.played += weight;
    return c;
  };
  for (Index at = 0; at < m.count; at += hot::kBatch) {
    const Index size = std::min<Index>(hot::kBatch, m.count - at);
    // Each difference of logarithms is the logarithm of a ratio, and those are taken together.
    alignas(64) float matches[hot::kBatch], idle[hot::kBatch];
    for (Index k = at; k < at + size; ++k) {
      const auto [first, second] = players_of(m, k);
      if (k + 16 < m.count) prefetch(all.data() + m.a[k + 16]), prefetch(all.data() + m.b[k + 16]);
      matches[k - at] = idle[k - at] = 1;
      if (out.columns) out(k, 1) = 0;
      if (!(weight_of(m, k) > 0)) continue;
      const Career a = enter(first, times[k], weight_of(m, k));
      const Career b = enter(second, times[k], weight_of(m, k));
      matches[k - at] = a.before / b.before;
      idle[k - at] = a.idle / b.idle;
      if (out.columns) out(k, 1) = float((a.dates == 1) - (b.dates == 1));
    }
    if (!out.columns) continue;
    hot::loops().take_log(matches, size);
    hot::loops().take_log(idle, size);
    std::copy_n(matches, size, &out(at, 0));
    std::copy_n(idle, size, &out(at, 2));
  }
  for (Index p = 0; p < m.players; ++p) {
    careers.played[p] = all[p].played;
    careers.last[p] = all[p].last;
    careers.dates[p] = all[p].dates;
  }
}

}  // namespace specrank
