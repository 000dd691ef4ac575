// The test framework: TEST_CASE("name") { CHECK(...); }. A failed CHECK goes on; a failed REQUIRE ends the
// case.
#pragma once

#include <string>

namespace sympatry::testing {

struct Registration {
  Registration(const char* file, const char* name, void (*body)()) noexcept;
};

// Each says whether the check held, and may be called from any thread.
bool check(bool holds, const char* file, int line, const std::string& what);
bool checkNear(double actual, double expected, double tolerance, const char* file, int line,
               const char* what);
void requireHeld(bool held);

template <class Exception, class Body>
bool throws(const Body& body) {
  try {
    body();
  } catch (const Exception&) {
    return true;
  }
  return false;
}

}  // namespace sympatry::testing

#define SYMPATRY_PASTE(left, right) left##right
#define SYMPATRY_NUMBERED(name, line) SYMPATRY_PASTE(name, line)

#define TEST_CASE(name)                                                                   \
  static void SYMPATRY_NUMBERED(testCase, __LINE__)();                                    \
  static const sympatry::testing::Registration SYMPATRY_NUMBERED(registration, __LINE__){ \
      __FILE__, name, SYMPATRY_NUMBERED(testCase, __LINE__)};                             \
  static void SYMPATRY_NUMBERED(testCase, __LINE__)()

#define CHECK(...) sympatry::testing::check(static_cast<bool>(__VA_ARGS__), __FILE__, __LINE__, #__VA_ARGS__)
#define REQUIRE(...) sympatry::testing::requireHeld(CHECK(__VA_ARGS__))
#define CHECK_MESSAGE(condition, message) sympatry::testing::check((condition), __FILE__, __LINE__, (message))
// The tolerance is absolute. NaN is near nothing.
#define CHECK_NEAR(actual, expected, tolerance) \
  sympatry::testing::checkNear((actual), (expected), (tolerance), __FILE__, __LINE__, #actual)
#define CHECK_THROWS_AS(expression, Exception)                                     \
  CHECK_MESSAGE(sympatry::testing::throws<Exception>([&] { (void)(expression); }), \
                #expression " throws " #Exception)
