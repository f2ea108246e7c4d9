#pragma once

#include <stdexcept>

// The error for a bad file or a bad option, which gives exit status 2.

namespace mbconform {

/// Something that the user typed or saved is wrong. The message names the file, the place and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mbconform
