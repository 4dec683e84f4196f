/* REPEAT(count, DO, x) calls DO(0, x), DO(1, x) and so on. The count is a number up to 16, or a
   macro for one. Both C and OpenCL C read this file. */
#ifndef RIPA_REPEAT_H
#define RIPA_REPEAT_H

#define REPEAT(count, DO, x) REPEAT_EXPANDED(count, DO, x)
#define REPEAT_EXPANDED(count, DO, x) REPEAT_##count(DO, x)
#define REPEAT_0(DO, x)
#define REPEAT_1(DO, x) REPEAT_0(DO, x) DO(0, x)
#define REPEAT_2(DO, x) REPEAT_1(DO, x) DO(1, x)
#define REPEAT_3(DO, x) REPEAT_2(DO, x) DO(2, x)
#define REPEAT_4(DO, x) REPEAT_3(DO, x) DO(3, x)
#define REPEAT_5(DO, x) REPEAT_4(DO, x) DO(4, x)
#define REPEAT_6(DO, x) REPEAT_5(DO, x) DO(5, x)
#define REPEAT_7(DO, x) REPEAT_6(DO, x) DO(6, x)
#define REPEAT_8(DO, x) REPEAT_7(DO, x) DO(7, x)
#define REPEAT_9(DO, x) REPEAT_8(DO, x) DO(8, x)
#define REPEAT_10(DO, x) REPEAT_9(DO, x) DO(9, x)
#define REPEAT_11(DO, x) REPEAT_10(DO, x) DO(10, x)
#define REPEAT_12(DO, x) REPEAT_11(DO, x) DO(11, x)
#define REPEAT_13(DO, x) REPEAT_12(DO, x) DO(12, x)
#define REPEAT_14(DO, x) REPEAT_13(DO, x) DO(13, x)
#define REPEAT_15(DO, x) REPEAT_14(DO, x) DO(14, x)
#define REPEAT_16(DO, x) REPEAT_15(DO, x) DO(15, x)

#endif
