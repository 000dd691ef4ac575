# Builds one addon per instruction-set level, and the C++ tests. scripts/lib/native.mjs drives it.
cmake_minimum_required(VERSION 3.18)
project(sympatry LANGUAGES CXX)

set(SYMPATRY_LEVELS "host" CACHE STRING "host, all, or a list of baseline, avx2 and avx512")
set(SYMPATRY_SANITIZE "" CACHE STRING "What to pass to -fsanitize=")
option(SYMPATRY_WERROR "Treat warnings as errors" OFF)
option(SYMPATRY_PORTABLE "Link the C++ runtime statically and strip, for a prebuilt binary" OFF)

include(cmake/compiler.cmake)
include(cmake/levels.cmake)
include(cmake/eigen.cmake)
include(cmake/addon.cmake)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/*.cpp)
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS cpp/tests/*.cpp)
list(REMOVE_ITEM core_sources ${test_sources} "")
file(GLOB binding_sources CONFIGURE_DEPENDS binding/*.cpp)

# Eigen makes every file slow to compile, so these folders are each compiled as one. The passes over cells
# stay apart, where the compiler inlines them in full.
foreach(folder IN ITEMS diagnostics posterior priors terms updates tests/joint)
  file(GLOB members cpp/${folder}/*.cpp)
  string(MAKE_C_IDENTIFIER ${folder} group)
  set_source_files_properties(${members} PROPERTIES UNITY_GROUP ${group})
endforeach()
# On x86, GCC does not otherwise interleave the vectors that a family's kernel takes abreast.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT SYMPATRY_SANITIZE)
  set_source_files_properties(cpp/families/list.cpp PROPERTIES COMPILE_OPTIONS "-fschedule-insns;-fsched-pressure")
endif()
set(compile_by_folder UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

sympatry_add_addon(sympatry-cpu binding/cpu/probe.cpp)
add_custom_target(tests)

foreach(level IN LISTS levels)
  # An object library, since a linker would drop an archive's operations, which nothing refers to by name.
  add_library(core-${level} OBJECT ${core_sources})
  set_target_properties(core-${level} PROPERTIES ${compile_by_folder})
  target_include_directories(core-${level} PUBLIC cpp)
  target_compile_options(core-${level} PUBLIC ${flags_${level}})
  target_link_libraries(core-${level} PUBLIC eigen-headers Threads::Threads)

  add_library(binding-${level} OBJECT ${binding_sources})
  target_link_libraries(binding-${level} PUBLIC core-${level} node-api ${CMAKE_DL_LIBS})
  sympatry_add_addon(sympatry-${level})
  target_link_libraries(sympatry-${level} PRIVATE core-${level} binding-${level})

  # The published package leaves the tests out.
  if(test_sources)
    add_executable(tests-${level} EXCLUDE_FROM_ALL ${test_sources})
    set_target_properties(tests-${level} PROPERTIES ${compile_by_folder})
    target_link_libraries(tests-${level} PRIVATE core-${level})
    sympatry_add_addon(testing-${level} EXCLUDE_FROM_ALL binding/tests/operations.cpp)
    target_link_libraries(testing-${level} PRIVATE core-${level} binding-${level})
    add_dependencies(tests tests-${level} testing-${level})
  endif()
endforeach()
