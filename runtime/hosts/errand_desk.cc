#include "runtime/hosts/errand_desk.h"

#include <algorithm>
#include <set>

#include "runtime/codec/codec.h"
#include "runtime/hosts/hosts.pb.h"

namespace rubato::internal {

bool ErrandDesk::Obey(const wire::Order& order) {
  std::set<uint64_t> listed;
  bool advanced = false;
  for (const wire::Order::Errand& errand : order.errands()) {
    listed.insert(errand.id());
    if (const auto found = done_.find(errand.id()); found != done_.end()) {
      advanced |= std::exchange(found->second.received_bytes, errand.received_bytes()) <
                  errand.received_bytes();
    } else if (brief_ && !forks_.Has(errand.id())) {
      forks_.Start(errand.id(), *brief_, Decode<Errand>(errand.errand()), /*away=*/true);
    }
  }
  forks_.Keep([&](uint64_t id) { return listed.contains(id); });
  advanced |=
      std::erase_if(done_, [&](const auto& entry) { return !listed.contains(entry.first); }) != 0;
  return advanced && !done_.empty();
}

bool ErrandDesk::Look() {
  std::vector<Forks::Ended> ended = forks_.TakeEnded({});
  // An empty receipt has the errand done again.
  for (Forks::Ended& one : ended) done_[one.id] = {one.was_killed ? "" : std::move(one.receipt)};
  return !ended.empty();
}

void ErrandDesk::AddTo(wire::Status& status) const {
  status.clear_receipts();
  size_t room = kPostedBytes;
  for (const auto& [id, outgoing] : done_) {
    wire::Status::Piece& piece = *status.add_receipts();
    piece.set_errand(id);
    piece.set_size(outgoing.receipt.size());
    piece.set_offset(std::min(outgoing.received_bytes, outgoing.receipt.size()));
    piece.set_bytes(outgoing.receipt.substr(piece.offset(), room));
    room -= piece.bytes().size();
  }
}

}  // namespace rubato::internal
