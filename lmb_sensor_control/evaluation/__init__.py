"""Measuring how well a run went: metrics, reports and Monte Carlo studies.

Start with `scoring.py`, which scores tracks against the truth. It uses `metrics.py`
(OSPA and GOSPA), `identity.py` (label switches and OSPA(2)) and `mot.py` (MOTA, IDF1 and HOTA),
which all pair tracks with targets by `matching.py`.

`report.py` writes the HTML report of one run, from `scene.py`, `replay.py` and `run_charts.py`.
`study.py` runs methods over many seeds, `store.py` keeps its finished runs, and `study_report.py`
writes its results. `page.py` has the HTML parts of both reports.
"""
