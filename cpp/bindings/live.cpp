// The filter, with players by label. It keeps the GIL, so threads see each call whole.
#include <cstring>

#include "bindings.hpp"
#include "online/filter.hpp"
#include "roster.hpp"

namespace specrank::bindings {
namespace {

template <class T>
using Optional = std::optional<Array<T>>;

// Keeps NumPy's arrays alive for as long as the core borrows them.
struct GameArrays {
  py::function label_of;
  Index labels;
  std::vector<py::object> kept;
  Games view;

  template <class T>
  const T* borrow(const Optional<T>& column, Index count) {
    if (column) kept.push_back(*column);
    return column_data(column, count);
  }
};

GameArrays borrow_games(py::function label_of, Index labels, Array<std::int32_t> players,
                        Optional<std::int64_t> starts, Optional<std::int32_t> sides,
                        Optional<double> shares, Optional<double> places, Optional<double> outcomes,
                        Optional<double> times, Optional<double> weights, Optional<double> offsets,
                        Optional<std::int8_t> homes, Optional<std::int32_t> categories) {
  GameArrays g{std::move(label_of), labels, {}, {}};
  const Index seats = players.size(), count = starts ? starts->size() - 1 : seats / 2;
  g.view = {count,
            g.borrow(starts, count + 1),
            g.borrow<std::int32_t>(players, seats),
            g.borrow(sides, seats),
            g.borrow(shares, seats),
            g.borrow(places, seats),
            g.borrow(outcomes, count),
            g.borrow(times, count),
            g.borrow(weights, count),
            g.borrow(offsets, count),
            g.borrow(homes, count),
            g.borrow(categories, count)};
  require(count >= 0 && g.view.start(0) == 0 && g.view.start(count) == seats &&
              (!starts || std::is_sorted(g.view.starts, g.view.starts + count + 1)),
          "the seats do not fit the games");
  check(g.view, labels);
  return g;
}

template <class Doubles>
constexpr Index kFields = sizeof(Doubles) / sizeof(double);

template <class Doubles>
Doubles from_row(const double* row, Index size) {
  require(size == kFields<Doubles>, "a part of the live ratings has the wrong size");
  Doubles fields;
  std::memcpy(static_cast<void*>(&fields), row, sizeof fields);
  return fields;
}

template <class Doubles>
std::vector<double> to_row(const Doubles& fields) {
  std::vector<double> row(kFields<Doubles>);
  std::memcpy(row.data(), &fields, sizeof fields);
  return row;
}

struct LabelledFilter {
  Filter filter;
  Roster roster;

  std::int32_t enrol(Roster::Key key) {
    roster.add(key);
    return filter.enrol();
  }

  void restore(const py::list& labels, RowsIn players) {
    require(Index(labels.size()) == players.rows(), "the labels do not fit the players");
    for (Index i = 0; i < players.rows(); ++i) {
      const Roster::Key key = roster.expect(labels[i]);
      require(roster.find(key) < 0, "a player is listed twice");
      filter.enrol(from_row<Player>(players.row(i).data(), players.cols()));
      roster.add(key);
    }
  }

  // By the games' own numbers. With `enrolling`, strangers join in the order in which they appear.
  std::vector<std::int32_t> ids_in(const GameArrays& games, bool enrolling) {
    constexpr std::int32_t kUnseen = -2;
    std::vector<std::int32_t> ids(games.labels, kUnseen);
    std::vector<std::pair<std::int32_t, py::object>> strangers;
    for (Index i = 0, seats = games.view.start(games.view.count); i < seats; ++i) {
      const std::int32_t own = games.view.players[i];
      if (ids[own] != kUnseen) continue;
      py::object label = games.label_of(own);
      if ((ids[own] = roster.find(label)) < 0 && enrolling)
        strangers.emplace_back(own, std::move(label));
    }
    for (const auto& [own, label] : strangers) ids[own] = enrol(roster.expect(label));
    return ids;
  }

  // The usual result, with none of the cost of arrays. Null if it is not that, or has a fault.
  py::object add_pair(PyObject* const* arguments) {
    PyObject *const a = arguments[0], *const b = arguments[1];
    const auto is_name = [](PyObject* x) {
      return PyUnicode_CheckExact(x) ? PyUnicode_GET_LENGTH(x) > 0 : PyLong_CheckExact(x);
    };
    const auto number = [](PyObject* x) -> double {
      if (PyFloat_CheckExact(x)) return PyFloat_AS_DOUBLE(x);
      int overflow = 0;
      const long value = PyLong_CheckExact(x) ? PyLong_AsLongAndOverflow(x, &overflow) : ++overflow;
      return overflow ? INFINITY : double(value);
    };
    if (!is_name(a) || !is_name(b)) return {};
    const Roster::Key keys[] = {roster.expect(a), roster.expect(b)};
    Seat seats[] = {{roster.find(keys[0]), 0}, {roster.find(keys[1]), 1}};
    // The stranger 7 may be the player "7", which is for Python to find out.
    const auto may_be_number = [](PyObject* x) {
      return PyLong_CheckExact(x) || PyUnicode_ReadChar(x, 0) <= '9';
    };
    for (int i = 0; i < 2; ++i) {
      if (seats[i].player < 0 && may_be_number(arguments[i])) return {};
    }
    if (seats[0].player < 0 && seats[1].player < 0 && !py::handle(a).equal(py::handle(b)))
      --seats[1].player;
    const Game game{seats, 2, number(arguments[2]), number(arguments[3]), number(arguments[4])};
    if (fault_of(game)) return {};
    for (int i = 0; i < 2; ++i) {
      if (seats[i].player < 0) seats[i].player = enrol(keys[i]);
      filter.expect(seats[i].player);
    }
    py::dict out;
    double changes[2];
    filter.play(game, changes);
    for (int i = 0; i < 2; ++i) {
      if (PyDict_SetItem(out.ptr(), arguments[i], py::float_(changes[i]).ptr())) {
        throw py::error_already_set();
      }
    }
    return std::move(out);
  }
};

// pybind11's dispatch would cost more than the game. `self` is a capsule that keeps the filter.
PyObject* add_pair(PyObject* self, PyObject* const* arguments, Py_ssize_t count) {
  try {
    auto* const live = static_cast<LabelledFilter*>(PyCapsule_GetPointer(self, nullptr));
    py::object changes = count == 5 ? live->add_pair(arguments) : py::object();
    return (changes ? changes : py::none()).inc_ref().ptr();
  } catch (py::error_already_set& error) {
    error.restore();
    return nullptr;
  } catch (const std::exception&) {
    return PyErr_NoMemory();
  }
}

py::object pair_adder(const py::object& owner) {
  static PyMethodDef method{"add_pair",
                            reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(add_pair)),
                            METH_FASTCALL, nullptr};
  const py::capsule self(&owner.cast<LabelledFilter&>(), nullptr, [](PyObject* capsule) {
    Py_XDECREF(static_cast<PyObject*>(PyCapsule_GetContext(capsule)));
  });
  PyCapsule_SetContext(self.ptr(), owner.inc_ref().ptr());
  return py::reinterpret_steal<py::object>(PyCFunction_New(&method, self.ptr()));
}

}  // namespace

void bind_live(py::module_& module) {
  py::class_<GameArrays>(module, "GameArrays", py::module_local()).def(py::init(&borrow_games));

  using Row = const std::vector<double>&;
  py::class_<LabelledFilter>(module, "Filter", py::module_local())
      .def(py::init(
          [] { return LabelledFilter{Filter(FilterSettings::of(LiveOptions()), Common()), {}}; }))
      .def(py::init([](Row settings, Row common, const py::list& labels, RowsIn players) {
        LabelledFilter live{Filter(from_row<FilterSettings>(settings.data(), settings.size()),
                                   from_row<Common>(common.data(), common.size())),
                            {}};
        live.restore(labels, players);
        return live;
      }))
      .def("__len__", [](const LabelledFilter& l) { return l.filter.size(); })
      .def("__iter__", [](const LabelledFilter& l) { return l.roster.iterate(); })
      .def("__contains__",
           [](const LabelledFilter& l, py::handle x) { return l.roster.find(x) >= 0; })
      .def("settings", [](const LabelledFilter& l) { return to_row(l.filter.settings()); })
      .def("common", [](const LabelledFilter& l) { return to_row(l.filter.common()); })
      .def("players",
           [](LabelledFilter& l, double time, std::int32_t category) {
             RowMatrix players(l.filter.size(), kFields<Player>);
             RowMatrix ratings(players.rows(), 2);
             for (std::int32_t i = 0; i < players.rows(); ++i) {
               const Player player = l.filter.player(i);
               std::memcpy(players.row(i).data(), &player, sizeof player);
               const Live::Rating rating = l.filter.rating(i, time, category);
               ratings.row(i) << rating.score, rating.deviation;
             }
             return std::tuple{l.roster.labels(), std::move(players), std::move(ratings)};
           })
      .def("cells",
           [](const LabelledFilter& l) {
             RowMatrix rows(l.filter.cells().size(), 4);
             Index i = 0;
             for (const auto& [key, cell] : l.filter.cells()) {
               rows.row(i++) << double(key >> 32), std::uint32_t(key), cell.effect, cell.variance;
             }
             return rows;
           })
      .def("enrol_cells",
           [](LabelledFilter& l, RowsIn rows) {
             require(rows.cols() == 4 && (rows.leftCols(2).array().abs() < 0x1p31).all(),
                     "a cell needs a player, a category, an effect and a variance");
             for (Index i = 0; i < rows.rows(); ++i) {
               l.filter.enrol(std::int32_t(rows(i, 0)), std::int32_t(rows(i, 1)),
                              {rows(i, 2), rows(i, 3)});
             }
           })
      .def("rating",
           [](const LabelledFilter& l, py::handle label, double time, std::int32_t category) {
             const Live::Rating rating = l.filter.rating(l.roster.find(label), time, category);
             return std::pair{rating.score, rating.deviation};
           })
      .def("chances",
           [](LabelledFilter& l, const GameArrays& duels) {
             Vector leads(duels.view.count);
             play(l.filter, {}, l.ids_in(duels, false).data(), nullptr, duels.view, leads.data());
             for (double& lead : leads) lead = l.filter.chance(lead);
             return leads;
           })
      .def("play",
           [](LabelledFilter& l, const GameArrays& games, bool with_changes) {
             Vector changes(with_changes ? games.view.start(games.view.count) : 0);
             play(l.filter, games.view, l.ids_in(games, true).data(),
                  with_changes ? changes.data() : nullptr);
             return changes;
           })
      .def("follow",
           [](LabelledFilter& l, const GameArrays& games, const GameArrays& asked) {
             require(asked.labels == games.labels, "the games need one roster");
             std::vector<std::int32_t> ids = l.ids_in(games, true);
             Vector leads(asked.view.count);
             play(l.filter, games.view, ids.data(), nullptr, asked.view, leads.data());
             return leads;
           })
      .def("pair_adder", &pair_adder);
}

}  // namespace specrank::bindings
