// All that the core asks of its host: threads, a way to be stopped, and somewhere to report progress.
#pragma once

#include <cstddef>
#include <functional>

namespace sympatry {

// This base runs everything on the calling thread, and is never cancelled.
class Job {
 public:
  virtual ~Job() = default;

  // Runs task(0) … task(count − 1) on any threads and waits for them, rethrowing the first exception.
  // A task may call forEach itself; free threads go to the outermost loop first.
  virtual void forEach(std::size_t count, const std::function<void(std::size_t)>& task) {
    for (std::size_t index = 0; index < count; ++index) task(index);
  }

  // Throws Cancelled once the caller has given up. It is cheap enough for inner loops.
  virtual void checkCancelled() const {}

  virtual void reportProgress(double /*share*/) {}
};

}  // namespace sympatry
