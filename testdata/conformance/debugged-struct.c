/* At each checkpoint, a debugger should see in the fields of `w` just what the globals hold.
   Arguments would not do: the back end may track a field in a register that the call overwrites. */
struct walker {
  short steps;
  struct { int x, y; } at;
  long trail;
  /* gdb 13 takes a field near the end of a struct in pieces for a "synthetic pointer". */
  long unwatched[3];
};

volatile int input = 6;
volatile long real_steps, real_x, real_y, real_trail, sink;

__attribute__((noinline)) void checkpoint(void) { sink++; }

#define CHECK(w) (real_steps = w.steps, real_x = w.at.x, real_y = w.at.y, real_trail = w.trail, checkpoint())

__attribute__((noinline)) long walk(void) {
  struct walker w;
  w.steps = 0;
  w.at.x = input;
  w.at.y = -input;
  w.trail = 1000;
  w.unwatched[2] = 5;
  CHECK(w);
  while (w.steps < input) {
    if (w.steps % 2) w.at.x += 10 * input;
    else w.at.y -= 3;
    w.trail += w.at.x;
    w.steps++;
    CHECK(w);
  }
  return w.steps + w.at.x + w.at.y + w.trail + w.unwatched[2];
}

int main(void) { return walk() == 0; }
