/* Takes the crew's commands: an operation, a spare byte, and an argument of 16 bits. */
#include "cabin.h"

enum { COMMAND_BYTES = 4 };
enum operation { SET_AIRFIELD = 1, GO_AUTOMATIC, GO_MANUAL };

static bool apply(struct settings *settings, const APEX_BYTE *command) {
  int32_t argument = command[2] << 8 | command[3];
  switch (command[0]) {
  case SET_AIRFIELD:
    if (argument > HIGHEST_AIRFIELD)
      return false;
    settings->airfield = argument;
    return true;
  case GO_AUTOMATIC:
    settings->is_manual = false;
    return true;
  case GO_MANUAL:
    settings->is_manual = true;
    settings->manual_position = clamp(argument, 0, VALVE_OPEN);
    return true;
  default:
    return false;
  }
}

void panel(void) {
  RETURN_CODE_TYPE code;
  struct settings settings = {0};
  for (;;) {
    APEX_BYTE command[COMMAND_BYTES];
    MESSAGE_SIZE_TYPE length;
    RECEIVE_QUEUING_MESSAGE(command_port, INFINITE_TIME_VALUE, command, &length, &code);
    if (code != NO_ERROR || length != COMMAND_BYTES || !apply(&settings, command)) {
      log_event(BAD_COMMAND);
      continue;
    }
    DISPLAY_BLACKBOARD(settings_board, MESSAGE(settings), sizeof settings, &code);
    SET_EVENT(settings_changed, &code);
  }
}
