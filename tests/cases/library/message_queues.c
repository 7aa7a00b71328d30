// Queues check their buffers, and only a call that succeeds fills them.
#include <assert.h>
#include <fcntl.h>
#include <mqueue.h>
#include <sys/msg.h>
#include <threadproof.h>

int main(void) {
  struct mq_attr attributes = {.mq_maxmsg = 4, .mq_msgsize = 16};
  struct timespec deadline = {0}, unset;
  struct {
    long type;
    char text[8];
  } letter = {1, "hello"};
  char message[16];
  unsigned priority;
  mqd_t queue = mq_open("/queue", O_CREAT | O_RDWR, 0600, &attributes);
  ssize_t count = mq_timedreceive(queue, message, sizeof message, &priority, &deadline);
  if (count < 0)
    return priority > 0; // alarm: uninitialized-read
  assert(count <= 16 && priority < 32768);
  mq_send(queue, message, count, priority);
  mq_timedsend(queue, message, 1, 0, &unset); // alarm: uninitialized-read
  msgsnd(1, &letter, sizeof letter.text, 0);
  if (msgrcv(1, &letter, sizeof letter.text, 0, 0) >= 0)
    assert(letter.type > 0);
  switch (tp_any_int(0, 4)) {
  case 0:
    return mq_receive(queue, message, 17, 0); // alarm: out-of-bounds
  case 1:
    return mq_send(queue, message, 17, 0); // alarm: out-of-bounds
  case 2:
    return msgsnd(1, &letter, sizeof letter, 0); // alarm: out-of-bounds
  case 3:
    return msgrcv(1, &letter, sizeof letter, 0, 0); // alarm: out-of-bounds
  }
  return mq_close(queue);
}
