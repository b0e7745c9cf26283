#include "runtime/system/modules.h"

#include <link.h>
#include <sys/auxv.h>

#include <algorithm>
#include <filesystem>
#include <span>
#include <string_view>

#include "runtime/base/hash.h"

namespace rubato::internal {
namespace {

struct Module {
  std::string_view BytesOf(const ElfW(Phdr) & segment) const {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return {reinterpret_cast<const char*>(base + segment.p_vaddr), segment.p_filesz};
  }

  std::string path;
  uintptr_t base;
  std::span<const ElfW(Phdr)> segments;
};

// The program comes first. What the kernel has mapped has no path, and is left out.
std::vector<Module> AllModules() {
  std::vector<Module> modules;
  const auto add = [](dl_phdr_info* module, size_t /*size*/, void* data) {
    auto& found = *static_cast<std::vector<Module>*>(data);
    const std::string path = module->dlpi_name;
    if (found.empty() || path.find('/') != std::string::npos) {
      found.push_back({path, module->dlpi_addr, {module->dlpi_phdr, module->dlpi_phnum}});
    }
    return 0;
  };
  dl_iterate_phdr(add, &modules);
  return modules;
}

// Those that are opened later, such as PMIx, differ between the processes of one build.
const size_t kModulesAtStart = AllModules().size();

std::vector<Module> Modules() {
  std::vector<Module> modules = AllModules();
  modules.resize(std::clamp<size_t>(kModulesAtStart, 1, modules.size()));
  return modules;
}

// The kernel then takes the loader for the program.
bool WasStartedThroughLoader() { return getauxval(AT_BASE) == 0 && !LoaderOfProgram().empty(); }

// A linker mostly leaves a hash of the whole file in a note, which saves reading the code.
uint64_t IdOf(const Module& module) {
  for (const auto& segment : module.segments) {
    const auto* note = reinterpret_cast<const ElfW(Nhdr)*>(module.BytesOf(segment).data());
    if (segment.p_type == PT_NOTE && segment.p_filesz > sizeof *note &&
        note->n_type == NT_GNU_BUILD_ID) {
      return Hash(module.BytesOf(segment));
    }
  }
  uint64_t id = 0;
  for (const auto& segment : module.segments) {
    if (segment.p_type == PT_LOAD && (segment.p_flags & (PF_R | PF_W)) == PF_R)
      id = Hash(id, Hash(module.BytesOf(segment)));
  }
  return id;
}

}  // namespace

std::string LoaderOfProgram() {
  const Module program = Modules().front();
  for (const auto& segment : program.segments) {
    if (segment.p_type == PT_INTERP) return program.BytesOf(segment).data();
  }
  return "";
}

std::string PathOfProgram() {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  const auto* started = reinterpret_cast<const char*>(getauxval(AT_EXECFN));
  return WasStartedThroughLoader() ? std::filesystem::absolute(started)
                                   : std::filesystem::read_symlink("/proc/self/exe");
}

std::string PathOfRunningProgram() {
  return WasStartedThroughLoader() ? PathOfProgram() : "/proc/self/exe";
}

std::vector<std::string> LoadedLibraries() {
  std::vector<std::string> paths;
  for (const Module& module : Modules()) paths.push_back(module.path);
  paths.erase(paths.begin());
  return paths;
}

uint64_t BuildId() {
  uint64_t id = 0;
  for (const Module& module : Modules()) id += IdOf(module);  // In any order.
  return id;
}

}  // namespace rubato::internal
