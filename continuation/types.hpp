// The vocabulary that the whole room shares.
#pragma once

#include <functional>
#include <limits>

#include <lagfold/spectra/linear_algebra.hpp>

namespace lagfold::continuation {

using spectra::Complex;
using spectra::ComplexMatrix;
using spectra::ComplexVector;
using spectra::Matrix;
using spectra::Vector;

inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

// Asked between steps, from any thread. On true, work ends early and keeps what it has.
using Cancelled = std::function<bool()>;

}  // namespace lagfold::continuation
