#include "bindings.hpp"
#include "data/experience.hpp"
#include "online/ratings.hpp"
#include "spectral/moving_embedding.hpp"

namespace specrank::bindings {
namespace {

// Keeps NumPy's arrays alive for as long as the core borrows them.
struct DatedArrays {
  MatchArrays matches;
  Array<double> times;
  DatedMatches view;
};

DatedArrays borrow_dated(const MatchArrays& matches, Array<double> times) {
  require(times.size() == matches.view.count, "the arrays differ in length");
  return {matches, times, {matches.view, times.data()}};
}

// `before` has the rows of Careers. Returns them after count(careers, out), and the experience.
template <class Count>
auto counted(Index players, Index rows, double idle_scale, RowsIn before, const Count& count) {
  const Index columns = idle_scale > 0 ? kExperienceColumns : 0;
  require(before.rows() == 4 && before.cols() == players, "the careers do not fit the players");
  Careers careers{before.row(0), before.row(1), before.row(2), before.row(3)};
  Array<float> experience({columns, rows});
  released(1, [&, out = experience.mutable_data()](ThreadPool&) {
    count(careers, Grid<float>{out, rows, columns, rows});
  });
  return py::make_tuple(careers.played, careers.first, careers.last, careers.dates, experience);
}

}  // namespace

void bind_dated(py::module_& module) {
  py::class_<DatedArrays>(module, "DatedArrays", py::module_local())
      .def(py::init(&borrow_dated))
      .def("elo",
           [](const DatedArrays& dated, double k, double home, Index first_scored, bool trail) {
             return released(1, [&](ThreadPool& pool) {
               return elo(dated.view, k, home, first_scored, trail, pool);
             });
           })
      .def("glicko2",
           [](const DatedArrays& dated, Vector scores, Vector variances, Vector volatilities,
              double tau, double home, bool capped, Index first_scored, bool trail) {
             const Ratings start{
                 std::move(scores), std::move(variances), std::move(volatilities), 0, {}};
             return released(1, [&](ThreadPool& pool) {
               return glicko2(dated.view, start, tau, home, capped, first_scored, trail, pool);
             });
           });

  py::class_<Ratings>(module, "Ratings", py::module_local())
      .def_readonly("scores", &Ratings::scores)
      .def_readonly("variances", &Ratings::variances)
      .def_readonly("volatilities", &Ratings::volatilities)
      .def_readonly("loss", &Ratings::loss)
      .def_readonly("trail", &Ratings::trail);

  py::class_<Periods>(module, "Periods", py::module_local())
      .def_property_readonly("starts", [](const Periods& p) { return to_array(p.starts); })
      .def_property_readonly("times", [](const Periods& p) { return p.times; })
      .def("by_cell",
           [](const Periods& p) {
             Array<std::int32_t> periods(p.cells.size());
             std::int32_t *const out = periods.mutable_data(), next = 0;
             for (const std::int32_t cell : p.cells) out[cell] = next++;
             return periods;
           })
      .def("nearest", [](const Periods& p, Array<std::int64_t> begins, Array<std::int64_t> ends,
                         VectorIn times) {
        require(begins.size() + 1 == Index(p.starts.size()) && ends.size() == begins.size(),
                "the ranges need one entry a player");
        return to_array(p.nearest(begins.data(), ends.data(), times));
      });
  module.def("cut_entries", [](const EntryArrays& entries, Array<double> times,
                               Array<double> weights, double rate, double longest) {
    require(times.size() == entries.view.count && weights.size() == times.size(),
            "the arrays differ in length");
    Array<std::int32_t> by_entry(entries.view.size());
    Periods periods = released(1, [&, out = by_entry.mutable_data()](ThreadPool&) {
      return cut_entries(entries.view, entries.scores, times.data(), weights.data(), rate, longest,
                         out);
    });
    return py::make_tuple(std::move(periods), by_entry);
  });

  module.def("cut_matches", [](const MatchArrays& matches, Array<double> times, double rate,
                               double longest, int threads) {
    require(times.size() == matches.view.count, "the arrays differ in length");
    Array<std::int32_t> a(times.size()), b(times.size());
    Periods periods = released(
        threads, [&, first = a.mutable_data(), second = b.mutable_data()](ThreadPool& pool) {
          return cut_matches(matches.view, times.data(), rate, longest, first, second, pool);
        });
    return py::make_tuple(std::move(periods), a, b);
  });
  module.def("move_places", [](const Periods& periods, const MatchArrays& rows, RowsIn fixed,
                               int rounds, Index most, int threads) {
    MovingPlaces found = released(threads, [&](ThreadPool& pool) {
      return move_places(periods, rows.view, fixed, rounds, most, pool);
    });
    return std::pair{std::move(found.values), std::move(found.roughness)};
  });

  module.def("count_experience", [](const MatchArrays& matches, Array<double> times,
                                    double idle_scale, RowsIn before) {
    const Matches& m = matches.view;
    require(times.size() == m.count, "the arrays differ in length");
    return counted(m.players, m.count, idle_scale, before, [&](Careers& careers, Grid<float> out) {
      count_experience(m, times.data(), idle_scale, careers, out);
    });
  });
  module.def("count_entries", [](const EntryArrays& entries, Array<double> times,
                                 Array<double> weights, double idle_scale, RowsIn before) {
    const Entries& e = entries.view;
    require(times.size() == e.count && weights.size() == e.count, "the arrays differ in length");
    return counted(entries.scores, e.size(), idle_scale, before,
                   [&](Careers& careers, Grid<float> out) {
                     count_experience(e, times.data(), weights.data(), idle_scale, careers, out);
                   });
  });
  module.attr("MOST_PLACES") = kMostPlaces;
}

}  // namespace specrank::bindings
