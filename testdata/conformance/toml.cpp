// Reads package manifests with toml++, orders the packages by dependency, and writes a lock file.
#include <algorithm>
#include <cstdint>
#include <functional>
#include <iostream>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <queue>
#include <random>
#include <sstream>
#include <string>
#include <unordered_map>
#include <vector>

#include <toml++/toml.h>

struct Package {
  std::string name;
  std::int64_t size;
  std::optional<toml::date> released;
  std::vector<std::string> needs;
};

using Packages = std::map<std::string, std::unique_ptr<Package>>;

static std::minstd_rand random_number(11);

static std::string make_manifest(int count) {
  std::ostringstream text;
  for (int id = 0; id < count; id++) {
    text << "[package.p" << id << "] # number " << id << "\nsize = 0x" << std::hex << random_number() % 9999
         << std::dec << "\nrating = " << random_number() % 50 << ".25\nabout = \"caf\\u00e9\\t" << id << "\"\n";
    if (id % 3) text << "released = 20" << 10 + id % 15 << "-0" << 1 + id % 9 << "-1" << id % 10 << '\n';
    text << "needs = [";
    for (int edge = 0; edge < std::min(id, 3); edge++)
      text << "{ name = 'p" << random_number() % id << "', optional = " << (edge == 2 ? "true" : "false") << " }, ";
    text << "]\n";
  }
  return text.str();
}

static Packages read_packages(const toml::table &manifest) {
  Packages packages;
  for (const auto &[key, node] : *manifest["package"].as_table()) {
    const toml::table &table = *node.as_table();
    Package package{std::string(key.str()), table["size"].value_or(0), table["released"].value<toml::date>(), {}};
    for (const toml::node &need : *table["needs"].as_array())
      if (!need.at_path("optional").value_or(false)) package.needs.push_back(*need.at_path("name").value<std::string>());
    packages.emplace(key.str(), std::make_unique<Package>(std::move(package)));
  }
  return packages;
}

// Kahn's algorithm, which takes the smallest package of those that are ready.
static std::vector<const Package *> build_order(const Packages &packages) {
  using Ready = std::pair<std::int64_t, std::string>;
  std::priority_queue<Ready, std::vector<Ready>, std::greater<>> ready;
  std::unordered_map<std::string, std::size_t> waiting;
  std::multimap<std::string, const Package *> users;
  for (const auto &[name, package] : packages) {
    waiting[name] = package->needs.size();
    for (const std::string &need : package->needs) users.emplace(need, package.get());
    if (package->needs.empty()) ready.emplace(package->size, name);
  }
  std::vector<const Package *> order;
  while (!ready.empty()) {
    order.push_back(packages.at(ready.top().second).get());
    ready.pop();
    const auto [first, last] = users.equal_range(order.back()->name);
    std::for_each(first, last, [&](const auto &user) {
      if (--waiting[user.second->name] == 0) ready.emplace(user.second->size, user.second->name);
    });
  }
  return order;
}

static toml::table lock_file(const std::vector<const Package *> &order) {
  toml::array steps;
  for (const Package *package : order) {
    toml::table step{{"name", package->name}, {"kib", package->size / 1024.0}};
    if (package->released) step.insert("released", *package->released);
    steps.push_back(std::move(step));
  }
  return toml::table{{"step", std::move(steps)}};
}

static std::uint64_t checksum(const std::string &text) {
  return std::accumulate(text.begin(), text.end(), std::uint64_t{0},
                         [](std::uint64_t sum, unsigned char c) { return sum * 131 + c; });
}

int main() {
  for (int round = 0; round < 4; round++) {
    const std::string text = make_manifest(200);
    const Packages packages = read_packages(toml::parse(text));
    const auto order = build_order(packages);
    const toml::table lock = lock_file(order);
    std::ostringstream written;
    written << lock;
    std::cout << order.size() << ' ' << order.back()->name << ' ' << checksum(written.str()) << ' '
              << (toml::parse(written.str()) == lock) << '\n';
    try {
      std::cout << toml::parse(text + "[package.p" + std::to_string(round) + "]\n").size() << '\n';
    } catch (const toml::parse_error &error) {
      std::cout << error.description() << ", line " << error.source().begin.line << '\n';
    }
  }
  std::cout << "done\n";
}
