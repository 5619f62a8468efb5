// The two ways in which critical_delays finds its answer. Both leave `unstable_after` to it.
#pragma once

#include <lagfold/continuation/steady_state.hpp>
#include <lagfold/engine/delays/critical_delays.hpp>

namespace lagfold::engine {

// `steady` varies the delay alone, and stands at the equilibrium. Nothing if the method does not apply, or if
// the counts of unstable roots do not confirm its crossings.
std::optional<CriticalDelays> delays_from_frequencies(continuation::SteadyState& steady,
                                                      const continuation::Axis& axis,
                                                      const CriticalDelayOptions& options);

CriticalDelays delays_from_branch(const model::Model& model, const continuation::Axis& axis,
                                  const continuation::Vector& equilibrium,
                                  const CriticalDelayOptions& options);

}  // namespace lagfold::engine
