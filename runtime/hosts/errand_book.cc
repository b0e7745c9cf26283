#include "runtime/hosts/errand_book.h"

#include <algorithm>
#include <memory>

#include "runtime/drivers/mesh_node.h"
#include "runtime/hosts/hosts.pb.h"

namespace rubato::internal {

void ErrandBook::SetBrief(std::string brief) {
  brief_number_ = UniqueNumber();
  brief_.pieces = {std::make_shared<const std::string>(std::move(brief))};
}

size_t ErrandBook::Slots(const Membership& membership) {
  size_t slots = 0;
  for (const Membership::Member& member : membership.members()) slots += member.threads;
  return slots;
}

size_t ErrandBook::Room(const Membership& membership) const {
  const size_t slots = Slots(membership);
  return slots - std::min(slots, unplaced_.size() + placed_.size());
}

void ErrandBook::Answer(const Membership::Member& member, const wire::Status& status,
                        wire::Order& order) {
  for (const wire::Status::Piece& piece : status.receipts()) {
    const auto found = placed_.find(piece.errand());
    if (found == placed_.end() || found->second.token != member.token) continue;
    std::string& receipt = found->second.receipt;
    if (piece.offset() == receipt.size()) receipt += piece.bytes();
    if (receipt.size() < piece.size()) continue;
    receipts_.emplace_back(found->first, std::move(receipt));
    placed_.erase(found);
  }

  order.set_is_brief(true);
  brief_.Post(brief_number_, status, order);
  const auto is_its = [&](const auto& entry) { return entry.second.token == member.token; };
  const bool is_briefed =
      status.assignment() == brief_number_ && status.fetched_bytes() == brief_.size();
  for (size_t busy = std::ranges::count_if(placed_, is_its);
       is_briefed && busy < member.threads && !unplaced_.empty(); ++busy) {
    placed_[unplaced_.front().first] = {member.token, std::move(unplaced_.front().second)};
    unplaced_.pop_front();
  }
  for (const auto& [id, placed] : placed_) {
    if (placed.token != member.token) continue;
    wire::Order::Errand& listed = *order.add_errands();
    listed.set_id(id);
    listed.set_errand(placed.errand);
    listed.set_received_bytes(placed.receipt.size());
  }
}

std::vector<uint64_t> ErrandBook::TakeLost(const Membership& membership) {
  const std::vector<Membership::Member> members = membership.members();
  std::vector<uint64_t> lost;
  std::erase_if(placed_, [&](const auto& entry) {
    const bool is_lost =
        std::ranges::count(members, entry.second.token, &Membership::Member::token) == 0;
    if (is_lost) lost.push_back(entry.first);
    return is_lost;
  });
  for (; !unplaced_.empty() && unplaced_.size() + placed_.size() > Slots(membership);
       unplaced_.pop_back()) {
    lost.push_back(unplaced_.back().first);
  }
  return lost;
}

}  // namespace rubato::internal
