#ifndef RUBATO_RUNTIME_PLACEMENT_GRAPH_H_
#define RUBATO_RUNTIME_PLACEMENT_GRAPH_H_

#include <cstdint>
#include <span>
#include <vector>

namespace rubato::internal {

// Vertices that each have some work, joined by edges that each carry some traffic. It has no
// direction and no loop.
struct Graph {
  struct Flow {
    uint32_t from;
    uint32_t to;
    float amount;
  };
  struct Edge {
    uint32_t to;
    float amount;
  };

  Graph() = default;
  Graph(std::vector<float> vertex_work, std::span<const Flow> flows);

  size_t size() const { return work.size(); }
  std::span<const Edge> EdgesOf(size_t vertex) const {
    return {edges.data() + starts[vertex], edges.data() + starts[vertex + 1]};
  }

  // The graph whose vertices are the `count` clusters of this one's.
  Graph Contracted(std::span<const uint32_t> cluster_of, size_t count) const;

  std::vector<float> work;
  std::vector<size_t> starts;
  std::vector<Edge> edges;  // Each is listed at both its ends, perhaps in several pieces.
};

// Adds up amounts under small numbers, and is cleared in the time that it took to fill.
class Sums {
 public:
  explicit Sums(size_t numbers) : sums_(numbers) {}

  // `amount` is above 0.
  void Add(uint32_t number, float amount) {
    if (sums_[number] == 0) numbers_.push_back(number);
    sums_[number] += amount;
  }
  float operator[](uint32_t number) const { return sums_[number]; }
  std::span<const uint32_t> numbers() const { return numbers_; }
  void Clear() {
    for (const uint32_t number : numbers_) sums_[number] = 0;
    numbers_.clear();
  }

 private:
  std::vector<float> sums_;
  std::vector<uint32_t> numbers_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_PLACEMENT_GRAPH_H_
