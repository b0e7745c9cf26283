// One worker holds every object, so nothing can arrive from elsewhere, and every event is safe.

#include "rubato/strategy.h"

namespace rubato::protocols {
namespace {

class Sequential : public Strategy {
 public:
  explicit Sequential(Worker& /*worker*/) {}

  Bounds Advance() override { return {Instant::Never(), Instant::Never()}; }
};

class SequentialProtocol : public SimpleProtocol<Sequential> {
 public:
  bool IsParallel() const override { return false; }
};

RUBATO_PROTOCOL(SequentialProtocol, "sequential",
                "One worker runs every event in order.\n"
                "It is the reference for all others, and ignores any worker count.");

}  // namespace
}  // namespace rubato::protocols
