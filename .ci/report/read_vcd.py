"""Prints a dump as JSON, as wellen (the reader of the Surfer viewer) sees it. pyvcd must accept it too."""

import json
import sys

import pywellen
from vcd.reader import tokenize

with open(sys.argv[1], "rb") as dump:
    for _ in tokenize(dump):
        pass

waveform = pywellen.Waveform(sys.argv[1])
variables = [(variable.full_name, list(variable.tv)) for variable in waveform.all_vars()]
json.dump({"timescale": str(waveform.timescale), "variables": variables}, sys.stdout)
