"""Lists in static arrays."""

from ..sheet import Sheet


def linked_list(sheet: Sheet) -> None:
    """A sorted list and a free list of pointers into one pool."""
    x, size = sheet.real(), sheet.random.choice([8, 24, 100])
    sheet.define(
        """
        typedef struct Node@ {
          struct Node@ *next;
          int32_t urgency;
          float value;
        } Node@;
        static Node@ pool@[$size];
        static Node@ *free@;
        static Node@ *first@;

        static void insert@(int32_t urgency, float value) {
          Node@ *node = free@;
          Node@ **place = &first@;
          if (node == NULL) {
            return;
          }
          free@ = node->next;
          node->urgency = urgency;
          node->value = value;
          while (*place != NULL && (*place)->urgency >= urgency) {
            place = &(*place)->next;
          }
          node->next = *place;
          *place = node;
        }
        """,
        size=size,
    )
    sheet.initialize(
        """
        for (int32_t i = 0; i < $size; i++) {
          pool@[i].next = free@;
          free@ = &pool@[i];
        }
        """,
        size=size,
    )
    sheet.emit(
        """
        float y@ = 0.0f;
        if ($arrived) {
          insert@($code, $x);
        } else if (first@ != NULL) {
          Node@ *node = first@;
          first@ = node->next;
          y@ = node->value;
          node->next = free@;
          free@ = node;
        }
        """,
        arrived=sheet.flag(),
        code=sheet.code(),
        x=x,
    )
    sheet.give_real("y@", x.bound)


def indexed_list(sheet: Sheet) -> None:
    """A list linked by indices, with the most recently used key first."""
    size = sheet.random.choice([6, 16, 64])
    sheet.define(
        """
        static struct {
          int16_t next;
          int32_t key;
        } entries@[$size];
        static int16_t head@;

        static bool touch@(int32_t key) {
          int16_t before = -1;
          int16_t at = head@;
          while (entries@[at].key != key && entries@[at].next >= 0) {
            before = at;
            at = entries@[at].next;
          }
          bool known = entries@[at].key == key;
          entries@[at].key = key;
          if (before >= 0) {
            entries@[before].next = entries@[at].next;
            entries@[at].next = head@;
            head@ = at;
          }
          return known;
        }
        """,
        size=size,
    )
    sheet.initialize(
        """
        for (int32_t i = 0; i < $size; i++) {
          entries@[i].next = (int16_t)(i + 1 < $size ? i + 1 : -1);
          entries@[i].key = -1;
        }
        """,
        size=size,
    )
    sheet.emit("bool known@ = touch@($key);", key=sheet.code())
    sheet.give_flag("known@")


def sorted_array(sheet: Sheet) -> None:
    x, size = sheet.real(), sheet.random.choice([5, 9, 31])
    sheet.emit(
        """
        if ($count == $size) {
          $count = 0;
        }
        int32_t slot@ = $count++;
        while (slot@ > 0 && $samples[slot@ - 1] > $x) {
          $samples[slot@] = $samples[slot@ - 1];
          slot@--;
        }
        $samples[slot@] = $x;
        float y@ = $samples[$count / 2];
        """,
        x=x,
        size=size,
        samples=sheet.state("float", "samples", size),
        count=sheet.state("int32_t", "count"),
    )
    sheet.give_real("y@", x.bound)
