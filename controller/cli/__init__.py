"""The `ranctl` command."""

import gc


def main() -> None:
    gc.disable()  # Importing makes no garbage, and looking for some takes a fifth of the time.
    from controller.cli.app import app

    # Looking through the whole heap stops everything, for long if it holds a country.
    gc.set_threshold(5000, 2, 2000)
    gc.enable()
    app(prog_name="ranctl")
