// Needs no headers, so that it compiles for any target. On Windows its handlers become funclets.
struct Guard { int id; Guard(int); Guard(const Guard &); ~Guard(); };
int risky(int);
void note(int, long double);
void take(Guard, int);

int nested(int n) {
  int stage = 0, total = n;
  for (int i = 0; i < n; i++) {
    try {
      Guard outer(stage = 1);
      total += risky(i);
      try {
        stage = 2;
        total = i % 2 ? risky(total) : 7;
        take(outer, stage = 3);
      } catch (int code) {
        total = code + stage;
        if (code) continue;
        risky(stage = 4);
      }
    } catch (Guard &guard) {
      note(stage, total);
    } catch (...) {
      return stage + total;
    }
  }
  return total;
}

static const struct { char tag; long long wide; int (*handler)(int); } table[] = {{1, 2, nested}, {3, 4, risky}};
int through_table() {
  int row = 1;
  return table[row].handler(table[row].wide);
}

// Small enough to inline: with no handler, with a cleanup, and with a catch of its own.
static inline int plain(int n) { return risky(n) + 1; }
static inline int guarded(int n) { Guard guard(n); return plain(n); }
static inline int caught(int n) { try { return plain(n); } catch (int code) { return code; } }
static inline int by_value(Guard guard) { return plain(guard.id); }
struct Closer { int id; ~Closer() { plain(id); } };

// Calls them outside any handler, under one, and from within a catch and a cleanup.
int callers(int n) {
  int total = guarded(n) + caught(n);
  try {
    Closer closer{total};
    total += plain(1) + guarded(2) + caught(3) + by_value(n);
  } catch (...) {
    total += plain(4) + guarded(5) + caught(6);
  }
  return total;
}
