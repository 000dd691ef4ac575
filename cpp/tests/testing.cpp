// Runs the cases whose "file: name" holds any argument (all without one), but none that holds a -argument.
#include "tests/testing.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <exception>
#include <sstream>
#include <vector>

namespace sympatry::testing {
namespace {

constexpr int kMostFailuresShown = 10;

struct Case {
  std::string title;
  void (*body)();
};
struct CaseEnded {};

std::vector<Case>& cases() {
  static std::vector<Case> all;
  return all;
}

std::atomic<long> checks{0};
std::atomic<long> failures{0};

bool passes(const Case& test) {
  checks = 0;
  failures = 0;
  try {
    test.body();
  } catch (const CaseEnded&) {
    return false;
  } catch (const std::exception& error) {
    std::printf("    threw: %s\n", error.what());
    return false;
  }
  if (checks == 0) std::printf("    checked nothing\n");
  return checks > 0 && failures == 0;
}

bool isChosen(const std::string& title, const std::vector<std::string>& filters) {
  const auto excludes = [](const std::string& filter) { return filter.starts_with('-'); };
  bool chosen = std::all_of(filters.begin(), filters.end(), excludes);
  for (const std::string& filter : filters) {
    if (title.find(filter.substr(excludes(filter) ? 1 : 0)) == std::string::npos) continue;
    if (excludes(filter)) return false;
    chosen = true;
  }
  return chosen;
}

int run(const std::vector<std::string>& filters) {
  int passed = 0;
  int failed = 0;
  for (const Case& test : cases()) {
    if (!isChosen(test.title, filters)) continue;
    const auto start = std::chrono::steady_clock::now();
    const bool good = passes(test);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::printf("%s %s (%.2f s)\n", good ? "  ok  " : "FAILED", test.title.c_str(), taken.count());
    std::fflush(stdout);
    ++(good ? passed : failed);
  }
  std::printf("C++ tests: %d passed, %d failed\n", passed, failed);
  return passed > 0 && failed == 0 ? 0 : 1;
}

}  // namespace

Registration::Registration(const char* file, const char* name, void (*body)()) noexcept {
  const std::string path = file;
  cases().push_back({path.substr(path.find_last_of("/\\") + 1) + ": " + name, body});
}

bool check(bool holds, const char* file, int line, const std::string& what) {
  ++checks;
  if (!holds && ++failures <= kMostFailuresShown) std::printf("    %s:%d: %s\n", file, line, what.c_str());
  return holds;
}

bool checkNear(double actual, double expected, double tolerance, const char* file, int line,
               const char* what) {
  if (actual == expected || std::abs(actual - expected) <= tolerance) return check(true, file, line, {});
  std::ostringstream message;
  message.precision(12);
  message << what << " is " << actual << ", not " << expected << " ± " << tolerance;
  return check(false, file, line, message.str());
}

void requireHeld(bool held) {
  if (!held) throw CaseEnded{};
}

}  // namespace sympatry::testing

int main(int count, char** arguments) { return sympatry::testing::run({arguments + 1, arguments + count}); }
