// Single-precision vector lanes, as wide as the instruction set that this binary is built for.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <new>
#include <utility>
#include <vector>

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__ARM_NEON)
#include <arm_neon.h>
#endif

#define SYMPATRY_INLINE inline __attribute__((always_inline))
// For a lambda in an inner loop, which GCC would otherwise leave as a call once it is large.
#define SYMPATRY_INLINED __attribute__((always_inline))

namespace sympatry {

#if defined(__AVX512F__)
constexpr int kLanes = 16;
#elif defined(__AVX2__)
constexpr int kLanes = 8;
#else
constexpr int kLanes = 4;
#endif

// Arrays are padded for the widest lanes, so that a chain's state has one layout on every CPU.
constexpr int kPadding = 16;
constexpr std::ptrdiff_t padded(std::ptrdiff_t count) { return (count + kPadding - 1) / kPadding * kPadding; }

using Lanes = float __attribute__((vector_size(4 * kLanes)));
using IntLanes = std::int32_t __attribute__((vector_size(4 * kLanes)));
using FourFloats = float __attribute__((vector_size(16)));

template <class T>
struct CacheLineAllocator {
  using value_type = T;
  CacheLineAllocator() = default;
  template <class Other>
  CacheLineAllocator(const CacheLineAllocator<Other>& /*other*/) {}
  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{64}));
  }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete (memory, std::align_val_t{64}); }
  bool operator==(const CacheLineAllocator& /*other*/) const { return true; }
};

template <class T>
using Aligned = std::vector<T, CacheLineAllocator<T>>;
using Floats = Aligned<float>;

template <class Vector = Lanes>
SYMPATRY_INLINE Vector load(const float* from) {
  Vector lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

template <class Vector>
SYMPATRY_INLINE void store(float* to, Vector lanes) {
  std::memcpy(to, &lanes, sizeof lanes);
}

// Keeps the compiler from loading a vector again for each of its uses.
SYMPATRY_INLINE Lanes inRegister(Lanes lanes) {
#if defined(__SSE2__)
  asm("" : "+v"(lanes));
#endif
  return lanes;
}

SYMPATRY_INLINE Lanes splat(float value) { return value - Lanes{}; }
SYMPATRY_INLINE Lanes toFloats(IntLanes whole) { return __builtin_convertvector(whole, Lanes); }
SYMPATRY_INLINE IntLanes truncated(Lanes lanes) { return __builtin_convertvector(lanes, IntLanes); }
SYMPATRY_INLINE IntLanes bitsOf(Lanes lanes) { return std::bit_cast<IntLanes>(lanes); }
SYMPATRY_INLINE Lanes fromBits(IntLanes bits) { return std::bit_cast<Lanes>(bits); }
SYMPATRY_INLINE Lanes abs(Lanes lanes) { return fromBits(bitsOf(lanes) & 0x7fffffff); }

// min and max give their second argument where the first is NaN. The masked AVX-512 forms stand in for the
// plain ones, in which GCC 12 sees an uninitialised value.
#if defined(__AVX512F__)
constexpr __mmask16 kAllLanes = 0xffff;
SYMPATRY_INLINE Lanes min(Lanes a, Lanes b) { return _mm512_maskz_min_ps(kAllLanes, a, b); }
SYMPATRY_INLINE Lanes max(Lanes a, Lanes b) { return _mm512_maskz_max_ps(kAllLanes, a, b); }
SYMPATRY_INLINE Lanes sqrt(Lanes lanes) { return _mm512_maskz_sqrt_ps(kAllLanes, lanes); }
SYMPATRY_INLINE Lanes loadBytes(const std::int8_t* from) {
  const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(from));
  return toFloats(std::bit_cast<IntLanes>(_mm512_maskz_cvtepi8_epi32(kAllLanes, bytes)));
}
#elif defined(__AVX2__)
SYMPATRY_INLINE Lanes min(Lanes a, Lanes b) { return _mm256_min_ps(a, b); }
SYMPATRY_INLINE Lanes max(Lanes a, Lanes b) { return _mm256_max_ps(a, b); }
SYMPATRY_INLINE Lanes sqrt(Lanes lanes) { return _mm256_sqrt_ps(lanes); }
SYMPATRY_INLINE Lanes loadBytes(const std::int8_t* from) {
  return _mm256_cvtepi32_ps(_mm256_cvtepi8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(from))));
}
#else
#if defined(__SSE2__)
SYMPATRY_INLINE Lanes min(Lanes a, Lanes b) { return _mm_min_ps(a, b); }
SYMPATRY_INLINE Lanes max(Lanes a, Lanes b) { return _mm_max_ps(a, b); }
SYMPATRY_INLINE Lanes sqrt(Lanes lanes) { return _mm_sqrt_ps(lanes); }
#else
SYMPATRY_INLINE Lanes min(Lanes a, Lanes b) { return a < b ? a : b; }
SYMPATRY_INLINE Lanes max(Lanes a, Lanes b) { return a > b ? a : b; }
SYMPATRY_INLINE Lanes sqrt(Lanes lanes) { return vsqrtq_f32(lanes); }
#endif
SYMPATRY_INLINE Lanes loadBytes(const std::int8_t* from) {
  return toFloats(IntLanes{from[0], from[1], from[2], from[3]});
}
#endif

// False if any is NaN.
SYMPATRY_INLINE bool isAllAbove(Lanes lanes, float bound) {
#if defined(__AVX512F__)
  return _mm512_cmp_ps_mask(lanes, splat(bound), _CMP_GT_OQ) == kAllLanes;
#elif defined(__AVX2__)
  return _mm256_movemask_ps(fromBits(lanes > bound)) == 0xff;
#else
  const IntLanes isAbove = lanes > bound;
  return (isAbove[0] & isAbove[1] & isAbove[2] & isAbove[3]) != 0;
#endif
}

SYMPATRY_INLINE Lanes clamp(Lanes lanes, float least, float most) {
  return min(max(lanes, splat(least)), splat(most));
}

// GCC 11 lacks __builtin_shufflevector, so shuffle and addHalves do its work there by other means.
// Positions from kLanes up are those of b.
template <int... positions>
SYMPATRY_INLINE Lanes shuffle(Lanes a, Lanes b) {
#if __has_builtin(__builtin_shufflevector)
  return __builtin_shufflevector(a, b, positions...);
#else
  return __builtin_shuffle(a, b, IntLanes{positions...});
#endif
}

template <class Vector, int... positions>
SYMPATRY_INLINE auto addHalves(Vector whole, std::integer_sequence<int, positions...> /*lowerHalf*/) {
  constexpr int kHalf = sizeof...(positions);
#if __has_builtin(__builtin_shufflevector)
  return __builtin_shufflevector(whole, whole, positions...) +
         __builtin_shufflevector(whole, whole, (kHalf + positions)...);
#else
  typedef float Half __attribute__((vector_size(4 * kHalf)));
  return Half{whole[positions]...} + Half{whole[kHalf + positions]...};
#endif
}

// Adds up the lanes whose positions agree modulo 4.
template <class Vector>
SYMPATRY_INLINE FourFloats foldToFour(Vector lanes) {
  constexpr int kCount = sizeof lanes / sizeof(float);
  if constexpr (kCount == 4) {
    return lanes;
  } else {
    return foldToFour(addHalves(lanes, std::make_integer_sequence<int, kCount / 2>{}));
  }
}

SYMPATRY_INLINE float sum(Lanes lanes) {
  const FourFloats four = foldToFour(lanes);
  return (four[0] + four[2]) + (four[1] + four[3]);
}

// Within each four lanes: a0 + a1, a2 + a3, b0 + b1, b2 + b3.
SYMPATRY_INLINE Lanes addPairs(Lanes a, Lanes b) {
#if defined(__AVX512F__)
  return shuffle<0, 2, 16, 18, 4, 6, 20, 22, 8, 10, 24, 26, 12, 14, 28, 30>(a, b) +
         shuffle<1, 3, 17, 19, 5, 7, 21, 23, 9, 11, 25, 27, 13, 15, 29, 31>(a, b);
#elif defined(__AVX2__)
  return shuffle<0, 2, 8, 10, 4, 6, 12, 14>(a, b) + shuffle<1, 3, 9, 11, 5, 7, 13, 15>(a, b);
#else
  return shuffle<0, 2, 4, 6>(a, b) + shuffle<1, 3, 5, 7>(a, b);
#endif
}

// Four sums for little more than the cost of one.
SYMPATRY_INLINE FourFloats sums(Lanes a, Lanes b, Lanes c, Lanes d) {
  return foldToFour(addPairs(addPairs(a, b), addPairs(c, d)));
}

SYMPATRY_INLINE void transpose(std::array<FourFloats, 4>& rows) {
  const auto interleave = [](const std::array<FourFloats, 4>& x) {
    const auto low = [](FourFloats a, FourFloats b) { return FourFloats{a[0], b[0], a[1], b[1]}; };
    const auto high = [](FourFloats a, FourFloats b) { return FourFloats{a[2], b[2], a[3], b[3]}; };
    return std::array{low(x[0], x[2]), high(x[0], x[2]), low(x[1], x[3]), high(x[1], x[3])};
  };
  rows = interleave(interleave(rows));
}

// Adds term(0), term(kLanes) … in double precision, but for short runs in which rounding cannot build up.
template <class Term>
SYMPATRY_INLINE double sumOver(std::ptrdiff_t count, const Term& term) {
  constexpr std::ptrdiff_t kRun = std::ptrdiff_t{16} * kLanes;
  double total = 0;
  for (std::ptrdiff_t start = 0; start < count; start += kRun) {
    const std::ptrdiff_t end = start + kRun < count ? start + kRun : count;
    Lanes partial{};
    for (std::ptrdiff_t at = start; at < end; at += kLanes) partial += term(at);
    total += sum(partial);
  }
  return total;
}

}  // namespace sympatry
