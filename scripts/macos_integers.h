// Gives glibc the fixed-width integers of macOS, where int64_t is long long and ptrdiff_t is long.
// Code that takes the two for one type then fails to compile on Linux too.
#pragma once

#define _BITS_STDINT_INTN_H
typedef signed char int8_t;
typedef short int16_t;
typedef int int32_t;
typedef long long int64_t;

#define _BITS_STDINT_UINTN_H
typedef unsigned char uint8_t;
typedef unsigned short uint16_t;
typedef unsigned uint32_t;
typedef unsigned long long uint64_t;
