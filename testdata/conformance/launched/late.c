/* Only the back end finds this warning. */
__attribute__((warning("do not call this"))) void frowned_on(void);

void late(void) { frowned_on(); }
