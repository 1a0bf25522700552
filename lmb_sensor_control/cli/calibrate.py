"""The subcommand `calibrate`, which estimates a sensor's parameters from a recording."""

import argparse

from lmb_sensor_control.calibration.calibrate import calibrate
from lmb_sensor_control.cli.common import input_files, overrides, read_scans
from lmb_sensor_control.cli.track import OTHER_NODES
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.atomic import check_outputs
from lmb_sensor_control.files.bags.reader import bag_files
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.files.parameters.writer import write_parameters
from lmb_sensor_control.files.tables.truth import read_truth


def run(arguments: argparse.Namespace) -> None:
    """Write the estimated parameters as a commented parameter file."""
    path, source = arguments.detections, arguments.config
    config = load_config(source, overrides(arguments), without=OTHER_NODES)
    recordings = list(filter(None, [path, arguments.truth]))
    inputs = [*recordings, *bag_files(path)]
    check_outputs([arguments.out], input_files(source, [config], *inputs) if source else inputs)
    scans = list(read_scans(path, config))
    truth = read_truth(arguments.truth) if arguments.truth else None
    try:
        estimated = calibrate(scans, truth, config)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    names = " and ".join(recording.name for recording in recordings)
    write_parameters(arguments.out, f"Estimated by `calibrate` from {names}.", estimated)
    print(f"Wrote {len(estimated)} parameters to {arguments.out}")
