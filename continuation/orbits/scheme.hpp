// Gauss collocation of degree m on [0, 1]. A polynomial is held by its values X_l at the nodes
// θ₀ = 0 and θ₁ … θ_m, the Gauss points. It solves x′ = f at the Gauss points exactly when
//
//     X_j = X₀ + Σ_k a_jk f_k,      j, k = 1 … m.
#pragma once

#include <array>

namespace lagfold::continuation::orbits {

inline constexpr int least_degree = 2, most_degree = 8;

template <class Number>
using AtNodes = std::array<Number, most_degree + 1>;

// ℓ_l is the Lagrange polynomial of node l.
struct Scheme {
  int degree = 0;
  AtNodes<double> node{};
  AtNodes<double> weight{};          // of the quadrature; the first is zero
  AtNodes<double> leading{};         // the coefficient of θᵐ in ℓ_l
  AtNodes<double> at_end{};          // ℓ_l(1)
  AtNodes<AtNodes<double>> a{};      // see above
  AtNodes<AtNodes<double>> slope{};  // slope[j][l] = ℓ_l′(θ_j)
  AtNodes<AtNodes<double>> power{};  // power[p][l] is the coefficient of (θ − ½)ᵖ in ℓ_l
  double error_constant = 0;         // the error within an interval is this times hᵐ⁺¹ |x⁽ᵐ⁺¹⁾| / m!

  // ℓ_l(θ), as the product of the factors before and after l.
  template <class Number>
  void basis(const Number& theta, AtNodes<Number>& values) const {
    Number product = 1.0;
    for (int l = 0; l <= degree; ++l) {
      values[l] = product * leading[l];
      product = product * (theta - node[l]);
    }
    product = 1.0;
    for (int l = degree; l >= 0; --l) {
      values[l] = values[l] * product;
      product = product * (theta - node[l]);
    }
  }
};

const Scheme& gauss_scheme(int degree);

}  // namespace lagfold::continuation::orbits
