#pragma once

#include <stdexcept>

namespace guardsim {

/// Something that the user can put right. The message names the cause, and the program exits with 2.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace guardsim
