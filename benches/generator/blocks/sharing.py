"""Blocks that pass data between tasks, always under a mutex."""

from ..sheet import Sheet
from ..signals import Link

# Readers choose among this many of the latest links, so that values travel on through task after task.
NEIGHBOURS: int = 60
COMMAND_BOUND: float = 100.0


def _offer(sheet: Sheet, links: list[Link], name: str, bound: float, count: int, lock: int | None = None) -> Link:
    lock = sheet.random.randrange(sheet.network.mutexes) if lock is None else lock
    links.append(Link(sheet.unique(name), sheet.module.name, sheet.module.task, lock, bound, count))
    return links[-1]


def _take(sheet: Sheet, links: list[Link]) -> Link | None:
    foreign = [link for link in links[-NEIGHBOURS:] if link.task != sheet.module.task]
    if not foreign:
        return None
    link = sheet.random.choice(foreign)
    sheet.module.imports.add(link.module)
    return link


def _new_channel(sheet: Sheet, bound: float, count: int, lock: int | None = None) -> Link:
    sheet.export(
        """
        typedef struct {
          float value;
          float trim;
          int32_t mode;
          bool fresh;
        } Type_channel@;
        extern Type_channel@ channel@;
        """
    )
    sheet.define("Type_channel@ channel@;")
    return _offer(sheet, sheet.network.channels, "channel@", bound, count, lock)


def channel_writer(sheet: Sheet) -> None:
    """Publishes a value, and takes back the trim that its readers set, which closes a loop between tasks."""
    x, mode = sheet.real(), sheet.code()
    sheet.emit(
        """
        os_lock(&lock$lock);
        channel@.value = $x;
        channel@.mode = $mode;
        channel@.fresh = $valid;
        float y@ = channel@.trim;
        os_unlock(&lock$lock);
        """,
        x=x,
        mode=mode,
        valid=sheet.flag(),
        lock=_new_channel(sheet, x.bound, mode.count).lock,
    )
    sheet.give_real("y@", COMMAND_BOUND)


def channel_reader(sheet: Sheet) -> None:
    link = _take(sheet, sheet.network.channels)
    if link is None:
        return channel_writer(sheet)
    sheet.emit(
        """
        os_lock(&lock$lock);
        Type_$channel copy@ = $channel;
        $channel.trim = limit($trim, -$bound, $bound);
        os_unlock(&lock$lock);
        """,
        lock=link.lock,
        channel=link.name,
        trim=sheet.real(),
        bound=COMMAND_BOUND,
    )
    sheet.give_real("copy@.value", link.bound)
    sheet.give_code("copy@.mode", link.count)
    sheet.give_flag("copy@.fresh")


def gateway(sheet: Sheet) -> None:
    """Copies one channel to a new one under both mutexes, and takes the journal's inside them."""
    link = _take(sheet, sheet.network.channels)
    if link is None:
        return channel_writer(sheet)
    lock = (link.lock + sheet.random.randrange(1, sheet.network.mutexes)) % sheet.network.mutexes
    _new_channel(sheet, link.bound, link.count, lock)
    sheet.emit(
        """
        os_lock(&lock$outer);
        os_lock(&lock$inner);
        if ($source.fresh) {
          channel@.value = $source.value;
          channel@.mode = $source.mode;
        } else if (channel@.fresh) {
          journal_report("STALE@", channel@.mode);
        }
        channel@.fresh = $source.fresh;
        os_unlock(&lock$inner);
        os_unlock(&lock$outer);
        """,
        outer=min(lock, link.lock),
        inner=max(lock, link.lock),
        source=link.name,
    )


def queue_sender(sheet: Sheet) -> None:
    size, kind = sheet.random.choice([4, 10, 32]), sheet.code()
    link = _offer(sheet, sheet.network.queues, "receive@", 0.0, kind.count)
    sheet.export("bool receive@(Message *message);")
    sheet.define(
        """
        static Message queue@[$size];
        static int32_t oldest@;
        static int32_t waiting@;

        bool receive@(Message *message) {
          os_lock(&lock$lock);
          if (waiting@ == 0) {
            os_unlock(&lock$lock);
            return false;
          }
          *message = queue@[oldest@];
          oldest@ = (oldest@ + 1) % $size;
          waiting@--;
          os_unlock(&lock$lock);
          return true;
        }
        """,
        size=size,
        lock=link.lock,
    )
    sheet.emit(
        """
        os_lock(&lock$lock);
        if (waiting@ < $size) {
          Message *message = &queue@[(oldest@ + waiting@) % $size];
          message->kind = (uint16_t)$kind;
          message->length = (uint16_t)(1u + bus_read($channel) % sizeof message->payload);
          for (int32_t i = 0; i < message->length; i++) {
            message->payload[i] = (uint8_t)(i + $kind);
          }
          waiting@++;
        }
        os_unlock(&lock$lock);
        """,
        size=size,
        lock=link.lock,
        kind=kind,
        channel=sheet.bus_channel(),
    )


def queue_receiver(sheet: Sheet) -> None:
    link = _take(sheet, sheet.network.queues)
    if link is None:
        return queue_sender(sheet)
    sheet.emit(
        """
        Message message@;
        int32_t kind@ = 0;
        for (int32_t n = 0; n < 4 && $receive(&message@); n++) {
          kind@ = message@.kind;
          bus_write($channel, checksum(message@.payload, message@.length));
        }
        """,
        receive=link.name,
        channel=sheet.bus_channel(),
    )
    sheet.give_code("kind@", link.count)


def window_writer(sheet: Sheet) -> None:
    """A sliding window, where `sent - acknowledged` is in [0, size] whenever the mutex is free."""
    x, size = sheet.real(), sheet.random.choice([4, 8, 16])
    link = _offer(sheet, sheet.network.windows, "window@", x.bound, size)
    sheet.export("extern int32_t window@_sent, window@_acknowledged;\nextern float window@[$size];", size=size)
    sheet.define("int32_t window@_sent, window@_acknowledged;\nfloat window@[$size];", size=size)
    sheet.emit(
        """
        os_lock(&lock$lock);
        if (window@_acknowledged == $size) {
          window@_sent = 0;
          window@_acknowledged = 0;
        }
        if (window@_sent < $size) {
          window@[window@_sent++] = $x;
        }
        os_unlock(&lock$lock);
        """,
        lock=link.lock,
        size=size,
        x=x,
    )


def window_reader(sheet: Sheet) -> None:
    link = _take(sheet, sheet.network.windows)
    if link is None:
        return window_writer(sheet)
    sheet.emit(
        """
        float y@ = 0.0f;
        os_lock(&lock$lock);
        int32_t backlog@ = ${window}_sent - ${window}_acknowledged;
        if (backlog@ != 0) {
          y@ = $window[${window}_acknowledged++];
        }
        os_unlock(&lock$lock);
        """,
        lock=link.lock,
        window=link.name,
    )
    sheet.give_real("y@", link.bound)
    sheet.give_code("backlog@", link.count + 1)
