/* The front end rejects this. */
int broken(void) { return }
