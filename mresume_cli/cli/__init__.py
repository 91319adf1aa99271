"""The `mresume` command. Commands import what they need when called, so that help is instant."""

import gc
import os
import sys

import click

from mresume_cli import __version__
from mresume_cli.api.notes import printing_notes
from mresume_cli.cli import experiments, inspection, interrupts, listings, own_data, reproduction
from mresume_cli.errors import InputError, RunError

FAILED, BAD_INPUT = 1, 2
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="mresume")
def cli() -> None:
    """Multilayer ReSuMe (Sporea & Grüning): run the paper's experiments, or your own.

    \b
      mresume run xor_aplus                              Table 2a
      mresume sweep xor --vary network.hidden=2:10:2     change a parameter
      mresume train flowers.csv --out flowers            your own data
      mresume list                                       the bundled experiments
      mresume keys network                               what can be changed

    Tables go to stdout, and all else to stderr. Exit codes: 0 done, 2 bad input, 130 interrupted,
    1 anything else.
    """


for _command in (
    *experiments.COMMANDS,
    *listings.COMMANDS,
    reproduction.reproduce,
    inspection.inspect,
    *own_data.COMMANDS,
):
    cli.add_command(_command)


def _fail(message: object, code: int) -> int:
    for line in str(message).splitlines():
        click.echo(f"Error: {line}", err=True)
    return code


def run_command(arguments: list[str] | None = None) -> int:
    """Run a command line, and return its exit code."""
    try:
        with printing_notes():
            return int(cli.main(arguments, prog_name="mresume", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return interrupts.acknowledge()
    except InputError as error:
        return _fail(error, BAD_INPUT)
    except (RunError, OSError) as error:
        return _fail(error, FAILED)
    except MemoryError:
        return _fail("out of memory; try a smaller network or fewer --jobs", FAILED)


def main() -> None:
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")  # trials are the unit of parallel work
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    # Importing and compiling make a great many objects that live to the end. Searching them for
    # cycles, as they come and again at exit, would be a fifth of a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    code = interrupts.run_interruptibly(run_command)
    gc.freeze()
    sys.exit(code)
