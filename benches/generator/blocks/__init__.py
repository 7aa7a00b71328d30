"""The catalogue of correct blocks, and how often each is drawn."""

from collections.abc import Callable

from ..sheet import Sheet
from . import arithmetic, buffers, bus, dynamics, lists, logic, sharing, tables

Block = Callable[[Sheet], None]

WEIGHTS: dict[Block, int] = {
    bus.sensor: 6,
    bus.earlier_output: 6,
    bus.actuator: 8,
    arithmetic.weighted_sum: 16,
    arithmetic.product: 4,
    arithmetic.protected_division: 3,
    arithmetic.magnitude: 2,
    arithmetic.rotation: 2,
    arithmetic.limiter: 12,
    arithmetic.selector: 8,
    arithmetic.median_voter: 3,
    arithmetic.mean_voter: 2,
    arithmetic.service_call: 5,
    dynamics.first_order_filter: 8,
    dynamics.second_order_filter: 5,
    dynamics.integrator: 4,
    dynamics.rate_limiter: 4,
    dynamics.derivative: 2,
    dynamics.delay_line: 3,
    dynamics.moving_average: 2,
    tables.curve: 4,
    tables.uniform_table: 3,
    tables.gain_schedule: 3,
    tables.record_search: 1,
    logic.comparator: 8,
    logic.hysteresis: 4,
    logic.monitor: 3,
    logic.duty_cycle: 1,
    logic.state_machine: 2,
    logic.transition_table: 2,
    logic.dispatcher: 1,
    logic.status_word: 2,
    buffers.frame_encoder: 2,
    buffers.packet_parser: 1,
    buffers.printed_label: 1,
    buffers.joined_name: 1,
    buffers.display_line: 1,
    lists.linked_list: 1,
    lists.indexed_list: 1,
    lists.sorted_array: 1,
    sharing.channel_writer: 3,
    sharing.channel_reader: 5,
    sharing.gateway: 1,
    sharing.queue_sender: 1,
    sharing.queue_receiver: 1,
    sharing.window_writer: 1,
    sharing.window_reader: 1,
}


def place(sheet: Sheet, block: Block) -> None:
    sheet.begin(block.__name__.replace("_", " "))
    block(sheet)


def draw(sheet: Sheet) -> Block:
    return sheet.random.choices(list(WEIGHTS), list(WEIGHTS.values()))[0]
