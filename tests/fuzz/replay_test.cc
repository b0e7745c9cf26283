// Keeps the fuzz targets working, and what they have found mended.

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <random>

#include "tests/fuzz/target.h"

namespace rubato::internal {
namespace {

TEST(FuzzTargets, AcceptTheirSeedsAndRefuseSomeDamageCleanly) {
  std::mt19937 random(1);
  for (const std::string& name : FuzzTargets::Names()) {
    const std::unique_ptr<FuzzTarget> target = FuzzTargets::Make(name);
    int refused = 0;
    for (const std::string& seed : target->Seeds()) {
      EXPECT_TRUE(target->Try(seed)) << name << ": " << Quoted(seed);
      for (int i = 0; i < 100; ++i) {
        std::string bytes = seed;
        const size_t at = random() % bytes.size();
        bytes[at] = static_cast<char>(random());
        if (i % 4 == 0) bytes.resize(at);
        refused += target->Try(bytes) ? 0 : 1;
      }
    }
    EXPECT_GT(refused, 0) << name;
  }
}

// A finding is a file named TARGET-WHAT.
TEST(FuzzTargets, RefuseEachFindingCleanly) {
  for (const std::filesystem::path& path :
       std::filesystem::directory_iterator("tests/fuzz/findings")) {
    const std::string name = path.filename();
    std::ifstream file(path, std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(file), {});
    EXPECT_FALSE(FuzzTargets::Make(name.substr(0, name.find('-')))->Try(bytes)) << name;
  }
}

}  // namespace
}  // namespace rubato::internal
