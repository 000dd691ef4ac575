// Which of our instruction-set levels this processor and its operating system can run.
#pragma once

namespace sympatry {

inline const char* bestCpuLevel() {
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return "baseline";
  const bool hasAvx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                         __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
  return hasAvx512 ? "avx512" : "avx2";
#else
  return "baseline";  // which on arm64 includes NEON
#endif
}

}  // namespace sympatry
