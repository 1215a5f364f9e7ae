// Unsigned 128-bit arithmetic. sBPF has no wide multiplication or division, and no compiler runtime is linked.
#pragma once
#include "sbpf.h"

#define U64_MAX (~0ull)

typedef struct {
  u64 low;
  u64 high;
} u128;

INLINE u64 min(u64 left, u64 right) { return left < right ? left : right; }

INLINE u128 add(u128 left, u128 right) {
  u64 low = left.low + right.low;
  return (u128){low, left.high + right.high + (low < left.low)};
}

/** By 32-bit halves. No sum below can exceed 64 bits. */
INLINE u128 multiply(u64 left, u64 right) {
  u64 left_low = (u32)left, left_high = left >> 32;
  u64 right_low = (u32)right, right_high = right >> 32;
  u64 first = left_high * right_low + (left_low * right_low >> 32);
  u64 second = left_low * right_high + (u32)first;
  return (u128){left * right, left_high * right_high + (first >> 32) + (second >> 32)};
}

/** Rounds down. Gives U64_MAX if the quotient does not fit, or the divisor is 0. */
INLINE u64 divide(u128 dividend, u64 divisor) {
  if (dividend.high >= divisor) return U64_MAX;
  // Long division: the dividend's bits leave `bits` at the top as the quotient's enter at the bottom.
  u64 remainder = dividend.high, bits = dividend.low;
  for (u64 step = 0; step < 64; step++) {
    u64 carry = remainder >> 63;
    remainder = remainder << 1 | bits >> 63;
    bits <<= 1;
    if (carry || remainder >= divisor) {
      remainder -= divisor;
      bits |= 1;
    }
  }
  return bits;
}

INLINE u64 multiply_divide(u64 left, u64 right, u64 divisor) { return divide(multiply(left, right), divisor); }
