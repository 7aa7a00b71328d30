"""The command-line options that choose a generated program."""

from argparse import ArgumentParser, Namespace

from .parameters import Parameters


def add_options(parser: ArgumentParser, lines_required: bool) -> None:
    parser.add_argument("--lines", type=int, required=lines_required, help="size of the generated program")
    parser.add_argument("--threads", type=int, default=Parameters.threads, help="tasks (default: %(default)s)")
    parser.add_argument("--mutexes", type=int, default=Parameters.mutexes, help="data mutexes (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=Parameters.seed, help="default: %(default)s")
    parser.add_argument("--one-thread", action="store_true", help="run all tasks in turn from main")


def chosen_parameters(parser: ArgumentParser, options: Namespace, planted: bool = True) -> Parameters:
    try:
        return Parameters(options.lines, options.threads, options.mutexes, options.seed, options.one_thread, planted)
    except ValueError as error:
        parser.error(str(error))
