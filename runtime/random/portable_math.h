#ifndef RUBATO_RUNTIME_RANDOM_PORTABLE_MATH_H_
#define RUBATO_RUNTIME_RANDOM_PORTABLE_MATH_H_

// Elementary functions that give the same bits on every machine, which <cmath>'s do not. They use
// only IEEE 754's exactly rounded operations. So do std::sqrt, floor, ceil, round, fabs and fmod,
// which models may use freely.

namespace rubato {

// Each is within 4 units in the last place.
double Log(double x);
double Exp(double x);
double Sin(double x);
double Cos(double x);
double Atan2(double y, double x);

// Its relative error is below 1e-12. Small whole powers of whole numbers are exact.
double Pow(double base, double exponent);

}  // namespace rubato

#endif  // RUBATO_RUNTIME_RANDOM_PORTABLE_MATH_H_
