# Compiler settings that every target shares.
if(MSVC OR NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "Sympatry needs GCC 11 or Clang 14, or later. On Windows, use MinGW-w64 (POSIX threads).")
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 11)
  message(FATAL_ERROR "Sympatry needs GCC 11 or later, but ${CMAKE_CXX_COMPILER} is GCC ${CMAKE_CXX_COMPILER_VERSION}. "
                      "Load a later one (on RHEL 8, a gcc-toolset or a module), name it in CXX, and build again.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Threads REQUIRED)
find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Never -ffast-math: gaps in the data are NaN.
add_compile_options(-fno-math-errno -ffp-contract=fast -Wall -Wextra -Wno-psabi)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC reports these inside its own AVX-512 headers, wherever Eigen inlines them. clang-tidy still checks.
  add_compile_options(-Wno-maybe-uninitialized -Wno-uninitialized)
endif()
if(SYMPATRY_WERROR)
  add_compile_options(-Werror)
endif()

if(SYMPATRY_SANITIZE)
  # Assertions stay on here, Eigen's checks of sizes and indices among them.
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS")
  add_compile_options(-fsanitize=${SYMPATRY_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${SYMPATRY_SANITIZE})
else()
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
endif()

if(WIN32)
  add_link_options(-static)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC cannot align Windows stacks beyond 16 bytes, yet spills wide vectors there with aligned moves.
    add_compile_options(-Wa,-muse-unaligned-vector-move)
  endif()
endif()
