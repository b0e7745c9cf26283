#ifndef RUBATO_RUNTIME_KERNEL_WORKER_LOGGER_H_
#define RUBATO_RUNTIME_KERNEL_WORKER_LOGGER_H_

#include <cstdint>

#include "runtime/kernel/objects/probe.h"
#include "runtime/model/internal/effects.h"
#include "runtime/records/log_writer.h"

namespace rubato::internal {

// Has each selected event write its record to the output after the model's own.
class Logger final : public Probe {
 public:
  Logger(const LogWriter& writer, const Blueprint& blueprint)
      : writer_(writer), channel_(blueprint.files.size() + 1) {}

  void Ran(const Event& event, std::span<const Message> /*sent*/, std::string& effects) override {
    if (!writer_.Selects(event.bundle.front())) return;
    const std::string record =
        LogWriter::Record(event.bundle, event.kind_number, event.kind.encode(event.state));
    Effect{Effect::Kind::kText, channel_, record}.AppendTo(effects);
  }

 private:
  const LogWriter& writer_;
  uint32_t channel_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_WORKER_LOGGER_H_
