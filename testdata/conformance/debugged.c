/* At each checkpoint, a debugger should see in the caller just what is passed. */
volatile int input = 6, sink;

__attribute__((noinline)) void checkpoint(int real_count, int real_total, int real_limit) {
  sink = real_count + real_total + real_limit;
}

__attribute__((noinline)) int sum(int limit) {
  int total = 100;
  int count = 0;
  checkpoint(count, total, limit);
  while (count < limit) {
    if (count % 2) total += count * input;
    else total -= 3;
    count++;
    checkpoint(count, total, limit);
  }
  limit = 7;
  checkpoint(count, total, limit);
  return total + count + limit;
}

int main(void) { return sum(input) == 0; }
