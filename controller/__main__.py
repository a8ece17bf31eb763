"""`python -m controller` is the `ranctl` command."""

from controller.cli import main

main()
