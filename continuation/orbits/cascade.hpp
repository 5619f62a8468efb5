// Where period doublings accumulate. The gaps between them shrink by a ratio that tends to Feigenbaum's δ, so
// the rest of the cascade is about the last gap over δ − 1.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

namespace lagfold::continuation::orbits {

struct Accumulation {
  double ratio = 0;  // of the last two gaps
  double value = 0;
  double error = 0;  // how far the measured ratio would move the value, and at least a twentieth of the rest
};

// From the parameter values of successive doublings. Nothing unless the last three close in on a limit.
inline std::optional<Accumulation> accumulation_of(const std::vector<double>& doublings) {
  constexpr double feigenbaum = 4.66920160910299;
  if (doublings.size() < 3) return std::nullopt;
  const auto last = doublings.rbegin();
  const double gap = last[0] - last[1], ratio = (last[1] - last[2]) / gap, rest = gap / (feigenbaum - 1);
  if (!(ratio > 1) || !std::isfinite(ratio)) return std::nullopt;
  return Accumulation{ratio, last[0] + rest,
                      std::fmax(std::abs(gap / (ratio - 1) - rest), std::abs(rest) / 20)};
}

}  // namespace lagfold::continuation::orbits
