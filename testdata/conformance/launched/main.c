/* Draws one warning under -Wall. */
#include <stdio.h>
#include "limit.h"

int twice(int x);

int main(void) {
  int unused, sum = 0;
  for (int i = 0; i < LIMIT; i++) sum += twice(i);
  printf("%d\n", sum);
  return 0;
}
