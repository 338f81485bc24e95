// Throws through destructors, templates, virtual calls and the standard library.
#include <algorithm>
#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

struct Noisy {
  int id;
  explicit Noisy(int id) : id(id) { if (id == 13) throw id; }
  ~Noisy() { std::printf("drop %d\n", id); }
};

struct Shape {
  virtual ~Shape() = default;
  virtual int area() const = 0;
};

struct Square : Shape {
  int side;
  explicit Square(int side) : side(side) {}
  int area() const override { return side < 0 ? throw std::domain_error("negative") : side * side; }
};

static int risky(int n) {
  if (n % 3 == 2) throw std::runtime_error("bad " + std::to_string(n));
  return n * 2;
}

// `progress` and `last` have a different value at each throw.
static int progress_through(int first) {
  int progress = 0, last = -1;
  try {
    Noisy a(first);
    progress = 1;
    last = risky(first);
    progress = 2;
    Noisy b(first + 1);
    for (int i = 0; i < first; i++) last = i % 2 ? risky(i) : last + 1, progress++;
  } catch (const std::exception &error) {
    std::printf("%s at %d\n", error.what(), progress);
  } catch (...) {
    try { throw; } catch (int id) { last = id; }
  }
  return progress * 100 + last;
}

int main() {
  for (int first : {0, 1, 2, 7, 12, 13}) std::printf("%d\n", progress_through(first));

  std::vector<std::unique_ptr<Shape>> shapes;
  for (int side : {3, -1, 5}) shapes.push_back(std::make_unique<Square>(side));
  std::map<std::string, int> totals;
  std::function<void(const Shape &)> add = [&](const Shape &shape) { totals["area"] += shape.area(); };
  for (auto &shape : shapes) {
    try { add(*shape); } catch (const std::logic_error &error) { totals[error.what()]++; }
  }
  for (auto &entry : totals) std::printf("%s %d\n", entry.first.c_str(), entry.second);

  std::vector<int> numbers{5, 3, 9, 1, 7};
  std::sort(numbers.begin(), numbers.end(), std::greater<>());
  try { std::printf("%d\n", numbers.at(0) + numbers.at(9)); } catch (const std::out_of_range &) { std::puts("out of range"); }
  static const std::string once = "done";
  std::puts(once.c_str());
}
