"""`python -m lmb_sensor_control` runs the command line."""

import sys

from lmb_sensor_control.cli import main

sys.exit(main())
