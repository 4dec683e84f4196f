/* Sums whose terms may be too small for their last digit. */

/* Compensated summation, by Knuth's two-sum: pair[1] keeps what pair[0] cannot. */
INLINE void add_to_pair(global real *pair, real term)
{
    const real sum = pair[0] + term;
    const real taken = sum - pair[0];
    const real remainder = pair[1] + ((pair[0] - (sum - taken)) + (term - taken));
    pair[0] = sum + remainder;
    pair[1] = remainder - (pair[0] - sum);
}

/* Dithered rounding, so that a slow change keeps its rate. It serves a field, which has no room for
   a remainder. In single precision the sum is rounded up or down in proportion, as `dither` runs
   evenly through [-1/2, 1/2). */
INLINE vreal add_unbiased(vreal value, vreal change, real dither)
{
#if DOUBLE_PRECISION
    return value + change;
#else
    const vreal power_of_two = WIDE(as_float)(WIDE(as_int)(value) & 0x7f800000);
    const vreal grid = 1.5f * power_of_two; /* adding it rounds to the value's last digit */
    return value + (((change + dither * EPSILON * power_of_two) + grid) - grid);
#endif
}

/* A number in [-1/2, 1/2) for add_unbiased, the same in every cell. From step to step it moves by
   an irrational `stride`, in units of 2^-32, so it covers that range evenly. */
#define DITHER_FIRST_HALF 0x9e3779b9u
#define DITHER_SECOND_HALF 0x6a09e667u
#define DITHER_MIXING 0x3c6ef373u
#define DITHER_BOOKING 0xbb67ae85u

INLINE real dither_at(uint step, uint stride)
{
    return (real)((step * stride + (1u << 31)) >> 8) * 0x1p-24f - 0.5f;
}

/* Until a clock's target. Both are pairs. */
INLINE real time_left(global const real *clock)
{
    return (clock[CLOCK_TARGET] - clock[CLOCK_TIME]) +
           (clock[CLOCK_TARGET + 1] - clock[CLOCK_TIME + 1]);
}
