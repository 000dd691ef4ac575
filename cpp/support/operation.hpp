// The core's entry points. Each takes and gives plain data, and is called by name.
#pragma once

#include <string>

#include "support/job.hpp"
#include "support/value.hpp"

namespace sympatry {

using Operation = Value (*)(const Value& input, Job& job);

// A file lists its operations with `const RegisteredOperation name{"name", function};` at namespace scope.
struct RegisteredOperation {
  RegisteredOperation(const char* name, Operation operation) noexcept;
};

// Throws an InputError if there is none of that name.
Operation findOperation(const std::string& name);

}  // namespace sympatry
