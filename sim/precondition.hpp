// What a function asks of its caller. Test builds execute it; others only compile it.
#pragma once

#include <stdexcept>

namespace guardsim {

#ifdef GUARDSIM_PRECONDITIONS
constexpr bool checks_preconditions = true;
#else
constexpr bool checks_preconditions = false;
#endif

/// A fault of the program, never of its input.
class BrokenPrecondition : public std::logic_error {
public:
    using std::logic_error::logic_error;
};

}  // namespace guardsim

#define GUARDSIM_EXPECT(condition)                                                                   \
    do {                                                                                             \
        if constexpr (::guardsim::checks_preconditions) {                                            \
            if (!(condition)) throw ::guardsim::BrokenPrecondition(__FILE__ " expects " #condition); \
        }                                                                                            \
    } while (false)
