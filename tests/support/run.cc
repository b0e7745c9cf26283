#include "tests/support/run.h"

#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <utility>

#include "runtime/strategy/strategy.h"

namespace rubato::test {

Outcome ExpectSameEverywhere(std::string_view model, const Arguments& arguments) {
  Outcome sequential = Simulate(model, arguments);
  EXPECT_TRUE(sequential.ok()) << sequential.error();
  for (const std::string& protocol : internal::ProtocolRegistry::Names()) {
    for (const Arguments& workers :
         {Arguments{"--threads=2"}, {"--processes=2"}, {"--virtual=16", "--chaos=5"}}) {
      SCOPED_TRACE(Text(protocol, " ", workers.front()));
      const Outcome outcome =
          Simulate(model, With(With(arguments, workers), {"--sync=" + protocol}));
      if (absl::IsFailedPrecondition(outcome.status)) continue;
      EXPECT_TRUE(outcome.ok()) << outcome.error();
      EXPECT_EQ(outcome.result.digest, sequential.result.digest);
      EXPECT_TRUE(outcome.output == sequential.output) << "the output differs";
      EXPECT_TRUE(outcome.result.results == sequential.result.results) << "the results differ";
    }
  }
  return sequential;
}

Arguments With(Arguments arguments, const Arguments& more) {
  arguments.insert(arguments.end(), more.begin(), more.end());
  return arguments;
}

std::string Temporary(std::string_view name) { return Text(::testing::TempDir(), name); }

std::string WriteTemporary(std::string_view name, std::string_view bytes) {
  std::string path = Temporary(name);
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

std::string ReadWhole(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  EXPECT_TRUE(file.is_open()) << path;
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace rubato::test
