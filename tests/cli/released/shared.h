struct point {
  int x, y;
};

extern struct point position;
extern int total, levels[2], first, second;
extern pthread_mutex_t left, right;

void bump(int *counter);
void *worker(void *block);
