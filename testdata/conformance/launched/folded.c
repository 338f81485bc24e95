/* The back end rejects this unless it has been inlined and folded. */
__attribute__((error("not a constant"))) void not_constant(void);

static inline __attribute__((always_inline)) void emit(int number) {
  if (!__builtin_constant_p(number)) not_constant();
  __asm__ volatile("/* %0 */" : : "i"(number));
}

void folded(void) { emit(4); }
