#include "support/operation.hpp"

#include <map>

namespace sympatry {
namespace {

std::map<std::string, Operation>& operations() {
  static std::map<std::string, Operation> byName;
  return byName;
}

}  // namespace

RegisteredOperation::RegisteredOperation(const char* name, Operation operation) noexcept {
  operations()[name] = operation;
}

Operation findOperation(const std::string& name) {
  const auto found = operations().find(name);
  require(found != operations().end(), "The core has no operation named " + name + ".");
  return found->second;
}

}  // namespace sympatry
