// Places in the schedule that move, as on a ladder whose pairings follow current form.
//
// Each period's place becomes the mean of the opponents' places, smoothed along the player's own
// career, and that is repeated. Noise in the fixed places that it starts from dies out in a few
// rounds, and a level that opponents share survives. What all players of one time share is an era,
// not a level, and is taken out.
#pragma once

#include "data/periods.hpp"

namespace specrank {

constexpr Index kMostPlaces = 12;

struct MovingPlaces {
  RowMatrix values;  // one row a period, the smoothest column first; each has variance 1
  Vector roughness;  // as in embedding.hpp
};

// At most `most` columns, after `rounds` of smoothing. `fixed` has one row a player, and the
// "players" of `rows` are the periods.
MovingPlaces move_places(const Periods& periods, const Matches& rows, RowsIn fixed, int rounds,
                         Index most, ThreadPool& pool);

}  // namespace specrank
