// The two ways in which the core stops early.
#pragma once

#include <stdexcept>
#include <string>

namespace sympatry {

// A fault in what the caller gave. It reaches JavaScript as an InputError.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

inline void require(bool holds, const std::string& message) {
  if (!holds) throw InputError(message);
}

// For loops, where building a string for each check would cost.
inline void require(bool holds, const char* message) {
  if (!holds) throw InputError(message);
}

}  // namespace sympatry
