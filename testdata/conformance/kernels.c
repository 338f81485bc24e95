/* A hash table, LZ compression, a heap sort and a ray tracer, built from small static functions. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { uint64_t state; } Random;
typedef struct { const uint8_t *data; size_t length; } Slice;
typedef struct { uint8_t *data; size_t length, capacity; } Buffer;

static uint32_t next(Random *random) {
  random->state = random->state * 6364136223846793005u + 1;
  return random->state >> 33;
}
static uint32_t below(Random *random, uint32_t limit) { return next(random) % limit; }
static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

static void *checked(void *memory) {
  if (!memory) {
    fputs("out of memory\n", stderr);
    exit(1);
  }
  return memory;
}

static Slice part(Slice whole, size_t from, size_t to) { return (Slice){whole.data + from, to - from}; }
static Slice contents(const Buffer *buffer) { return (Slice){buffer->data, buffer->length}; }
static bool same(Slice a, Slice b) { return a.length == b.length && !memcmp(a.data, b.data, a.length); }

static uint32_t hash(Slice bytes) {
  uint32_t sum = 2166136261u;
  for (size_t i = 0; i < bytes.length; i++) sum = (sum ^ bytes.data[i]) * 16777619u;
  return sum;
}

static void grow(Buffer *buffer) {
  buffer->capacity = 2 * buffer->capacity + 64;
  buffer->data = checked(realloc(buffer->data, buffer->capacity));
}

static void push(Buffer *buffer, uint8_t byte) {
  if (buffer->length == buffer->capacity) grow(buffer);
  buffer->data[buffer->length++] = byte;
}

static Buffer make_text(Random *random, int words) {
  Buffer text = {0};
  while (words--) {
    for (uint32_t syllables = 1 + below(random, 3); syllables; syllables--) {
      push(&text, "bdklmnst"[below(random, 8)]);
      push(&text, "aeo"[below(random, 3)]);
    }
    push(&text, ' ');
  }
  return text;
}

/* Counts of words, with open addressing. */

typedef struct { Slice word; uint32_t count; } Entry;
typedef struct { Entry *entries; size_t used, capacity; } Table;

static bool is_free(const Entry *entry) { return entry->count == 0; }
static Table new_table(size_t capacity) { return (Table){checked(calloc(capacity, sizeof(Entry))), 0, capacity}; }
static size_t wrap(const Table *table, size_t index) { return index & (table->capacity - 1); }

static Entry *probe(const Table *table, Slice word) {
  size_t at = wrap(table, hash(word));
  while (!is_free(&table->entries[at]) && !same(table->entries[at].word, word)) at = wrap(table, at + 1);
  return &table->entries[at];
}

static void each_entry(const Table *table, void (*visit)(Entry, void *), void *context) {
  for (size_t i = 0; i < table->capacity; i++)
    if (!is_free(&table->entries[i])) visit(table->entries[i], context);
}

static void move_entry(Entry entry, void *context) {
  Table *table = context;
  *probe(table, entry.word) = entry;
  table->used++;
}

static void count_word(Slice word, void *context) {
  Table *table = context;
  if (2 * table->used >= table->capacity) {
    Table larger = new_table(2 * table->capacity);
    each_entry(table, move_entry, &larger);
    free(table->entries);
    *table = larger;
  }
  Entry *entry = probe(table, word);
  table->used += is_free(entry);
  *entry = (Entry){word, entry->count + 1};
}

static void split(Slice text, uint8_t separator, void (*visit)(Slice, void *), void *context) {
  for (size_t start = 0, end = 0; end < text.length; end++)
    if (text.data[end] == separator) {
      visit(part(text, start, end), context);
      start = end + 1;
    }
}

typedef bool Before(const Entry *, const Entry *);

static void swap(Entry *a, Entry *b) {
  Entry kept = *a;
  *a = *b;
  *b = kept;
}

static void sift(Entry *heap, size_t at, size_t count, Before *before) {
  size_t child = 2 * at + 1;
  if (child + 1 < count && before(&heap[child], &heap[child + 1])) child++;
  if (child >= count || !before(&heap[at], &heap[child])) return;
  swap(&heap[at], &heap[child]);
  sift(heap, child, count, before);
}

static void sort(Entry *entries, size_t count, Before *before) {
  for (size_t at = count / 2; at--;) sift(entries, at, count, before);
  while (count-- > 1) {
    swap(&entries[0], &entries[count]);
    sift(entries, 0, count, before);
  }
}

static bool commoner(const Entry *a, const Entry *b) { return a->count > b->count; }

static void print_commonest(Slice text) {
  Table table = new_table(16);
  split(text, ' ', count_word, &table);
  sort(table.entries, table.capacity, commoner);
  Entry best = table.entries[0];
  printf("%zu words; %.*s %u times\n", table.used, (int)best.word.length, best.word.data, best.count);
  free(table.entries);
}

/* LZ77. A token is a length and then a distance, or a zero and then a literal. */

enum { SHORTEST = 4, LONGEST = 255, BUCKETS = 4096 };
typedef struct { size_t length, distance; } Match;

static void put_number(Buffer *out, size_t number) {
  for (; number >= 128; number >>= 7) push(out, number | 128);
  push(out, number);
}

static uint8_t take(Slice *in) {
  uint8_t byte = in->data[0];
  *in = part(*in, 1, in->length);
  return byte;
}

static size_t take_number(Slice *in) {
  uint8_t byte = take(in);
  return byte < 128 ? byte : (byte & 127) | take_number(in) << 7;
}

static size_t common_prefix(Slice a, Slice b) {
  size_t length = 0, limit = smaller(smaller(a.length, b.length), LONGEST);
  while (length < limit && a.data[length] == b.data[length]) length++;
  return length;
}

static Match find_match(Slice text, size_t at, size_t *latest) {
  if (at + SHORTEST > text.length) return (Match){0, 0};
  size_t *bucket = &latest[hash(part(text, at, at + SHORTEST)) % BUCKETS], from = *bucket;
  *bucket = at;
  if (from == at) return (Match){0, 0};
  return (Match){common_prefix(part(text, from, text.length), part(text, at, text.length)), at - from};
}

static Buffer compress(Slice text) {
  Buffer out = {0};
  size_t latest[BUCKETS] = {0};
  for (size_t at = 0; at < text.length;) {
    Match match = find_match(text, at, latest);
    bool is_worthwhile = match.length >= SHORTEST;
    put_number(&out, is_worthwhile ? match.length : 0);
    put_number(&out, is_worthwhile ? match.distance : text.data[at]);
    at += is_worthwhile ? match.length : 1;
  }
  return out;
}

static Buffer expand(Slice in) {
  Buffer out = {0};
  while (in.length) {
    size_t length = take_number(&in), operand = take_number(&in);
    if (!length) push(&out, operand);
    while (length--) push(&out, out.data[out.length - operand]);
  }
  return out;
}

/* Shiny spheres under one light. */

typedef struct { double x, y, z; } Vector;
typedef struct { Vector origin, direction; } Ray;
typedef struct { Vector centre, colour; double radius, shine; } Sphere;
typedef struct { const Sphere *sphere; double distance; } Hit;
typedef struct { Sphere spheres[12]; int count; Vector light; } Scene;

static Vector vector(double x, double y, double z) { return (Vector){x, y, z}; }
static Vector add(Vector a, Vector b) { return vector(a.x + b.x, a.y + b.y, a.z + b.z); }
static Vector scale(Vector a, double by) { return vector(a.x * by, a.y * by, a.z * by); }
static Vector subtract(Vector a, Vector b) { return add(a, scale(b, -1)); }
static double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static Vector unit(Vector a) { return scale(a, 1 / sqrt(dot(a, a))); }
static Vector reflect(Vector a, Vector normal) { return subtract(a, scale(normal, 2 * dot(a, normal))); }
static Vector along(Ray ray, double distance) { return add(ray.origin, scale(ray.direction, distance)); }
static double clamp(double value, double low, double high) { return value < low ? low : value > high ? high : value; }
static double between(Random *random, double low, double high) { return low + (high - low) * below(random, 256) / 256; }

static Vector in_cube(Random *random, double low, double high) {
  double x = between(random, low, high), y = between(random, low, high);
  return vector(x, y, between(random, low, high));
}

static double intersect(Ray ray, const Sphere *sphere) {
  Vector offset = subtract(sphere->centre, ray.origin);
  double middle = dot(offset, ray.direction);
  double square = middle * middle - dot(offset, offset) + sphere->radius * sphere->radius;
  return square < 0 ? -1 : middle - sqrt(square);
}

static Hit nearest(const Scene *scene, Ray ray) {
  Hit hit = {NULL, 1e9};
  for (int i = 0; i < scene->count; i++) {
    double distance = intersect(ray, &scene->spheres[i]);
    if (distance > 1e-6 && distance < hit.distance) hit = (Hit){&scene->spheres[i], distance};
  }
  return hit;
}

static Vector trace(const Scene *scene, Ray ray, int bounces) {
  Hit hit = nearest(scene, ray);
  if (!hit.sphere) return scale(vector(0.4, 0.6, 1), clamp(ray.direction.y, 0.1, 1));
  Vector point = along(ray, hit.distance), normal = unit(subtract(point, hit.sphere->centre));
  Ray to_light = {point, unit(subtract(scene->light, point))};
  double lit = nearest(scene, to_light).sphere ? 0.1 : clamp(dot(normal, to_light.direction), 0.1, 1);
  Vector colour = scale(hit.sphere->colour, lit);
  if (!bounces) return colour;
  Ray onward = {point, reflect(ray.direction, normal)};
  return add(colour, scale(trace(scene, onward, bounces - 1), hit.sphere->shine));
}

static uint8_t level(double brightness) { return 255 * clamp(brightness, 0, 1); }

static Buffer render(Random *random, int side) {
  Scene scene = {.light = vector(-9, 12, -9)};
  while (scene.count < 12) {
    Vector centre = in_cube(random, -3, 3), colour = in_cube(random, 0.2, 1);
    scene.spheres[scene.count++] = (Sphere){centre, colour, between(random, 0.6, 1.4), 0.4};
  }
  Buffer image = {0};
  for (int row = 0; row < side; row++)
    for (int column = 0; column < side; column++) {
      Ray ray = {vector(0, 0, -9), unit(vector(column - side / 2, side / 2 - row, side))};
      Vector colour = trace(&scene, ray, 4);
      push(&image, level(colour.x));
      push(&image, level(colour.y));
      push(&image, level(colour.z));
    }
  return image;
}

static void print_round_trip(Slice original) {
  Buffer packed = compress(original), unpacked = expand(contents(&packed));
  printf("%08x: %zu to %zu bytes, %s\n", hash(original), original.length, packed.length,
         same(original, contents(&unpacked)) ? "restored" : "damaged");
  free(packed.data);
  free(unpacked.data);
}

int main(void) {
  Random random = {5};
  for (int round = 0; round < 4; round++) {
    Buffer text = make_text(&random, 60000), image = render(&random, 200);
    print_commonest(contents(&text));
    print_round_trip(contents(&text));
    print_round_trip(contents(&image));
    free(text.data);
    free(image.data);
  }
  puts("done");
}
