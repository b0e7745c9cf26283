#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_RECYCLER_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_RECYCLER_H_

#include <cstddef>

// Memory for saved states. Fossil collection frees thousands of small blocks at once, which malloc
// would merge with their neighbours, only to split them again. Each thread keeps a few megabytes of
// them instead.
namespace rubato::internal {

void* TakeBlock(size_t bytes);
// Any thread may return a block.
void ReturnBlock(void* block, size_t bytes);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_RECYCLER_H_
