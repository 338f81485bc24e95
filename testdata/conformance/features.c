/* One use of each corner of C that reaches LLVM IR in an unusual form. */
#include <complex.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static int computed_goto(const unsigned char *code) {
  static void *const table[] = {&&increment, &&twice, &&halt, &&never};
  int value = 1, steps = 0;
  goto *table[*code++];
increment: value += 3; steps++; goto *table[*code++];
twice: value *= 2; steps++; goto *table[*code++];
never: return -1;
halt: return value * 100 + steps;
}

static int assembly(int x) {
  int doubled = 0, path = 1;
#ifdef __x86_64__
  __asm__ volatile("lea (%q1,%q1), %0" : "=r"(doubled) : "r"(x));
  __asm__ goto("test %0, %0; jz %l1" : : "r"(x) : "cc" : zero);
#endif
  path = 50;
zero:
  return doubled + path;
}

static jmp_buf again;
static void bail(int n) { if (n < 3) longjmp(again, n + 1); }
static int jumps(int fixed) {
  volatile int tries = 0;
  int kept = fixed > 0 ? fixed * 2 : 7;
  int code = setjmp(again);
  tries++;
  bail(code);
  return kept * 100 + tries;
}

static double variadic(int count, ...) {
  va_list list;
  double sum = 0;
  va_start(list, count);
  while (count--) sum += count % 2 ? va_arg(list, double) : va_arg(list, int);
  va_end(list);
  return sum;
}

static int countdown(int n, int sum) {
  if (n == 0) return sum;
  __attribute__((musttail)) return countdown(n - 1, sum + n);
}

typedef int lanes __attribute__((vector_size(16)));
static int vectors(int k) {
  lanes a = {1, 2, 3, k}, b = {0};
  for (int i = 0; i < 3; i++) b += k > i ? a * a : __builtin_shufflevector(a, b, 3, 2, 5, 0);
  return (b > a)[0] + b[1] + b[3];
}

struct big { long cells[5]; };
struct pair { float x, y; };
struct bits { unsigned low : 3; int mid : 11; _Bool flag : 1; };
static long by_value(struct big copy) { return copy.cells[2] += 5; }
static struct pair swapped(struct pair p) { return (struct pair){p.y, p.x}; }

static const struct { char tag; short pair[2]; const char *name; double weight; } table[] = {
    {'a', {1, -2}, "first", 0.5}, {'b', {300, 4}, "second", -0.0}, {0}};
static int constants(void) {
  int row = 1;
  return table[row].pair[0] + table[row - 1].pair[1] + table[row].name[2] + !!signbit(table[row].weight) + !table[2].name;
}

static int arrays(int n) {
  int total = 0;
  for (int round = 1; round <= n; round++) {
    int cells[round];
    for (int i = 0; i < round; i++) cells[i] = i * n;
    total += cells[round - 1];
  }
  int x = 4, *p = &x, **q = &p;
  **q += total;
  return x;
}

static int duff(int n) {
  int sum = 0, rounds = (n + 3) / 4;
  switch (n % 4) {
  case 0: do { sum += 1;
  case 3: sum += 10;
  case 2: sum += 100;
  case 1: sum += 1000; } while (--rounds > 0);
  }
  return sum;
}

static float strict(float a) {
#pragma STDC FENV_ACCESS ON
  float third = 1.0f / 3.0f;
  return a * third;
}

static _Thread_local int per_thread = 5;
__attribute__((weak)) int replaceable(void) { return 1; }
extern int absent(void) __attribute__((weak));
static int pointed_at(int x) { return x + 1; }
static int (*volatile pointer)(int) = pointed_at;
static void release(int *p) { printf("cleanup %d\n", *p); }

int main(void) {
  printf("%d %d %d\n", computed_goto((const unsigned char[]){0, 1, 1, 0, 2}), assembly(3), assembly(0));
  printf("%d %g %d %d\n", jumps(4), variadic(3, 1, 2.5, 3), countdown(1000, 0), vectors(2));

  struct big big = {{1, 2, 3, 4, 5}};
  struct bits bits = {9, -700, 1};
  bits.mid += bits.low;
  printf("%ld %ld %g %d\n", by_value(big), big.cells[2], swapped((struct pair){1, 2}).x, bits.mid);
  printf("%d %d %d %a\n", constants(), arrays(4), duff(7), strict(3));

  unsigned __int128 wide = (unsigned __int128)UINT64_MAX * 12345;
  unsigned _BitInt(77) odd = 1;
  odd = (odd << 76) / 3;
  printf("%lu %lu\n", (uint64_t)(wide >> 60), (uint64_t)(odd >> 20));

  double zero = 0.0, minus = -zero;
  long double extended = 1.0L / 3;
  double complex z = (1 + 2 * I) * (3 - I);
  printf("%g %d %g %d %.20Lg %g %a\n", 1 / minus, !!isnan(zero / zero), minus + zero, zero / zero == zero / zero, extended, cimag(z), (float)0.1);

  atomic_int counter = 1;
  int expected = 3, sum;
  atomic_fetch_add(&counter, 2);
  atomic_thread_fence(memory_order_seq_cst);
  atomic_compare_exchange_strong(&counter, &expected, 10);
  printf("%d %d %d\n", atomic_load(&counter), __builtin_add_overflow(INT32_MAX, expected, &sum), ++per_thread);

  printf("%d %d %d %d\n", replaceable(), absent ? 1 : 0, pointed_at(1) + pointer(5), (int)strlen("}\"; blockaddress(@main, %1) {"));
  { int inner __attribute__((cleanup(release))) = 8; }
  puts("done");
  return 0;
}
