// Builds, prints, parses, queries and patches JSON documents, with nlohmann/json.
#include <algorithm>
#include <cstdint>
#include <iostream>
#include <map>
#include <numeric>
#include <random>
#include <set>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

using nlohmann::json;

struct Item {
  std::string name;
  int quantity;
  double price;
};
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Item, name, quantity, price)

struct Order {
  int id;
  std::string customer;
  std::vector<Item> items;
  std::set<std::string> tags;
};
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Order, id, customer, items, tags)

static std::minstd_rand random_number(7);

static std::string word() {
  static const char *const syllables[] = {"ka", "lo", "mi", "ré", "su", "\"t", "vo", "n\n"};
  std::string text = syllables[random_number() % 8];
  return text += syllables[random_number() % 8];
}

static std::vector<Order> make_orders(int count) {
  std::vector<Order> orders;
  for (int id = 0; id < count; id++) {
    Order order{id, word(), {}, {word(), word()}};
    std::generate_n(std::back_inserter(order.items), 1 + random_number() % 4, [] {
      return Item{word(), int(random_number() % 9), random_number() % 4000 / 8.0};
    });
    orders.push_back(std::move(order));
  }
  return orders;
}

static std::uint64_t checksum(const std::string &text) {
  return std::accumulate(text.begin(), text.end(), std::uint64_t{0},
                         [](std::uint64_t sum, unsigned char c) { return sum * 131 + c; });
}

static void print_best_customer(const std::vector<Order> &orders) {
  std::map<std::string, double> spent;
  for (const Order &order : orders)
    for (const auto &[name, quantity, price] : order.items) spent[order.customer] += quantity * price;
  std::vector<std::pair<std::string, double>> ranking(spent.begin(), spent.end());
  std::stable_sort(ranking.begin(), ranking.end(), [](auto &a, auto &b) { return a.second > b.second; });
  std::cout << json(ranking.front()) << '\n';
}

static void print_patch(const json &before) {
  json after = before;
  for (json &order : after) {
    if (order.at("id").get<int>() % 3 == 0) order["items"].erase(0);
    if (order["tags"].size() == 1) order["note"] = {{"urgent", true}, {"by", nullptr}};
  }
  const json patch = json::diff(before, after);
  std::cout << patch.size() << ' ' << checksum(patch.dump()) << ' ' << (before.patch(patch) == after) << '\n';
}

int main() {
  for (int round = 0; round < 4; round++) {
    const json document = make_orders(150);
    const std::string text = document.dump(round);
    const json parsed = json::parse(text);
    std::cout << checksum(text) << ' ' << (parsed == document) << ' ' << parsed.flatten().size() << '\n';
    print_best_customer(parsed.get<std::vector<Order>>());
    print_patch(parsed);
    try {
      std::cout << json::parse(text.substr(0, text.size() / 2)).size() << '\n';
    } catch (const json::parse_error &error) {
      std::cout << error.id << " at " << error.byte << '\n';
    }
  }
  std::cout << "done\n";
}
