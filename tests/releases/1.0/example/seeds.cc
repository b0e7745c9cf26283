#include <iostream>

#include "rubato/run.h"

int main() {
  for (int seed = 1; seed <= 3; ++seed) {
    const absl::StatusOr<rubato::RunResult> result =
        rubato::Run("rumour", {"people=1000", "--threads=2", rubato::Text("--seed=", seed)});
    if (!result.ok()) {
      std::cerr << result.status() << "\n";
      return 1;
    }
    std::cout << "seed " << seed << ": " << result->results.at("hops").count << " heard it\n";
  }
}
