"""Message buffers and strings."""

from ..sheet import Sheet


def frame_encoder(sheet: Sheet) -> None:
    sheet.module.system_headers.add("string")
    sheet.emit(
        """
        if ($used + 7u > sizeof $frame) {
          bus_write($channel, checksum($frame, $used));
          $used = 0u;
        }
        $frame[$used++] = (uint8_t)$code;
        if ($valid) {
          float sample = $x;
          $frame[$used++] = 4u;
          memcpy(&$frame[$used], &sample, sizeof sample);
          $used += 4u;
        } else {
          $frame[$used++] = 0u;
        }
        """,
        frame=sheet.state("uint8_t", "frame", sheet.random.choice([32, 64, 256])),
        used=sheet.state("uint32_t", "used"),
        channel=sheet.bus_channel(),
        code=sheet.code(),
        valid=sheet.flag(),
        x=sheet.real(),
    )


def packet_parser(sheet: Sheet) -> None:
    sheet.define(
        """
        static int32_t parse@(const uint8_t *packet, int32_t length, int32_t *setting) {
          int32_t at = 0;
          while (at + 2 <= length) {
            int32_t tag = packet[at] & 3;
            int32_t size = packet[at + 1] & 7;
            at += 2;
            if (size > length - at) {
              return -1;
            }
            if (tag == 1 && size >= 2) {
              *setting = packet[at] << 8 | packet[at + 1];
              return 0;
            }
            at += size;
          }
          return -2;
        }
        """
    )
    sheet.emit(
        """
        uint8_t packet@[$size];
        int32_t length@ = (int32_t)(bus_read($channel) % ($size + 1u));
        int32_t setting@;
        for (int32_t i = 0; i < length@; i++) {
          packet@[i] = (uint8_t)bus_read($channel);
        }
        if (parse@(packet@, length@, &setting@) == 0) {
          $accepted = (float)(setting@ - 32768) * 0.01f;
        }
        float y@ = $accepted;
        """,
        size=sheet.random.choice([16, 40, 128]),
        channel=sheet.bus_channel(),
        accepted=sheet.state("float", "accepted"),
    )
    sheet.give_real("y@", 328.0)


def printed_label(sheet: Sheet) -> None:
    sheet.module.system_headers.update(["stdio", "string"])
    sheet.emit(
        """
        if ($shown) {
          char label[24];
          snprintf(label, sizeof label, "%s %03d", $flag ? "ARMED" : "OFF", (int)$code);
          bus_write($channel, checksum((const uint8_t *)label, strlen(label)));
        }
        """,
        shown=sheet.flag(),
        flag=sheet.flag(),
        code=sheet.code(),
        channel=sheet.bus_channel(),
    )


def joined_name(sheet: Sheet) -> None:
    sheet.module.system_headers.add("string")
    sheet.define('static const char *const sides@[4] = {"LEFT", "RIGHT", "CENTRE", "STANDBY"};')
    sheet.emit(
        """
        if ($changed) {
          strcpy($name, sides@[$code & 3]);
          strcat($name, $failed ? " FAIL" : " OK");
        }
        if ($name[0] != '\\0') {
          journal_report($name, (int32_t)strlen($name));
        }
        """,
        changed=sheet.flag(),
        name=sheet.state("char", "name", 16),
        code=sheet.code(),
        failed=sheet.flag(),
    )


def display_line(sheet: Sheet) -> None:
    sheet.emit(
        """
        text_clear(&$line);
        text_append(&$line, $valid ? "VALUE " : "LAST VALUE ");
        text_append_number(&$line, (int32_t)$x);
        for (const char *c = $line.characters; *c != '\\0'; c++) {
          bus_write($channel, (uint32_t)*c);
        }
        """,
        line=sheet.state("Text", "line"),
        valid=sheet.flag(),
        x=sheet.real(),
        channel=sheet.bus_channel(),
    )
