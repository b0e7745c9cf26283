#include "runtime/hosts/pmix_table.h"

#include <dlfcn.h>
#include <pmix.h>
#include <sodium.h>

#include <array>
#include <cstdlib>
#include <future>
#include <thread>
#include <utility>
#include <vector>

#include "runtime/base/errors.h"

namespace rubato::internal {
namespace {

using Bytes = std::vector<unsigned char>;

[[noreturn]] void Unavailable(std::string_view cause) {
  throw InputError("the launcher's processes cannot find each other (", cause,
                   "); give --coordinator=HOST:PORT and --key=FILE");
}

// The launcher's table of values. The library is loaded only here, since few runs need it.
class Pmix {
 public:
  Pmix() {
    library_ = dlopen("libpmix.so.2", RTLD_NOW | RTLD_GLOBAL);
    if (library_ == nullptr) Unavailable("libpmix.so.2 is not installed");
    Call<decltype(PMIx_Init)>("PMIx_Init", &self_, nullptr, 0);
  }

  void Put(const std::string& name, Bytes bytes) {
    pmix_value_t value = {};
    value.type = PMIX_BYTE_OBJECT;
    value.data.bo = {reinterpret_cast<char*>(bytes.data()), bytes.size()};
    Call<decltype(PMIx_Put)>("PMIx_Put", PMIX_GLOBAL, name.c_str(), &value);
  }

  // Waits for all ranks, whose values can then be got.
  void Fence() {
    pmix_info_t collect = {};
    std::string_view(PMIX_COLLECT_DATA).copy(collect.key, PMIX_MAX_KEYLEN);
    collect.value.type = PMIX_BOOL;
    collect.value.data.flag = true;
    Call<decltype(PMIx_Commit)>("PMIx_Commit");
    Call<decltype(PMIx_Fence)>("PMIx_Fence", nullptr, 0, &collect, 1);
  }

  Bytes Get(size_t rank, const std::string& name) {
    pmix_proc_t owner = self_;
    owner.rank = rank;
    pmix_value_t* value = nullptr;
    Call<decltype(PMIx_Get)>("PMIx_Get", &owner, name.c_str(), nullptr, 0, &value);
    Bytes bytes(value->data.bo.bytes, value->data.bo.bytes + value->data.bo.size);
    std::free(value->data.bo.bytes);
    std::free(value);
    return bytes;
  }

  void Close() { Call<decltype(PMIx_Finalize)>("PMIx_Finalize", nullptr, 0); }

 private:
  template <typename Function, typename... Arguments>
  void Call(const char* name, Arguments... arguments) {
    auto* function = reinterpret_cast<Function*>(dlsym(library_, name));
    if (function == nullptr || function(arguments...) != PMIX_SUCCESS)
      Unavailable(Text(name, " fails"));
  }

  void* library_ = nullptr;
  pmix_proc_t self_ = {};
};

Invitation Share(const Rank& rank, const std::optional<Invitation>& own) {
  if (sodium_init() < 0) Unavailable("libsodium does not start");
  Bytes public_key(crypto_box_PUBLICKEYBYTES);
  Bytes secret_key(crypto_box_SECRETKEYBYTES);
  crypto_box_keypair(public_key.data(), secret_key.data());
  Pmix table;
  table.Put("rubato.public", public_key);
  table.Fence();
  for (size_t other = 1; own && other < rank.size; ++other) {
    const std::string text = Text(own->key.secret_key, " ", own->coordinator);
    const Bytes plain(text.begin(), text.end());
    const Bytes theirs = table.Get(other, "rubato.public");
    Bytes sealed(plain.size() + crypto_box_SEALBYTES);
    if (theirs.size() != public_key.size() ||
        crypto_box_seal(sealed.data(), plain.data(), plain.size(), theirs.data()) != 0) {
      Unavailable(Text("rank ", other, " has no key"));
    }
    table.Put(Text("rubato.invitation.", other), std::move(sealed));
  }
  table.Fence();
  const Bytes sealed = own ? Bytes() : table.Get(0, Text("rubato.invitation.", rank.rank));
  table.Close();
  if (own) return *own;

  std::string text(sealed.size(), '\0');
  std::optional<RunKey> key;
  if (crypto_box_seal_open(reinterpret_cast<unsigned char*>(text.data()), sealed.data(),
                           sealed.size(), public_key.data(), secret_key.data()) == 0) {
    text.resize(sealed.size() - crypto_box_SEALBYTES);
    key = RunKey::FromSecret(text.substr(0, text.find(' ')));
  }
  if (!key) Unavailable("rank 0's invitation is damaged");
  return {text.substr(text.find(' ') + 1), *key};
}

}  // namespace

Invitation ShareThroughPmix(const Rank& rank, const std::optional<Invitation>& own,
                            std::chrono::nanoseconds wait) {
  // Not every launcher keeps to PMIx's own timeout, so the thread may never end.
  std::packaged_task<Invitation()> task([rank, own] { return Share(rank, own); });
  std::future<Invitation> shared = task.get_future();
  std::thread(std::move(task)).detach();
  if (shared.wait_for(wait) != std::future_status::ready) {
    throw InputError("not all of the launcher's ", rank.size, " ranks have come within ",
                     InSeconds(wait), kIfRanksAreLate);
  }
  return shared.get();
}

}  // namespace rubato::internal
