#ifndef RUBATO_MODELS_EPIDEMIC_CONTACTS_H_
#define RUBATO_MODELS_EPIDEMIC_CONTACTS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "rubato/model.h"

namespace rubato::epidemic {

// Who meets whom. A *person* is an index among the ids, which are in rising order.
class Contacts {
 public:
  struct Edge {
    uint64_t a;
    uint64_t b;
    double length = 1;
  };
  struct Contact {
    ObjectId other;
    double length;
  };

  // An edge goes both ways. A loop is dropped, and of repeated edges the shortest stays.
  explicit Contacts(const std::vector<Edge>& edges);

  // From lines of two ids, and with `has_lengths` a third value. Throws InputError.
  static Contacts Read(const TextFile& file, bool has_lengths);
  // Each newcomer meets a few others, in proportion to the contacts that those have. That makes
  // hubs.
  static Contacts Grow(uint64_t people, Random& random);

  const std::vector<uint64_t>& ids() const { return ids_; }
  std::span<const Contact> Of(size_t person) const {
    return {contacts_.data() + first_[person], first_[person + 1] - first_[person]};
  }

 private:
  std::vector<uint64_t> ids_;
  std::vector<size_t> first_;
  std::vector<Contact> contacts_;
};

}  // namespace rubato::epidemic

#endif  // RUBATO_MODELS_EPIDEMIC_CONTACTS_H_
