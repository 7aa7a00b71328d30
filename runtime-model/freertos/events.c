// Event groups. Their bits may be anything, but for those that a wait has seen.

// The kernel keeps the top byte for itself.
#define EVENT_BITS (FOR_EVER >> 8)
#define ANY_EVENTS ((tick)tp_any(0, EVENT_BITS))

static void *create_event_group(const struct place *place) {
  struct object *group = new_record(OF_EVENTS, sizeof *group, place);
  return group ? handle_of_new(group) : 0;
}

void *xEventGroupCreate(void) { return create_event_group(&ON_THE_HEAP); }
void *xEventGroupCreateStatic(void *buffer) { return create_event_group(IN_BUFFER(buffer, StaticEventGroup_t)); }
void vEventGroupDelete(void *handle) { delete_object(handle, OF_EVENTS); }
base xEventGroupGetStaticBuffer(void *handle, void **buffer) { return get_buffers(OF_EVENTS, handle, 0, buffer); }

static void check_events(void *handle, tick bits) {
  record_of(handle, OF_EVENTS);
  if (bits > EVENT_BITS)
    tp_fail("assertion", "an event group may be given bits of the top byte, which the kernel reserves");
}

tick xEventGroupWaitBits(void *handle, tick bits, base clears, base needs_all, tick ticks) {
  check_events(handle, bits);
  if (bits == 0)
    tp_fail("assertion", "a task may wait for no bit of an event group");
  // Deleting the group wakes those that wait for it.
  if (!arrives_at_first_wake(handle, refuses_handler() ? 0 : ticks) || tp_calls(vEventGroupDelete))
    return ANY_EVENTS;
  if (needs_all || (bits & (bits - 1)) == 0)
    return ANY_EVENTS | bits;
  return tp_any(1, EVENT_BITS);
}

tick xEventGroupSync(void *handle, tick own_bits, tick bits, tick ticks) {
  check_events(handle, own_bits);
  tp_wake(handle);
  if (ticks == FOR_EVER && WAITS_FOR_EVER)
    tp_meet(handle);
  return xEventGroupWaitBits(handle, bits, 1, 1, ticks);
}

tick xEventGroupSetBits(void *handle, tick bits) {
  refuses_handler();
  check_events(handle, bits);
  tp_wake(handle);
  return ANY_EVENTS;
}

tick xEventGroupClearBits(void *handle, tick bits) {
  refuses_handler();
  check_events(handle, bits);
  return ANY_EVENTS;
}

tick xEventGroupGetBitsFromISR(void *handle) {
  check_urgency();
  record_of(handle, OF_EVENTS);
  return ANY_EVENTS;
}

base xEventGroupSetBitsFromISR(void *handle, tick bits, void *woken) {
  check_urgency();
  check_events(handle, bits);
  report_woken(woken);
  tp_wake(handle);
  return tp_choice();
}

base xEventGroupClearBitsFromISR(void *handle, tick bits) { return xEventGroupSetBitsFromISR(handle, bits, 0); }

// Some configurations pass these two to the timer task in place of the two above.
void vEventGroupSetBitsCallback(void *handle, uint32_t bits) {}
void vEventGroupClearBitsCallback(void *handle, uint32_t bits) {}
