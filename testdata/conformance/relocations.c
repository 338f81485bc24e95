/* For BPF. Each access to a field is a call whose metadata names the type to relocate. */
struct task {
  int pid, group;
  int times[4];
  union { int code; long address; } exit;
} __attribute__((preserve_access_index));

void use(long);

/* These can be moved out of a loop, */
void invariant(struct task *task, int n) {
  do {
    use(task->group);
    use(task->times[2]);
    use(task->exit.address);
  } while (--n);
}

/* hoisted above a branch, */
void busy(struct task *task, int which) {
  if (which) use(task->pid + 1);
  else use(task->pid * which);
}

/* merged, */
int repeated(struct task *task) { return task->group * task->group; }

/* and run before they are known to be needed. */
int *speculated(struct task *task, int which) { return which ? &task->pid : &task->group; }
