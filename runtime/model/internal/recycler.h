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

// The memory that saved states have come to own through this thread's handlers since the last call:
// what a Cow copied because it was about to change, and what a handler dropped while a saved state
// still shared it. ObjectType::copy_bytes leaves all of that out.
size_t TakeBytesCopiedOnWrite();
void CountBytesCopiedOnWrite(size_t bytes);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_RECYCLER_H_
