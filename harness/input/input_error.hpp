#pragma once

#include <stdexcept>

namespace mbconform {

/// Something that the user typed or saved is wrong. The message names the file, the place and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mbconform
