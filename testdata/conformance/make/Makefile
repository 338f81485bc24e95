# Builds Lua's library and lua-main.c, which the run copies beside this file.
CFLAGS = -O2 -std=gnu99 -Wall -Wextra -DLUA_USE_POSIX -I. -MMD -MP
OBJECTS = $(patsubst %.c,%.o,$(wildcard *.c))

lua: $(OBJECTS)
	$(CC) -o $@ $^ -lm

-include $(OBJECTS:.o=.d)
