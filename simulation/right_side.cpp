#include <lagfold/model/evaluator.hpp>
#include <lagfold/simulation/right_side.hpp>

namespace lagfold::simulation {
namespace {

// Rows of Σ_e ∂f_row/∂u_slot · direction_slot, added to `rates`.
template <class Number>
void add_product_of(std::span<const model::JacobianEntry> entries, const Number* values,
                    const Number* direction, Number* rates) {
  for (std::size_t e = 0; e < entries.size(); ++e)
    rates[entries[e].row] += values[e] * direction[entries[e].slot];
}

void add_product(std::span<const model::JacobianEntry> entries, const double* values, const double* direction,
                 double* rates) {
  add_product_of(entries, values, direction, rates);
}

LAGFOLD_VECTOR_CLONES void add_product(std::span<const model::JacobianEntry> entries, const Lanes* values,
                                       const Lanes* direction, Lanes* rates) {
  add_product_of(entries, values, direction, rates);
}

}  // namespace

template <class Number>
TapeRightSide<Number>::TapeRightSide(const System& system)
    : system_(&system),
      registers_(system.tape.registers),
      zero_lag_rates_(system.sensitivities() * system.delayed_slots()),
      direction_(system.layout.slots) {
  for (const model::Constant& constant : system.tape.constants) registers_[constant.target] = constant.value;
}

template <class Number>
void TapeRightSide<Number>::set_parameters(int lane, std::span<const double> values) {
  const System& system = *system_;
  Number* parameters = registers_.data() + system.tape.first_parameter();
  for (std::size_t k = 0; k < values.size(); ++k) lane_of(parameters[k], lane) = values[k];
  model::execute(system.tape.setup.data(), registers_.data());

  Number* outputs = registers_.data() + system.tape.first_output();
  for (int k = 0; k < system.sensitivities(); ++k) {
    for (int d = 0; d < system.delayed_slots(); ++d) {
      const int lag = system.reads[d].lag;
      const bool is_zero = lane_of(outputs[system.layout.lag(lag)], lane) == 0;
      lane_of(zero_lag_rates_[k * system.delayed_slots() + d], lane) =
          is_zero ? lane_of(outputs[system.layout.lag_by_parameter(k, lag)], lane) : 0;
    }
  }
}

template <class Number>
void TapeRightSide<Number>::set_modes(int lane, std::span<const double> modes) {
  for (std::size_t k = 0; k < modes.size(); ++k)
    lane_of(registers_[system_->switches[k].mode], lane) = modes[k];
}

template <class Number>
void TapeRightSide<Number>::evaluate(const Number& time, const Number* now, const Number* delayed,
                                     Number* outputs) {
  const System& system = *system_;
  const int n = system.states, slots = system.layout.slots;
  Number* registers = registers_.data();
  for (int i = 0; i < n; ++i) registers[i] = now[i];
  for (int s = n; s < slots; ++s) registers[s] = delayed[s - n];
  registers[slots] = time;
  model::execute(system.tape.body.data(), registers);
  for (int i = 0; i < n; ++i) outputs[i] = output(i);

  if (system.layout.jacobian) tangent_rates(now, delayed, outputs);
  for (std::size_t k = 0; k < system.switches.size(); ++k) {
    outputs[system.components() + k] = registers[system.switches[k].function];
  }
}

template <class Number>
void TapeRightSide<Number>::tangent_rates(const Number* now, const Number* delayed, Number* outputs) {
  const System& system = *system_;
  const int n = system.states, count = system.delayed_slots(), blocks = system.blocks();
  for (int block = 1; block < blocks; ++block) {
    Number* rates = outputs + block * n;
    for (int i = 0; i < n; ++i) direction_[i] = now[block * n + i];
    for (int d = 0; d < count; ++d) direction_[n + d] = delayed[block * count + d];
    if (const int k = block - 1; k < system.sensitivities()) {
      for (int d = 0; d < count; ++d) {
        direction_[n + d] -= zero_lag_rates_[k * count + d] * outputs[system.reads[d].component];
      }
      for (int i = 0; i < n; ++i) rates[i] = output(system.layout.by_parameter(k, i));
    } else {
      for (int i = 0; i < n; ++i) rates[i] = 0.0;
    }
    add_product(system.model.jacobian_entries(), &output(system.layout.entry(0)), direction_.data(), rates);
  }
}

template class TapeRightSide<double>;
template class TapeRightSide<Lanes>;

}  // namespace lagfold::simulation
