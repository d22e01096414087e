"""Lets `python -m cvrptui` stand for the command."""

from cvrptui.cli.app import main

main()
