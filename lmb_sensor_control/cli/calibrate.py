"""`calibrate`: a commented parameter file from a recording."""

import argparse

from lmb_sensor_control.calibration.calibrate import calibrate
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.atomic import check_outputs
from lmb_sensor_control.files.config_writer import write_parameters
from lmb_sensor_control.files.detections import read_detections
from lmb_sensor_control.files.truth import read_truth


def run(arguments: argparse.Namespace) -> None:
    """Write the estimated parameters."""
    inputs = [path for path in (arguments.detections, arguments.truth) if path]
    check_outputs([arguments.out], inputs)
    scans = read_detections(arguments.detections)
    truth = read_truth(arguments.truth) if arguments.truth else None
    try:
        estimated = calibrate(scans, truth)
    except InputError as error:
        raise InputError(f"{arguments.detections}: {error}") from None
    names = " and ".join(path.name for path in inputs)
    write_parameters(arguments.out, f"Estimated by `calibrate` from {names}.", estimated)
    print(f"Wrote {len(estimated)} parameters to {arguments.out}")
