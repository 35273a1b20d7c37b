// Which copy of the hot loops runs.
#pragma once

#include <string>
#include <vector>

namespace specrank {

// The instruction sets that were built and that this processor runs, from "baseline" upward.
std::vector<std::string> available_isas();

// The one named in SPECRANK_ISA, or else the last. Throws InputError if that one is not available.
std::string chosen_isa();

}  // namespace specrank
