enum os_status { OS_OK = 10, OS_FULL };
struct os_task {
  short priority;
  void (*body)(void);
};

enum os_status os_add(const struct os_task *);
void os_run(void);
void os_sleep(unsigned char ticks);
int os_version(void);
