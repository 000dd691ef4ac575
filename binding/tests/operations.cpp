// Operations that exist only in the addon that test/native loads, to reach each path of the binding.
#include <new>
#include <numeric>
#include <thread>

#include "support/operation.hpp"

namespace sympatry {
namespace {

Value echo(const Value& input, Job& /*job*/) { return input; }
Value hold(const Value& input, Job& /*job*/) {
  return Value::handleTo(std::make_shared<const double>(input["inner"].list().at(0)["number"].number()));
}
Value look(const Value& input, Job& /*job*/) { return *input["handle"].handle<double>(); }
Value countUp(const Value& input, Job& /*job*/) {
  Value::List arrays;
  for (const Value& length : input["lengths"].list()) {
    std::vector<std::int32_t> values(static_cast<std::size_t>(length.count()));
    std::iota(values.begin(), values.end(), 1);
    arrays.emplace_back(std::move(values));
  }
  return arrays;
}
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
const RegisteredOperation counting{"countUp", countUp};
const RegisteredOperation exhausting{"exhaustMemory", exhaustMemory};
const RegisteredOperation running{"runUntilCancelled", runUntilCancelled};

}  // namespace
}  // namespace sympatry
