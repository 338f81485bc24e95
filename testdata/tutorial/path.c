struct point { int x, y; };
extern int stride;

static int larger(int a, int b) { return a > b ? a : b; }

int path(int n, int *heights) {
  struct point p = {0, 0};
  for (int i = 0; i < n; i++) {
    p.x += stride;
    p.y = larger(p.y, p.x);
    heights[i] = p.y;
  }
  return p.x;
}
