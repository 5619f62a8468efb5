#include <lagfold/model/interpret.hpp>
#include <lagfold/simulation/system.hpp>

namespace lagfold::simulation {
namespace {

// Whether an expression has a given state as a factor.
struct Factor {
  bool present = false;

  Factor operator-() const { return *this; }
  Factor operator+(Factor other) const { return {present && other.present}; }
  Factor operator-(Factor other) const { return *this + other; }
  Factor operator*(Factor other) const { return {present || other.present}; }
  Factor operator/(Factor other) const { return {present && !other.present}; }
};

bool is_proportional(const model::Model& model, const model::Tape& tape, int state) {
  std::vector<Factor> registers(tape.registers);
  for (std::size_t s = 0; s < model.slots().size(); ++s) registers[s] = {model.slots()[s].state == state};
  model::interpret(tape.body.data(), registers.data(), [](model::Op op, Factor, Factor b, Factor c) {
    return op == model::Op::select ? b + c : Factor{};
  });
  return registers[tape.first_output() + state].present;
}

}  // namespace

System::System(const model::Model& source, Variations wanted)
    : model(source), variations(std::move(wanted)), states(source.size()) {
  const model::Derivatives derivatives{.jacobian = blocks() > 1, .parameters = variations.parameters};
  layout = model.layout(derivatives);
  tape = *model.tape(derivatives);
  switches = lock_switches(tape);

  reads_by_lag.resize(layout.lags);
  for (int block = 0; block < blocks(); ++block) {
    for (int s = states; s < layout.slots; ++s) {
      const model::Slot slot = model.slots()[s];
      reads_by_lag[slot.lag].push_back(static_cast<int>(reads.size()));
      reads.push_back({block * states + slot.state, slot.lag});
    }
  }
  const auto plain = model.tape({});
  for (int i = 0; i < states; ++i) proportional.push_back(is_proportional(model, *plain, i));
}

}  // namespace lagfold::simulation
