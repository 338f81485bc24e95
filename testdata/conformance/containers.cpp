// Simulates an exchange and values its traders' holdings, with the standard library alone.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <string>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

namespace {

class Random {
public:
  explicit Random(std::uint64_t seed) : state(seed) {}
  int below(std::size_t limit) {
    state = state * 6364136223846793005u + 1;
    return int((state >> 33) % limit);
  }

private:
  std::uint64_t state;
};

struct Account {
  explicit Account(std::string name) : name(std::move(name)) {}
  std::string name;
  std::int64_t cash = 0;
  std::map<std::string, int> holdings;
};

enum class Side { Buy, Sell };

struct Order {
  std::shared_ptr<Account> owner;
  Side side;
  int price, quantity;
};

struct Trade {
  std::string symbol;
  int price, quantity;
};

struct Rejected : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The waiting orders of one side, best price first and then oldest first.
template <class Better> class Ladder {
public:
  void add(Order order) { levels[order.price].push_back(std::move(order)); }

  template <class Fill> void match(Order &order, Fill fill) {
    while (order.quantity > 0 && !levels.empty() && !Better()(order.price, levels.begin()->first)) {
      std::deque<Order> &queue = levels.begin()->second;
      Order &waiting = queue.front();
      const int quantity = std::min(order.quantity, waiting.quantity);
      fill(waiting, quantity);
      order.quantity -= quantity;
      if ((waiting.quantity -= quantity) == 0) queue.pop_front();
      if (queue.empty()) levels.erase(levels.begin());
    }
  }

private:
  std::map<int, std::deque<Order>, Better> levels;
};

struct Book {
  Ladder<std::greater<int>> bids;
  Ladder<std::less<int>> asks;
  std::vector<int> prices{1000};
};

class Exchange {
public:
  void subscribe(std::function<void(const Trade &)> listener) { listeners.push_back(std::move(listener)); }
  const std::vector<int> &prices(const std::string &symbol) { return books[symbol].prices; }

  void submit(const std::string &symbol, Order order) {
    if (order.quantity <= 0) throw Rejected(order.owner->name + " sent an empty order for " + symbol);
    Book &book = books.at(symbol);
    const auto fill = [&](const Order &waiting, int quantity) {
      const Trade trade{symbol, waiting.price, quantity};
      settle(order, trade);
      settle(waiting, trade);
      book.prices.push_back(trade.price);
      for (const auto &listener : listeners) listener(trade);
    };
    const auto cross = [&](auto &own, auto &other) {
      other.match(order, fill);
      if (order.quantity > 0) own.add(std::move(order));
    };
    order.side == Side::Buy ? cross(book.bids, book.asks) : cross(book.asks, book.bids);
  }

private:
  static void settle(const Order &order, const Trade &trade) {
    const int gained = order.side == Side::Buy ? trade.quantity : -trade.quantity;
    order.owner->holdings[trade.symbol] += gained;
    order.owner->cash -= std::int64_t(gained) * trade.price;
  }

  std::unordered_map<std::string, Book> books;
  std::vector<std::function<void(const Trade &)>> listeners;
};

struct Strategy {
  virtual ~Strategy() = default;
  virtual int fair_price(const std::vector<int> &prices) const = 0;
};

struct Average final : Strategy {
  explicit Average(std::size_t window) : window(window) {}
  int fair_price(const std::vector<int> &prices) const override {
    const int count = int(std::min(window, prices.size()));
    return std::accumulate(prices.rbegin(), prices.rbegin() + count, 0) / count;
  }
  std::size_t window;
};

struct Median final : Strategy {
  int fair_price(const std::vector<int> &prices) const override {
    std::vector<int> recent(prices.end() - std::min<std::size_t>(9, prices.size()), prices.end());
    const auto middle = recent.begin() + recent.size() / 2;
    std::nth_element(recent.begin(), middle, recent.end());
    return *middle;
  }
};

struct Cautious final : Strategy {
  explicit Cautious(std::unique_ptr<Strategy> inner) : inner(std::move(inner)) {}
  int fair_price(const std::vector<int> &prices) const override {
    return std::max(prices.back() - 3, std::min(inner->fair_price(prices), prices.back() + 3));
  }
  std::unique_ptr<Strategy> inner;
};

std::unique_ptr<Strategy> make_strategy(Random &random) {
  switch (random.below(3)) {
  case 0: return std::make_unique<Average>(2 + random.below(20));
  case 1: return std::make_unique<Median>();
  default: return std::make_unique<Cautious>(make_strategy(random));
  }
}

struct Trader {
  std::shared_ptr<Account> account;
  std::unique_ptr<Strategy> strategy;
};

std::string make_name(Random &random, std::size_t length) {
  std::string name(length, ' ');
  std::generate(name.begin(), name.end(), [&] { return char('A' + random.below(26)); });
  return name;
}

void print_richest(const std::vector<Trader> &traders, Exchange &exchange) {
  std::vector<std::pair<std::int64_t, std::string>> ranking;
  for (const Trader &trader : traders) {
    const Account &account = *trader.account;
    const auto add = [&](std::int64_t sum, const auto &holding) {
      return sum + std::int64_t(holding.second) * exchange.prices(holding.first).back();
    };
    ranking.emplace_back(std::accumulate(account.holdings.begin(), account.holdings.end(), account.cash, add),
                         account.name);
  }
  const auto &richest = *std::max_element(ranking.begin(), ranking.end());
  std::printf("%s has %lld\n", richest.second.c_str(), static_cast<long long>(richest.first));
}

void print_tape(std::vector<Trade> tape) {
  tape.erase(std::remove_if(tape.begin(), tape.end(), [](const Trade &trade) { return trade.quantity < 10; }),
             tape.end());
  std::sort(tape.begin(), tape.end(), [](const Trade &a, const Trade &b) {
    return std::tie(a.price, a.quantity, a.symbol) < std::tie(b.price, b.quantity, b.symbol);
  });
  std::uint64_t sum = 0;
  for (const Trade &trade : tape)
    for (char c : trade.symbol + '@' + std::to_string(trade.price)) sum = sum * 131 + std::uint8_t(c);
  std::printf("%zu large trades, %016llx\n", tape.size(), static_cast<unsigned long long>(sum));
}

void simulate(Random random, int orders) {
  std::vector<std::string> symbols(24);
  std::generate(symbols.begin(), symbols.end(), [&] { return make_name(random, 4); });
  std::vector<Trader> traders;
  while (traders.size() < 100)
    traders.push_back({std::make_shared<Account>(make_name(random, 18)), make_strategy(random)});

  Exchange exchange;
  std::vector<Trade> tape;
  std::unordered_map<int, int> volume;
  exchange.subscribe([&](const Trade &trade) { tape.push_back(trade); });
  exchange.subscribe([&](const Trade &trade) { volume[trade.price] += trade.quantity; });

  std::vector<std::string> complaints;
  while (orders-- > 0) {
    const Trader &trader = traders[random.below(traders.size())];
    const std::string &symbol = symbols[random.below(symbols.size())];
    const int price = trader.strategy->fair_price(exchange.prices(symbol)) + random.below(22) - 10;
    const int quantity = random.below(2000) ? 1 + random.below(50) : 0;
    try {
      exchange.submit(symbol, {trader.account, random.below(2) ? Side::Buy : Side::Sell, price, quantity});
    } catch (const Rejected &error) {
      complaints.emplace_back(error.what());
    }
  }
  std::printf("%zu prices, %zu complaints: %s\n", volume.size(), complaints.size(), complaints.at(0).c_str());
  print_richest(traders, exchange);
  print_tape(std::move(tape));
}

} // namespace

int main() {
  for (int round = 1; round <= 3; round++) simulate(Random(round), 30000);
  std::puts("done");
}
