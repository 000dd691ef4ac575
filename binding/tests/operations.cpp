// Operations that exist only in the addon that test/native loads, to reach each path of the binding.
#include <new>
#include <thread>

#include "support/operation.hpp"

namespace sympatry {
namespace {

Value echo(const Value& input, Job& /*job*/) { return input; }
Value hold(const Value& input, Job& /*job*/) {
  return Value::handleTo(std::make_shared<const double>(input["inner"].list().at(0)["number"].number()));
}
Value look(const Value& input, Job& /*job*/) { return *input["handle"].handle<double>(); }
Value exhaustMemory(const Value& /*input*/, Job& /*job*/) { throw std::bad_alloc(); }

Value runUntilCancelled(const Value& /*input*/, Job& job) {
  for (;;) {
    job.checkCancelled();
    job.reportProgress(0.5);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

const RegisteredOperation echoing{"echo", echo};
const RegisteredOperation holding{"hold", hold};
const RegisteredOperation looking{"look", look};
const RegisteredOperation exhausting{"exhaustMemory", exhaustMemory};
const RegisteredOperation running{"runUntilCancelled", runUntilCancelled};

}  // namespace
}  // namespace sympatry
