/* Overflows a buffer on the stack, or with an argument one on the heap. _FORTIFY_SOURCE catches both. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
  char stack[4], *heap = malloc(4);
  if (argc > 1) {
    sprintf(heap, "%s!", argv[0]);
    return puts(heap);
  }
  strcpy(stack, argv[0]);
  return puts(stack);
}
