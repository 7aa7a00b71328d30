/* Obeys commands on standard input: `window N` sets how many samples make a frame, and `quit` ends the program. */
#include <stdio.h>
#include <string.h>

#include "telemetry.h"

void *uplink(void *unused)
{
    char line[64] = "";
    while (fgets(line, sizeof line, stdin) != NULL && strcmp(line, "quit\n") != 0) {
        unsigned samples = 0;
        if (sscanf(line, "window %u", &samples) == 1)
            settings_set_window(samples);
        else
            fputs("unknown command\n", stderr);
    }
    return unused;
}
