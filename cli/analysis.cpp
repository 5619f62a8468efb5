#include <lagfold/cli/analysis.hpp>
#include <lagfold/cli/answer.hpp>
#include <lagfold/cli/program.hpp>
#include <lagfold/cli/progress.hpp>
#include <lagfold/engine/command.hpp>
#include <lagfold/io/model_file.hpp>

namespace lagfold::cli {

int run_analysis(const Request& request, engine::Workers* workers) {
  const engine::Command& command = engine::find_command({request.command});
  const io::ModelFile file = io::read_model_file(request.input);
  engine::Options options = request.options;
  options.runs = file.runs;
  options.claims = file.claims;

  ConsoleProgress progress;
  const engine::Result result =
      engine::run_command(command, file.model, options, {.progress = &progress, .workers = workers});
  show_status("");
  print(answer_text(result, request));
  log_warnings(result);
  if (result.failure.empty()) return exit_done;
  log_error(result.failure);
  return exit_unfinished;
}

}  // namespace lagfold::cli
