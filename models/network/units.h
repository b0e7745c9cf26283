#ifndef RUBATO_MODELS_NETWORK_UNITS_H_
#define RUBATO_MODELS_NETWORK_UNITS_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "rubato/model.h"

namespace rubato::network {

// A tick is a picosecond, and the unit of time is a second.
inline constexpr int64_t kTicksPerSecond = 1'000'000'000'000;
inline constexpr Ticks kLatest{1'000'000 * kTicksPerSecond};

// These throw InputError with the cause. `what` names the quantity in it.

// As in "1000ns" or "0.001 ms", exact to the picosecond. `unit` is that of a bare number, if it may
// be one.
Ticks ParseTime(std::string_view what, std::string_view text, std::string_view unit = "");
// As in "100Gbps" or "12.5 MB/s", in bits a second. So is a bare number.
double ParseRate(std::string_view what, std::string_view text);
double ParseNumber(std::string_view what, std::string_view text, double least, double most);
int64_t ParseCount(std::string_view what, std::string_view text, int64_t least, int64_t most);

// As in "52389.400".
std::string Nanoseconds(Ticks time);

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_UNITS_H_
