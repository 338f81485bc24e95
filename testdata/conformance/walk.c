/* A function of 60 lines, for the reports: a struct in a loop, an escaping slot, a call and a load that stay. */
#include <stddef.h>

struct point { int x, y; };
struct box { struct point low, high; };

extern int cell_size;
void log_count(const int *count);
int terrain_at(int x, int y);

int slope(int x, int y) {
  int west = terrain_at(x - 1, y - 1) + 2 * terrain_at(x - 1, y) + terrain_at(x - 1, y + 1);
  int east = terrain_at(x + 1, y - 1) + 2 * terrain_at(x + 1, y) + terrain_at(x + 1, y + 1);
  int south = terrain_at(x - 1, y - 1) + 2 * terrain_at(x, y - 1) + terrain_at(x + 1, y - 1);
  int north = terrain_at(x - 1, y + 1) + 2 * terrain_at(x, y + 1) + terrain_at(x + 1, y + 1);
  return ((east - west) * (east - west) + (north - south) * (north - south)) / 64;
}

/* Follows a route such as "NNEESW", and returns what it costs. */
int walk(const char *route, int *trail, struct box *bounds) {
  struct point p = {0, 0};
  struct box seen = {p, p};
  int count = 0;
  int cost = 0;

  if (route == NULL)
    return -1;

  for (size_t i = 0; route[i] != '\0'; i++) {
    /* Each letter is one cell. */
    int step = cell_size;

    switch (route[i]) {
    case 'N':
      p.y += step;
      break;
    case 'S':
      p.y -= step;
      break;
    case 'E':
      p.x += step;
      break;
    case 'W':
      p.x -= step;
      break;
    default:
      continue;
    }

    /* The box grows to hold the walk. */
    if (p.x < seen.low.x)
      seen.low.x = p.x;
    if (p.x > seen.high.x)
      seen.high.x = p.x;
    if (p.y < seen.low.y)
      seen.low.y = p.y;
    if (p.y > seen.high.y)
      seen.high.y = p.y;

    /* Steep ground costs more. */
    int rise = slope(p.x, p.y);
    if (rise > 100)
      return -1;
    cost += 1 + rise * rise;

    trail[2 * count] = p.x;
    trail[2 * count + 1] = p.y;
    count++;
  }

  if (bounds != NULL)
    *bounds = seen;

  log_count(&count);

  /* The way home is free of slopes. */
  return cost + (p.x < 0 ? -p.x : p.x)
              + (p.y < 0 ? -p.y : p.y);
}
