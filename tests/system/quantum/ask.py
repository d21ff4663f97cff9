"""Sends commands to a QUANTUM, and prints the list of its answers as JSON.

usage: ask.py PORT '[["COMMAND", {FIELDS}], ...]'
"""

import json
import sys

from client import Quantum

quantum = Quantum(sys.argv[1])
print(json.dumps([quantum.ask(command, **fields) for command, fields in json.loads(sys.argv[2])]))
