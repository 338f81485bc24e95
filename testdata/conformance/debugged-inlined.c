/* Each checkpoint prints the frames that a debugger should see above it, innermost first.
   So that the back end keeps the arguments, each is a constant or comes from a call, and is
   used after the checkpoint. */
int printf(const char *, ...);

volatile int state = 6, real_start, real_step, real_limit;

__attribute__((noinline)) int next(int salt) { return state = (state * 31 + salt) % 1009; }

__attribute__((noinline)) void checkpoint(int value, int weight) {
  printf("inner (value=%d, weight=%d)\n", value, weight);
  printf("middle (start=%d, step=%d)\n", real_start, real_step);
  printf("outer (limit=%d)\n", real_limit);
}

static inline int inner(int value, int weight) {
  checkpoint(value, weight);
  return value ^ weight;
}

static inline int middle(int start, int step) {
  real_start = start;
  real_step = step;
  return (inner(next(start), 7) ^ start) * step;
}

__attribute__((noinline)) int outer(int limit) {
  real_limit = limit;
  int first = middle(next(limit), 5), start = next(first);
  return middle(start, next(start)) ^ limit;
}

int main(void) {
  for (int round = 0; round < 3; round++) state = outer(next(round)) % 100;
  return 0;
}
