/* Exits with 0 only if `caller` is inlined. */
static inline __attribute__((always_inline)) void *caller(void) { return __builtin_return_address(0); }

__attribute__((noinline)) int differs(void) { return caller() != __builtin_return_address(0); }

int main(void) { return differs(); }
