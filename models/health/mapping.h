// Lomow's three ways to map villages and centres to processors.

#ifndef RUBATO_MODELS_HEALTH_MAPPING_H_
#define RUBATO_MODELS_HEALTH_MAPPING_H_

#include <string>
#include <string_view>
#include <vector>

#include "rubato/model.h"

namespace health {

std::vector<std::string> MappingNames();

// Groups the objects of a tree of at least two levels. Block placement then gives each worker an
// equal run of the groups.
void Map(rubato::World& world, std::string_view mapping, int levels);

}  // namespace health

#endif  // RUBATO_MODELS_HEALTH_MAPPING_H_
