/* Runs a file of SQL on a database in memory, and prints every row. */
#include <stdio.h>
#include <sqlite3.h>

static int print_row(void *unused, int count, char **values, char **names) {
  for (int i = 0; i < count; i++) printf("%s%c", values[i] ? values[i] : "NULL", i + 1 < count ? '|' : '\n');
  return 0;
}

int main(int argc, char **argv) {
  static char script[1 << 16];
  FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
  sqlite3 *database;
  char *problem;
  if (!file || !fread(script, 1, sizeof script - 1, file) || sqlite3_open(":memory:", &database)) return 2;
  if (sqlite3_exec(database, script, print_row, NULL, &problem)) {
    fprintf(stderr, "%s\n", problem);
    return 1;
  }
  /* The error paths count too. */
  const char *bad[] = {"SELEC 1", "SELECT * FROM missing", "INSERT INTO item(id) VALUES (1)", "SELECT json('{')"};
  for (int i = 0; i < 4; i++) {
    int status = sqlite3_exec(database, bad[i], print_row, NULL, &problem);
    printf("%d %s\n", status, problem);
  }
  puts("done");
  return sqlite3_close(database);
}
