# Sets `levels`, and each level's flags. binding/cpu/level.hpp asks the processor for the same features.
set(flags_baseline "")
set(flags_avx2 -mavx2 -mfma)
set(flags_avx512 ${flags_avx2} -mavx512f -mavx512dq -mavx512bw -mavx512vl -mprefer-vector-width=512)

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(levels baseline)
elseif(SYMPATRY_LEVELS STREQUAL "all")
  set(levels baseline avx2 avx512)
elseif(SYMPATRY_LEVELS STREQUAL "host")
  try_run(probe_status probe_built ${CMAKE_BINARY_DIR}/probe ${CMAKE_CURRENT_LIST_DIR}/print-level.cpp
          RUN_OUTPUT_VARIABLE levels)
  if(NOT probe_built OR NOT probe_status EQUAL 0)
    message(FATAL_ERROR "Could not build and run a C++20 program with ${CMAKE_CXX_COMPILER}.")
  endif()
else()
  string(REPLACE "," ";" levels "${SYMPATRY_LEVELS}")
endif()

foreach(level IN LISTS levels)
  if(NOT DEFINED flags_${level})
    message(FATAL_ERROR "There is no level named ${level}. Use baseline, avx2 or avx512.")
  endif()
endforeach()
file(WRITE ${CMAKE_BINARY_DIR}/levels.txt "${levels}")

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
  # GCC reports this inside Eigen's resize, where narrow vectors let it call free directly.
  list(APPEND flags_baseline -Wno-use-after-free)
endif()
