"""Detections files as people save them: the same scans, or a message with the line and cause."""

import math
import os
import threading

import numpy as np
import pytest

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.tables.detections import read_detections

HEADER = "time,sensor_id,sensor_x,sensor_y,sensor_yaw,range,bearing"
ROWS = [
    "1700000000.125,kämera,1.5,-2.0,0.25,1234.5,-0.5",
    "1700000000.125,kämera,1.5,-2.0,0.25,2000.25,3.0",
    "1700000000.125,radar,0.0,0.0,0.0,,",
    "1700000001.301,kämera,1.75,-2.0,0.25,7.0,0.125",
]
PLAIN = "\n".join([HEADER, *ROWS]) + "\n"
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")
EXPECTED = [
    (1700000000.125, "kämera", [1.5, -2.0, 0.25], [[1234.5, -0.5], [2000.25, 3.0]]),
    (1700000000.125, "radar", [0.0, 0.0, 0.0], []),
    (1700000001.301, "kämera", [1.75, -2.0, 0.25], [[7.0, 0.125]]),
]


def with_times(first, second):
    return PLAIN.replace("1700000000.125", first).replace("1700000001.301", second)


def each_line(change, text=PLAIN):
    return "\n".join(change(line) for line in text.splitlines())


def plain(scans):
    return [(s.time, s.sensor_id, s.pose.tolist(), s.detections.tolist()) for s in scans]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "in.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_detections(path)

    return read


SAME = {
    **{
        name: PLAIN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "tabs": PLAIN.replace(",", "\t"),
    "padded": PLAIN.replace(",", " , "),
    "quoted": each_line(lambda line: '"' + line.replace(";", '","') + '"', EUROPEAN),
    "header case": PLAIN.replace(
        HEADER, " Time,Sensor ID,SENSOR-X,sensorY,Sensor Yaw,Range,BEARING"
    ),
    "header units": PLAIN.replace("time", "Time [s]").replace("range", "range (m)"),
    "commented header": "# " + PLAIN,
    "column order": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "extra columns": each_line(lambda line: f"note,{line},range_rate,"),
    "note of two lines": PLAIN.replace("bearing", "bearing,note").replace("-0.5", '-0.5,"a\nb"'),
    "mixed encodings": PLAIN.encode().replace("ä".encode(), "ä".encode("cp1252"), 1),
    "empty rows": PLAIN.replace("\n", "\n\n,,,,,,\n  \n"),
    "title": "Time, range and bearing of run 3\n\nexported;today\n" + PLAIN,
    "comment": PLAIN + "# stopped, battery low\n",
    "unsorted": "\n".join([HEADER, ROWS[1], ROWS[3], ROWS[2], ROWS[0]]),
    "joined files": "\n".join([HEADER, *ROWS[:2], "\ufeff" + HEADER, *ROWS[2:]]),
    "trimmed row": PLAIN.replace("0.0,,", "0.0"),
    "NA": PLAIN.replace(",,", ",NA,NA"),
    "thousands": PLAIN.replace("1234.5", '"1,234.5"'),
    "european thousands": EUROPEAN.replace("1234,5", "1.234,5").replace("2000,", "2\xa0000,"),
    "minus sign": PLAIN.replace("-", "−"),
    "iso": with_times("2023-11-14T22:13:20.125Z", "2023-11-14T22:13:21.301000000Z"),
    "iso zones": with_times("2023-11-14T23:43:20.125+01:30", "20231114T171321.301-0500"),
    "iso local": with_times("2023-11-14 22:13:20.125", "2023-11-14 22:13:21.301"),
    "epoch ms": with_times("1700000000125", "1700000001301"),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_scans(read, form):
    assert plain(read(SAME[form])) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "in.csv: the file is empty"),
        (HEADER, "in.csv: there are no rows"),
        ("1,2,3\n", "in.csv: no header with the columns time, range, bearing"),
        ("title\ntime,range,azimuth\n", "in.csv:2: the header has no column bearing"),
        ("time,range,bearing,bearing_deg\n", ":1: both 'bearing' and 'bearing_deg'"),
        ("time,range (nmi),bearing\n", ":1: the unit of 'range .nmi.'"),
        ("time,range,bearing,sensor_x,sensor_y\n", ":1: .* needs a column sensor_yaw"),
        ("time,range,bearing\n0,1,2\n0,1,170\n", ":3: bearing is '170'.*degrees.*bearing_deg"),
        (PLAIN.replace("bearing", "bearing_deg").replace("0.25", "90"), ":2: .*sensor_yaw_deg"),
        ("time,range,bearing\n0,1,2\n\n1,far,2\n", ":4: range is 'far', but must be a number"),
        ("time,range,bearing\n0,1,\n", ":2: bearing is empty, but the row has a range"),
        ("time,range,bearing\n0,1,1\n,1,1\n", ":3: time is empty"),
        ("time,range,bearing\n#DIV/0!,1,1\n", ":2: time is '#DIV/0!'"),
        ('time,range,bearing,n\n0,1,1,"a\r\nb"\n1,x,1,\n', ":4: range is 'x'"),
        ("time,range,bearing\r\n" + "0,1,1.0\r\n" * 19_000 + "1,x,1", ":19002: range is 'x'"),
        ("time,range,bearing\nnan,1,1\n", ":2: time is 'nan'"),
        ("time,range,bearing\n5e11,1,1\n", ":2: .*time_ms"),
        ("time,range,bearing\n1.7E+09,1,1\n", ":2: .*a spreadsheet"),
        ("time,range,bearing\n0,1,5,0,25\n", ":2: the row has 5 cells .* decimal commas"),
        ("time;range;bearing\n0;1.234;1\n1;2;0,5\n", ":3: the decimal mark is ',' .* line 2"),
        ('time,range,bearing,n\n0,1,1,"a\n1,2,2,b\n', ":2: a quotation mark"),
        (with_times("01/02/2024 10:00", "01/02/2024 10:01"), ":2: time is '01/02/2024 10:00'"),
        (with_times("2024-02-30T10:00:00", "1"), ":2: time is '2024-02-30T10:00:00'"),
        (with_times("2024-02-01T10:00:00Z", "2024-02-01T10:00:01"), ":5: .*without a zone"),
        (with_times("5", "2024-02-01T10:00:01"), ":5: time is"),
        (PLAIN.replace("1.5", "1.6", 1), ":3: the sensor's pose differs from line 2"),
        (PLAIN.replace("1.75", "inf"), ":5: sensor_x is 'inf'"),
        (PLAIN.replace("radar", ""), ":4: sensor_id is empty"),
        (b"PK\x03\x04abc", "workbook"),
        (bytes(100), "not a text file"),
        (PLAIN.encode("utf-16")[:-1], "not valid utf-16"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_what_is_ambiguous_or_wrong_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["bearing_deg", "Bearing (°)", "bearing [degrees]"])
def test_units_in_the_header_are_converted(read, name):
    (scan,) = read(f"time_ms,range_mm,{name}\n1500,2500,270\n")
    assert (scan.time, scan.sensor_id, scan.pose.tolist()) == (1.5, "sensor", [0, 0, 0])
    np.testing.assert_allclose(scan.detections, [[2.5, 1.5 * math.pi]])


def test_spaces_can_be_the_delimiter(read):
    (scan,) = read("# time range bearing\n  1.0   2.0  0.5\n")
    assert scan.detections.tolist() == [[2.0, 0.5]]


def test_unusable_detections_are_kept_for_the_tracker_to_count(read):
    (scan,) = read("time,range,bearing\n0,0,1\n0,nan,1\n0,5,inf\n0,5,6.2\n")
    assert (len(scan.detections), scan.detections[scan.usable()].tolist()) == (4, [[5, 6.2]])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (SAME["cp1252"], "Windows-1252"),
        (SAME["epoch ms"], "milliseconds since 1970"),
        ("time,range,bearing,x,y,yaw\n0,1,1,5,5,1\n", ":1: the sensor is put at the origin"),
        (SAME["trimmed row"], ":4: a row is shorter"),
        (PLAIN.replace("0.25", "90"), ":2: sensor_yaw is read as radians"),
        (
            "time,range,bearing,sensr_id\n0,1,1,a\n",
            "'sensr_id' is ignored; is it meant as sensor_id",
        ),
    ],
    ids=lambda value: "",
)
def test_an_assumption_is_never_silent(read, caplog, content, warning):
    read(content)
    assert warning in caplog.text


def test_scans_are_whole_across_blocks_in_any_order(read):
    rows = [f"{i // 7000},{1 + i},0.5" for i in range(35_000)]
    ordered = plain(read("\n".join(["time,range,bearing", *rows])))
    assert [len(scan[3]) for scan in ordered] == [7000] * 5
    np.random.default_rng(0).shuffle(rows)
    assert plain(read("\n".join(["time,range,bearing", *rows]))) == ordered


def test_a_pipe_can_be_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[PLAIN.encode()]).start()
    assert plain(read_detections(tmp_path / "pipe")) == EXPECTED
