// A number with its first two Taylor coefficients in λ, and its derivative along one other direction.
// Eliminating in this arithmetic differentiates a determinant at the cost of the band, with no inverse.
#pragma once

#include <lagfold/spectra/lu_kernels.hpp>

namespace lagfold::spectra {

struct Jet {
  std::complex<double> value{}, first{}, half_second{}, other{};

  bool operator==(const Jet&) const = default;

  Jet& operator-=(const Jet& b) {
    value -= b.value;
    first -= b.first;
    half_second -= b.half_second;
    other -= b.other;
    return *this;
  }
};

inline Jet operator*(const Jet& a, const Jet& b) {
  return {a.value * b.value, a.value * b.first + a.first * b.value,
          a.value * b.half_second + a.first * b.first + a.half_second * b.value,
          a.value * b.other + a.other * b.value};
}

inline Jet operator*(double a, const Jet& b) {
  return {a * b.value, a * b.first, a * b.half_second, a * b.other};
}

inline double magnitude(const Jet& a) { return magnitude(a.value); }

inline Jet reciprocal(const Jet& a) {
  const std::complex<double> inverse = reciprocal(a.value), rate = a.first * inverse;
  return {inverse, -rate * inverse, (rate * rate - a.half_second * inverse) * inverse,
          -(a.other * inverse) * inverse};
}

}  // namespace lagfold::spectra
